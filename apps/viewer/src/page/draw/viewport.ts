// A 3-D figure that turns under the pointer. It is drawn only when something has changed.
import {
  AmbientLight,
  Box3,
  DirectionalLight,
  type Intersection,
  Mesh,
  type Object3D,
  OrthographicCamera,
  Raycaster,
  Scene,
  Vector2,
  Vector3,
  WebGLRenderer,
} from 'three';
import { OrbitControls } from 'three/addons/controls/OrbitControls.js';
import { context2d } from '../colour.js';
import { button, element, onHover } from '../dom.js';
import type { Sketch } from './axes.js';

/** What a viewport shows. It lies within a few units of the origin. */
export interface Exhibit {
  objects: Object3D[];
  /** Fitted into the picture, with `margin` pixels above and below, and twice that beside. */
  outermost: Vector3[];
  margin: number;
  /** Draws what lies behind the objects, and what lies over them. */
  behind?: (sketch: Sketch) => void;
  over?: (sketch: Sketch) => void;
  describe: (hit: Intersection) => string[] | undefined;
}

/** How a scene is first seen. */
export interface Pose {
  up: Vector3;
  toEye: Vector3;
}

const DISTANCE = 10;
/** Supersampling also smooths the lines on a screen of ordinary resolution. */
const PIXEL_RATIO = 2;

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
  readonly element: HTMLElement;
  readonly #context: CanvasRenderingContext2D;
  readonly #camera = new OrthographicCamera();
  readonly #scene = new Scene();
  readonly #orbit: OrbitControls;
  readonly #size: Vector2;
  #exhibit?: Exhibit;
  #due = false;

  constructor(width: number, height: number, pose: Pose) {
    this.#size = new Vector2(width, height);
    this.#context = context2d(PIXEL_RATIO * width, PIXEL_RATIO * height);
    const { canvas } = this.#context;
    canvas.style.width = `${width}px`;
    this.#camera.up.copy(pose.up);
    this.#camera.position.copy(pose.toEye).setLength(DISTANCE);
    // The light follows the eye and is mostly even, so that colours stay near those of the scale.
    const lamp = new DirectionalLight('white', 0.65 * Math.PI);
    lamp.position.set(-4, 6, 0);
    this.#scene.add(new AmbientLight('white', 0.42 * Math.PI), this.#camera.add(lamp));

    this.#orbit = new OrbitControls(this.#camera, canvas);
    this.#orbit.addEventListener('change', () => this.#redraw());
    onHover(canvas, (event) => this.#describe(event));
    const views = Object.entries({ '3-D': pose.toEye, ...faceOn(pose.up) }).map(([name, toEye]) =>
      button(name, () => this.#look(toEye)),
    );
    this.element = sharedRenderer()
      ? element('div', 'viewport', canvas, element('div', 'views', ...views))
      : element('p', 'notice', 'This 3-D figure needs WebGL 2, which this browser does not offer.');
    // The wheel alone scrolls the page.
    this.element.addEventListener('wheel', (event) => event.ctrlKey || event.stopPropagation(), {
      capture: true,
      passive: true,
    });
  }

  show(exhibit: Exhibit): void {
    for (const object of this.#exhibit?.objects ?? []) release(object.removeFromParent());
    const same = this.#exhibit?.outermost.every((point, i) => exhibit.outermost[i]?.equals(point));
    this.#exhibit = exhibit;
    for (const object of exhibit.objects) this.#scene.add(object);
    if (same) this.#redraw();
    else this.#look(this.#camera.position.clone().sub(this.#orbit.target));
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
    const unit = Math.max(seen.x / (width - 4 * margin), seen.y / (height - 2 * margin)) / 2;
    [camera.left, camera.right] = [middle.x - unit * width, middle.x + unit * width];
    [camera.bottom, camera.top] = [middle.y - unit * height, middle.y + unit * height];
    [camera.near, camera.far, camera.zoom] = [0, 2 * DISTANCE, 1];
    camera.updateProjectionMatrix();
    this.#redraw();
  }

  #redraw(): void {
    if (this.#due) return;
    this.#due = true;
    requestAnimationFrame(() => {
      this.#due = false;
      this.#draw();
    });
  }

  #draw(): void {
    const renderer = sharedRenderer();
    if (!renderer || !this.#exhibit) return;
    const context = this.#context;
    const { x: width, y: height } = this.#size;
    renderer.setDrawingBufferSize(width, height, PIXEL_RATIO);
    renderer.render(this.#scene, this.#camera);
    const sketch: Sketch = {
      context,
      toEye: this.#camera.getWorldDirection(new Vector3()).negate(),
      project: (point) => {
        const { x, y } = point.clone().project(this.#camera);
        return new Vector2(((1 + x) * width) / 2, ((1 - y) * height) / 2);
      },
    };
    context.setTransform(PIXEL_RATIO, 0, 0, PIXEL_RATIO, 0, 0);
    context.fillStyle = 'white';
    context.fillRect(0, 0, width, height);
    context.font = `13px ${getComputedStyle(document.body).fontFamily}`;
    [context.textAlign, context.textBaseline] = ['center', 'middle'];
    this.#exhibit.behind?.(sketch);
    context.drawImage(renderer.domElement, 0, 0, width, height);
    this.#exhibit.over?.(sketch);
  }

  #describe({ offsetX, offsetY }: PointerEvent): string[] | undefined {
    const { clientWidth, clientHeight } = this.#context.canvas;
    const caster = new Raycaster();
    const pointer = new Vector2((2 * offsetX) / clientWidth - 1, 1 - (2 * offsetY) / clientHeight);
    caster.setFromCamera(pointer, this.#camera);
    for (const hit of caster.intersectObjects(this.#exhibit?.objects ?? [])) {
      const lines = this.#exhibit?.describe(hit);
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
