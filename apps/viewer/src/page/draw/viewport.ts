// A 3-D figure that turns under the pointer. It is drawn only when something has changed.
import {
  AmbientLight,
  Box3,
  DirectionalLight,
  type Intersection,
  Mesh,
  type Object3D,
  OrthographicCamera,
  Plane,
  Raycaster,
  Scene,
  Vector2,
  Vector3,
  WebGLRenderer,
} from 'three';
import { OrbitControls } from 'three/addons/controls/OrbitControls.js';
import { context2d } from '../colour.js';
import { button, element } from '../dom.js';
import type { Picture } from '../figure/figure.js';
import { ARROWS, onPointing, showReadout } from '../figure/readout.js';
import { shape, sheet } from '../svg.js';
import { Knife } from './knife.js';
import type { Cut, Sketch } from './sketch.js';

/** What a viewport shows. It lies within a few units of the origin. */
export interface Exhibit extends Pick<Picture, 'keys' | 'scales' | 'rows'> {
  objects: Object3D[];
  /** Fitted into the picture, with `margin` pixels above and below, and twice that beside. */
  outermost: Vector3[];
  margin: number;
  /** What a cutting plane can move through. */
  solid?: Box3;
  /** Draws what lies behind the objects, and what lies over them. */
  behind?: (sketch: Sketch) => void;
  over?: (sketch: Sketch) => void;
  describe: (hit: Intersection) => string[] | undefined;
}

/** How a scene is first seen. */
export interface Pose {
  up: Vector3;
  toEye: Vector3;
  /** The axis across which it is cut open. */
  cut?: number;
}

const DISTANCE = 10;
/** Supersampling also smooths the lines on a screen of ordinary resolution. */
const PIXEL_RATIO = 2;
/** What one press of a key does. */
const KEY_STEPS = { turn: Math.PI / 24, pixels: 20, zoom: 1.25 };
const HANDLING =
  'Drag or use the arrow keys to turn, with Shift to move. Pinch, Ctrl-scroll or + and − to zoom. ' +
  'Point, tap or press Enter to read a value.';

/** Browsers allow a page few WebGL contexts, so all viewports share one and copy its picture. */
let shared: WebGLRenderer | null | undefined;

function sharedRenderer(): WebGLRenderer | null {
  if (shared !== undefined) return shared;
  const canvas = element('canvas', '');
  const context = canvas.getContext('webgl2', { antialias: false });
  shared = context && new WebGLRenderer({ canvas, context, alpha: true });
  return shared;
}

function release(object: Object3D): void {
  if (!(object instanceof Mesh)) return;
  object.geometry.dispose();
  object.material.map?.dispose();
  object.material.dispose();
  object.children.forEach(release);
}

export class Viewport {
  readonly #element: HTMLElement;
  readonly #screen = element('div', 'screen');
  readonly #context = context2d(1, 1);
  readonly #camera = new OrthographicCamera();
  readonly #scene = new Scene();
  readonly #orbit: OrbitControls;
  readonly #knife: Knife;
  readonly #size = new Vector2();
  #layers: SVGSVGElement[] = [];
  #exhibit?: Exhibit;
  #due = false;

