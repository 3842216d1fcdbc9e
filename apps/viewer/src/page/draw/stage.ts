// The part of space that a 3-D figure shows, with the ground, the sources and the microphones in it.
import { Box3, Mesh, MeshBasicMaterial, type Object3D, SphereGeometry, Vector3 } from 'three';
import { outlineOf, type UnpackedSurface } from '../fields.js';
import { type Key, MICROPHONE, SOURCE, symbolAt } from '../figure/keys.js';
import type { Cell } from '../figure/save.js';
import { counted, number } from '../format.js';
import { microphoneName, planeWaveOf, type Surroundings, sourcesOf } from '../surroundings.js';
import { INK, shape } from '../svg.js';
import { drawAxes } from './axes.js';
import { groundCorners, groundKey, groundMesh, labelGround, outlineGround } from './ground.js';
import { vector } from './meshes.js';
import { drawIncidence, label, type Sketch, stroke } from './sketch.js';
import type { Exhibit } from './viewport.js';

export const boxAround = (surfaces: readonly UnpackedSurface[]): Box3 =>
  surfaces.reduce(
    (box, { points, origin }) =>
      box.union(new Box3().setFromArray(points).translate(vector(origin))),
    new Box3(),
  );

const cornersOf = ({ min, max }: Box3) =>
  [0, 1, 2, 3, 4, 5, 6, 7].map(
    (i) => new Vector3((i & 1 ? max : min).x, (i & 2 ? max : min).y, (i & 4 ? max : min).z),
  );

/** A source is a ball within a ring, and only the ring shows through what is in front of it. */
function sourceBall(source: Vector3): Mesh {
  const material = new MeshBasicMaterial({ color: SOURCE.colour });
  const ball = new Mesh(new SphereGeometry(0.006, 12, 8), material);
  ball.position.copy(source);
  return ball;
}

export class Stage {
  /** The diagonal of what is shown, which is 1 in the scene. */
  readonly size: number;
  readonly keys: Key[];
  /** A sentence on what is too far away to be drawn, or none. */
  readonly leftOut: string;
  readonly #bounds: Box3;
  readonly #bodies: Box3;
  readonly #sources: Vector3[];
  readonly #microphones: { at: Vector3; name?: string }[];
  readonly #floor: Vector3[];

