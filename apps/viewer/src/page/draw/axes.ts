// The axes of a 3-D figure: a grid on the far walls of a box, and ticks along its near edges.
import { ticks } from 'd3-array';
import { type Box3, Vector2, Vector3 } from 'three';
import { number } from '../format.js';
import { INK } from './plots.js';

/** What a figure's 2-D drawing needs to know of its camera. */
export interface Sketch {
  context: CanvasRenderingContext2D;
  /** Scene coordinates to pixels. */
  project: (point: Vector3) => Vector2;
  /** A unit vector from the scene to the eye. */
  toEye: Vector3;
}

/** An axis that points at the eye this closely is left out. */
const END_ON = 0.97;
export const INCIDENT = '#d1262e';

function stroke({ context }: Sketch, colour: string, ...points: Vector2[]): void {
  context.strokeStyle = colour;
  context.beginPath();
  for (const { x, y } of points) context.lineTo(x, y);
  context.stroke();
}

function label({ context }: Sketch, text: string, { x, y }: Vector2): void {
  context.lineWidth = 3;
  context.strokeStyle = 'white';
  context.strokeText(text, x, y);
  context.lineWidth = 1;
  context.fillStyle = INK;
  context.fillText(text, x, y);
}

/** Ticks whose labels stay apart. One alone gives no scale, so a short axis has them closer. */
function ticksAlong({ context }: Sketch, from: number, to: number, along: Vector2): number[] {
  const stayApart = (values: number[]) => {
    if (values.length < 2) return false;
    const step = along.clone().multiplyScalar((values[1] - values[0]) / (to - from));
    const width = Math.max(...values.map((value) => context.measureText(number(value, 9)).width));
    return Math.abs(step.x) > width + 8 || Math.abs(step.y) > 15;
  };
  const wanted = Math.min(8, along.length() / 55);
  const choices = [wanted, wanted / 2, 2.5].map((count) => ticks(from, to, count));
  return choices.find(stayApart) ?? ticks(from, to, Math.min(1, wanted));
}

/** `box` is in the scene; `toMetres` takes one of its coordinates to metres, and `toScene` back. */
export function drawAxes(
  sketch: Sketch,
  box: Box3,
  toMetres: (value: number, axis: number) => number,
  toScene: (value: number, axis: number) => number,
): void {
  const { context, project, toEye } = sketch;
  const ends = [box.min.toArray(), box.max.toArray()];
  const far = toEye.toArray().map((part) => Number(part < 0));
  const spines: Vector2[][] = [];
  const middle = project(box.getCenter(new Vector3()));
  for (let axis = 0; axis < 3; axis++) {
    if (Math.abs(toEye.getComponent(axis)) > END_ON) continue;
    const [b, c] = [(axis + 1) % 3, (axis + 2) % 3];
    const at = (value: number, sideB: number, sideC: number) =>
      project(
        new Vector3()
          .setComponent(axis, value)
          .setComponent(b, ends[sideB][b])
          .setComponent(c, ends[sideC][c]),
      );
    const [low, high] = [ends[0][axis], ends[1][axis]];
    // The two edges on the outline of the box; the lower or the left one gets the ticks.
    const edges = [
      [far[b], 1 - far[c]],
      [1 - far[b], far[c]],
    ] as const;
    const along = at(high, 0, 0).sub(at(low, 0, 0));
    const outward = new Vector2(-along.y, along.x).normalize();
    if (Math.abs(outward.y) > 0.2 ? outward.y < 0 : outward.x > 0) outward.negate();
    const reach = (edge: (typeof edges)[number]) =>
      at(low, ...edge)
        .sub(middle)
        .dot(outward);
    const edge = edges[Number(reach(edges[1]) > reach(edges[0]))];
    const offset = (point: Vector2, gap: number, width: number) =>
      point.clone().addScaledVector(outward, gap + (Math.abs(outward.x) * width) / 2);

    const wall = (value: number) =>
      [at(value, ...edges[0]), at(value, far[b], far[c]), at(value, ...edges[1])] as const;
    for (const end of [low, high]) stroke(sketch, '#c3c8d0', ...wall(end));
    let widest = 0;
    for (const tick of ticksAlong(sketch, toMetres(low, axis), toMetres(high, axis), along)) {
      const text = number(tick, 9);
      const point = at(toScene(tick, axis), ...edge);
      const { width } = context.measureText(text);
      widest = Math.max(widest, width);
      stroke(sketch, '#e3e6ea', ...wall(toScene(tick, axis)));
      stroke(sketch, INK, point, offset(point, 5, 0));
      label(sketch, text, offset(point, 14, width));
    }
    spines.push([at(low, ...edge), at(high, ...edge)]);
    const centre = at((low + high) / 2, ...edge);
    label(sketch, `${'xyz'[axis]} (m)`, offset(centre, 32, 2 * widest + 14));
  }
  // Last, since the walls of one axis run along the edges of the others.
  for (const spine of spines) stroke(sketch, INK, ...spine);
}

function drawArrow(sketch: Sketch, from: Vector2, to: Vector2, colour: string): void {
  const { context } = sketch;
  const back = from.clone().sub(to).setLength(11);
  context.lineWidth = 2;
  stroke(sketch, colour, from, to.clone().addScaledVector(back, 0.5));
  context.lineWidth = 1;
  context.fillStyle = colour;
  context.beginPath();
  context.moveTo(to.x, to.y);
  for (const side of [-0.4, 0.4]) {
    context.lineTo(to.x + back.x - side * back.y, to.y + back.y + side * back.x);
  }
  context.fill();
}

/** A direction as it is seen, at most one pixel long. */
function foreshortened({ project, toEye }: Sketch, direction: Vector3): Vector2 {
  const share = direction.clone().normalize().cross(toEye).length();
  return project(direction).sub(project(new Vector3())).setLength(share);
}

/** An arrow in the upper corner of the picture, along a plane wave. */
export function drawIncidence(sketch: Sketch, travel: readonly number[]): void {
  const direction = new Vector3().fromArray(travel).normalize();
  const half = foreshortened(sketch, direction).multiplyScalar(26);
  const centre = new Vector2(48, 30);
  if (half.length() < 6) label(sketch, direction.dot(sketch.toEye) > 0 ? '⊙' : '⊗', centre);
  else drawArrow(sketch, centre.clone().sub(half), centre.clone().add(half), INCIDENT);
  label(sketch, 'incident wave', centre.setY(66));
}

/** The directions of the axes, in the lower corner of the picture. */
export function drawTriad(sketch: Sketch): void {
  const { canvas } = sketch.context;
  const origin = new Vector2(50, canvas.height / sketch.context.getTransform().d - 52);
  for (let axis = 0; axis < 3; axis++) {
    const arm = foreshortened(sketch, new Vector3().setComponent(axis, 34)).multiplyScalar(34);
    if (arm.length() < 8) continue;
    drawArrow(sketch, origin, origin.clone().add(arm), INK);
    label(sketch, 'xyz'[axis], arm.setLength(arm.length() + 9).add(origin));
  }
}