  constructor(
    private readonly pose: Pose,
    private readonly isWide: boolean,
  ) {
    this.#knife = new Knife(() => this.#redraw(), pose.cut);
    const screen = this.#screen;
    this.#camera.up.copy(pose.up);
    this.#camera.position.copy(pose.toEye).setLength(DISTANCE);
    // The light follows the eye and is mostly even, so that colours stay near those of the scale.
    const lamp = new DirectionalLight('white', 0.65 * Math.PI);
    lamp.position.set(-4, 6, 0);
    this.#scene.add(new AmbientLight('white', 0.42 * Math.PI), this.#camera.add(lamp));

    this.#orbit = new OrbitControls(this.#camera, screen);
    this.#orbit.addEventListener('change', () => this.#redraw());
    // A swipe up or down scrolls the page, which a wide figure would otherwise trap.
    screen.style.touchAction = 'pan-y';
    Object.assign(screen, { tabIndex: 0, role: 'application', ariaLabel: `3-D view. ${HANDLING}` });
    screen.append(this.#context.canvas);
    screen.addEventListener('keydown', (event) => this.#press(event));
    onPointing(screen, (across, down) => this.#describe(across, down));
    const views = Object.entries({ '3-D': pose.toEye, ...faceOn(pose.up) }).map(([name, toEye]) =>
      button(name, () => this.#look(toEye)),
    );
    const tools = element(
      'div',
      'tools',
      this.#knife.element,
      element('span', '', 'View', ...views),
    );
    this.#element = sharedRenderer()
      ? element('div', 'viewport', tools, screen, isWide && element('p', 'note hint', HANDLING))
      : element('p', 'notice', 'This 3-D figure needs WebGL 2, which this browser does not offer.');
    // The wheel alone scrolls the page.
    this.#element.addEventListener('wheel', (event) => event.ctrlKey || event.stopPropagation(), {
      capture: true,
      passive: true,
    });
  }

  /** Takes the place of what was shown before, from the same point of view. */
  show(exhibit: Exhibit): Picture {
    for (const object of this.#exhibit?.objects ?? []) release(object.removeFromParent());
    let isFitted = this.#exhibit?.outermost.every((point, i) =>
      exhibit.outermost[i]?.equals(point),
    );
    this.#exhibit = exhibit;
    this.#knife.element.hidden = !exhibit.solid;
    for (const object of exhibit.objects) this.#scene.add(object);
    const draw = (width: number) => {
      if (!isFitted || width !== this.#size.x) {
        this.#size.set(width, Math.round(Math.min(width, 180 + 0.4 * width)));
        this.#look(this.#camera.position.clone().sub(this.#orbit.target));
      }
      isFitted = true;
      // At once, since printing waits for no frame.
      this.#draw();
      return this.#element;
    };
    const { keys, scales, rows } = exhibit;
    return { draw, snapshot: () => this.#snapshot(), keys, scales, rows, isWide: this.isWide };
  }

  #look(toEye: Vector3): void {
    if (!this.#exhibit) return;
    const { outermost, margin } = this.#exhibit;
    const camera = this.#camera;
    new Box3().setFromPoints(outermost).getCenter(this.#orbit.target);
    camera.position.copy(toEye).setLength(DISTANCE).add(this.#orbit.target);
    this.#orbit.update();
    camera.updateMatrixWorld();
    const view = new Box3().setFromPoints(
      outermost.map((point) => point.clone().applyMatrix4(camera.matrixWorldInverse)),
    );
    const [seen, middle] = [view.getSize(new Vector3()), view.getCenter(new Vector3())];
    const { x: width, y: height } = this.#size;
    const beside = margin * Math.min(2, width / 300);
    const unit = Math.max(seen.x / (width - 2 * beside), seen.y / (height - 2 * margin)) / 2 || 1;
    [camera.left, camera.right] = [middle.x - unit * width, middle.x + unit * width];
    [camera.bottom, camera.top] = [middle.y - unit * height, middle.y + unit * height];
    [camera.near, camera.far, camera.zoom] = [0, 2 * DISTANCE, 1];
    camera.updateProjectionMatrix();
    this.#redraw();
  }

  #press(event: KeyboardEvent): void {
    const { key, shiftKey, ctrlKey, metaKey, altKey } = event;
    if (ctrlKey || metaKey || altKey) return;
    const [orbit, arrow] = [this.#orbit, ARROWS[key]];
    const { turn, pixels, zoom } = KEY_STEPS;
    if (arrow && shiftKey) orbit.pan(pixels * arrow[0], -pixels * arrow[1]);
    else if (arrow?.[0]) orbit.rotateLeft(turn * arrow[0]);
    else if (arrow) orbit.rotateUp(-turn * arrow[1]);
    else if (key === '+' || key === '=') orbit.dollyIn(1 / zoom);
    else if (key === '-') orbit.dollyIn(zoom);
    else if (key === 'Home') this.#look(this.pose.toEye);
    else if (key !== 'Enter') return;
    event.preventDefault();
    const { left, top, width, height } = this.#screen.getBoundingClientRect();
    const lines = key === 'Enter' ? (this.#describe(0.5, 0.5) ?? ['nothing in the middle']) : [];
    showReadout(lines, left + width / 2, top + height / 2);
  }

  #redraw(): void {
    if (this.#due) return;
    this.#due = true;
    requestAnimationFrame(() => this.#due && this.#draw());
  }

  get #toEye(): Vector3 {
    return this.#camera.getWorldDirection(new Vector3()).negate();
  }

  get #cut(): Cut | undefined {
    return this.#exhibit?.solid && this.#knife.through(this.#exhibit.solid);
  }

  /** What is drawn lies on the positive side. A field plane in the cut itself stays. */
  get #clipping(): Plane[] {
    const cut = this.#cut;
    if (!cut) return [];
    const sign = this.#toEye.getComponent(cut.axis) > 0 ? 1 : -1;
    return [new Plane(new Vector3().setComponent(cut.axis, -sign), sign * cut.at + 1e-4)];
  }

  #draw(): void {
    this.#due = false;
    const renderer = sharedRenderer();
    if (!renderer || !this.#exhibit) return;
    const { x: width, y: height } = this.#size;
    renderer.setDrawingBufferSize(width, height, PIXEL_RATIO);
    renderer.clippingPlanes = this.#clipping;
    renderer.render(this.#scene, this.#camera);
    const { canvas } = this.#context;
    [canvas.width, canvas.height] = [PIXEL_RATIO * width, PIXEL_RATIO * height];
    this.#context.drawImage(renderer.domElement, 0, 0);
    const camera: Omit<Sketch, 'layer'> = {
      ...{ size: this.#size, toEye: this.#toEye, cut: this.#cut },
      project: (point) => {
        const { x, y } = point.clone().project(this.#camera);
        return new Vector2(((1 + x) * width) / 2, ((1 - y) * height) / 2);
      },
    };
    for (const layer of this.#layers) layer.remove();
    this.#layers = [this.#exhibit.behind, this.#exhibit.over].map((draw) => {
      const layer = sheet(width, height);
      draw?.({ ...camera, layer });
      return layer;
    });
    canvas.before(this.#layers[0]);
    canvas.after(this.#layers[1]);
  }

  /** The meshes as a picture, between the lines and the text. */
  #snapshot(): SVGSVGElement | undefined {
    if (this.#layers.length === 0) return undefined;
    const { x: width, y: height } = this.#size;
    const meshes = shape('image', { width, height, href: this.#context.canvas.toDataURL() });
    const [behind, over] = this.#layers.map((layer) => layer.cloneNode(true));
    return sheet(width, height, behind, meshes, over);
  }

  #describe(across: number, down: number): string[] | undefined {
    const caster = new Raycaster();
    caster.setFromCamera(new Vector2(2 * across - 1, 1 - 2 * down), this.#camera);
    const clipping = this.#clipping;
    for (const hit of caster.intersectObjects(this.#exhibit?.objects ?? [])) {
      const isDrawn = clipping.every((plane) => plane.distanceToPoint(hit.point) >= 0);
      const lines = isDrawn ? this.#exhibit?.describe(hit) : undefined;
      if (lines) return lines;
    }
    return undefined;
  }
}

/** Views straight at each coordinate plane. From above, the eye leans a little, to fix its roll. */
function faceOn(up: Vector3): Record<string, Vector3> {
  const lean = 1e-4;
  return {
    xy: new Vector3(0, -lean, 1),
    xz: up.y ? new Vector3(-lean, 1, 0) : new Vector3(0, -1, 0),
    yz: new Vector3(up.y ? -1 : 1, 0, lean),
  };
}

/** The point of a mesh that is nearest to a hit. */
export function nearestPoint({ face, barycoord }: Intersection): number {
  if (!face || !barycoord) return 0;
  const weights = barycoord.toArray();
  return [face.a, face.b, face.c][weights.indexOf(Math.max(...weights))];
}