  /** It holds the surfaces, the points `held`, and whatever is near them. */
  constructor(
    private readonly surfaces: readonly UnpackedSurface[],
    held: readonly Vector3[],
    private readonly around: Surroundings,
    readonly unit = 'm',
  ) {
    const { ground, microphones } = around;
    const sources = sourcesOf(around).map(vector);
    const listeners = microphones.points.map((point, i) => ({
      at: vector(point),
      name: microphoneName(microphones, i),
    }));
    this.#bodies = boxAround(surfaces);
    const bounds = new Box3().setFromPoints([...held]).union(this.#bodies);
    if (bounds.isEmpty()) bounds.setFromPoints([...sources, ...listeners.map(({ at }) => at)]);
    if (bounds.isEmpty()) bounds.expandByPoint(vector(ground?.point ?? [0, 0, 0]));
    if (bounds.min.equals(bounds.max)) bounds.expandByScalar(0.5);
    // What is much further away than the scene is large would shrink it to a dot.
    const reach = 4 * bounds.getSize(new Vector3()).length();
    const isNear = (point: Vector3) => bounds.distanceToPoint(point) < reach;
    this.#sources = sources.filter(isNear);
    this.#microphones = listeners.filter(({ at }) => isNear(at));
    for (const point of [...this.#sources, ...this.#microphones.map(({ at }) => at)]) {
      bounds.expandByPoint(point);
    }
    const margin = bounds.getSize(new Vector3()).length() / 10;
    const floor = ground ? groundCorners(ground, bounds.clone().expandByScalar(margin)) : [];
    this.#floor = floor.every(isNear) ? floor : [];
    for (const point of this.#floor) bounds.expandByPoint(point);
    this.#bounds = bounds;
    this.size = bounds.getSize(new Vector3()).length();

    this.keys = [
      ...(this.#sources.length > 0 ? [SOURCE] : []),
      ...(this.#microphones.length > 0 ? [MICROPHONE] : []),
      ...(ground && this.#floor.length > 0 ? [groundKey(ground)] : []),
    ];
    const far = (all: unknown[], near: unknown[], noun: string) =>
      all.length > near.length ? [counted(all.length - near.length, noun)] : [];
    const missing = [
      ...far(sources, this.#sources, 'source'),
      ...far(listeners, this.#microphones, 'microphone'),
      ...(floor.length > this.#floor.length ? ['the infinite plane'] : []),
    ];
    this.leftOut = missing.length > 0 ? ` Too far away to be drawn: ${missing.join(', ')}.` : '';
  }

  toScene = (point: Vector3): Vector3 =>
    point.clone().sub(this.#bounds.getCenter(new Vector3())).divideScalar(this.size);

  fromScene = (point: Vector3): Vector3 =>
    point.clone().multiplyScalar(this.size).add(this.#bounds.getCenter(new Vector3()));

  /** Puts the mesh of a surface in its place. */
  place(mesh: Mesh, { origin }: UnpackedSurface): Mesh {
    mesh.position.copy(this.toScene(vector(origin)));
    mesh.scale.setScalar(1 / this.size);
    return mesh;
  }

  /** The name and the x, y, z of each source and microphone that is drawn. */
  marks(): Cell[][] {
    return [
      ...this.#sources.map((at) => [SOURCE.name, ...at]),
      ...this.#microphones.map(({ at, name }) => [name ?? MICROPHONE.name, ...at]),
    ];
  }

  exhibit(
    objects: Object3D[],
    own: Pick<Exhibit, 'describe' | 'over' | 'rows' | 'keys' | 'scales'>,
  ): Exhibit {
    const inScene = ({ min, max }: Box3) => new Box3(this.toScene(min), this.toScene(max));
    const box = inScene(this.#bounds);
    const floor = this.#floor.map(this.toScene);
    const balls = this.#sources.map(this.toScene).map(sourceBall);
    return {
      ...own,
      objects: [...objects, ...balls, ...(floor.length > 0 ? [groundMesh(floor)] : [])],
      keys: [...(own.keys ?? []), ...this.keys],
      outermost: cornersOf(box),
      margin: 46,
      solid: this.#bodies.isEmpty() ? box : inScene(this.#bodies),
      behind: (sketch) => {
        drawAxes(sketch, box, this.#bounds, this.unit);
        if (floor.length > 0) outlineGround(sketch, floor);
      },
      over: (sketch) => {
        const { ground } = this.around;
        this.#drawCut(sketch);
        own.over?.(sketch);
        if (ground && floor.length > 0) labelGround(sketch, ground, floor);
        this.#drawMarks(sketch);
      },
    };
  }

  #drawCut(sketch: Sketch): void {
    if (!sketch.cut) return;
    const { axis } = sketch.cut;
    const at = this.fromScene(new Vector3().setScalar(sketch.cut.at)).getComponent(axis);
    const ends = this.surfaces
      .flatMap((surface) => outlineOf(surface, axis, at, this.size))
      .map((end) => sketch.project(this.toScene(vector(end))));
    const segments = ends.flatMap((end, i) => (i % 2 ? [[ends[i - 1], end]] : []));
    stroke(sketch, INK, segments, 2);
    const step = 10 ** Math.floor(Math.log10(this.size) - 3);
    const text = `cut at ${'xyz'[axis]} = ${number(Math.round(at / step) * step, 9)} ${this.unit}`;
    label(
      sketch,
      text,
      sketch.size
        .clone()
        .setY(10)
        .setX(sketch.size.x - 80),
    );
  }

  #drawMarks(sketch: Sketch): void {
    const pixelOf = (point: Vector3) => sketch.project(this.toScene(point));
    for (const place of this.#sources.map(pixelOf)) {
      const ring = { cx: place.x, cy: place.y, fill: 'none' };
      sketch.layer.append(
        shape('circle', { ...ring, r: 4, stroke: 'white', 'stroke-width': 3 }),
        shape('circle', { ...ring, r: 4, stroke: SOURCE.colour, 'stroke-width': 1.6 }),
      );
      if (this.#sources.length === 1) label(sketch, 'source', place.setY(place.y - 16));
    }
    for (const { at, name } of this.#microphones) {
      const place = pixelOf(at);
      sketch.layer.append(symbolAt(MICROPHONE, place.x, place.y));
      if (name) label(sketch, name, place.setY(place.y - 16));
    }
    const wave = planeWaveOf(this.around);
    if (wave) drawIncidence(sketch, wave);
  }
}
