// The axes of a 3-D figure: a grid on the far walls of a box, and ticks along its near edges.
import { ticks } from 'd3-array';
import { type Box3, Vector2, Vector3 } from 'three';
import { number } from '../format.js';
import { INK, widthOf } from '../svg.js';
import { label, type Sketch, stroke } from './sketch.js';

/** An axis that points at the eye this closely is left out. */
const END_ON = 0.97;

/** Ticks whose labels stay apart. One alone gives no scale, so a short axis has them closer. */
function ticksAlong(from: number, to: number, along: Vector2): number[] {
  const stayApart = (values: number[]) => {
    if (values.length < 2) return false;
    const step = along.clone().multiplyScalar((values[1] - values[0]) / (to - from));
    const width = Math.max(...values.map((value) => widthOf(number(value, 9))));
    return Math.abs(step.x) > width + 8 || Math.abs(step.y) > 15;
  };
  const wanted = Math.min(8, along.length() / 55);
  const choices = [wanted, wanted / 2, 2.5].map((count) => ticks(from, to, count));
  return choices.find(stayApart) ?? ticks(from, to, Math.min(1, wanted));
}

/** `box` is in the scene, and `bounds` is the same in the `unit` of the axes. */
export function drawAxes(sketch: Sketch, box: Box3, bounds: Box3, unit: string): void {
  const { project, toEye } = sketch;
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
    if (along.length() < 1) continue;
    const outward = new Vector2(-along.y, along.x).normalize();
    if (Math.abs(outward.y) > 0.2 ? outward.y < 0 : outward.x > 0) outward.negate();
    const reach = (edge: (typeof edges)[number]) =>
      at(low, ...edge)
        .sub(middle)
        .dot(outward);
    const edge = edges[Number(reach(edges[1]) > reach(edges[0]))];
    const offset = (point: Vector2, gap: number, width: number) =>
      point.clone().addScaledVector(outward, gap + (Math.abs(outward.x) * width) / 2);

    const wall = (value: number) => [
      at(value, ...edges[0]),
      at(value, far[b], far[c]),
      at(value, ...edges[1]),
    ];
    const [from, to] = [bounds.min.getComponent(axis), bounds.max.getComponent(axis)];
    for (const end of [low, high]) stroke(sketch, '#c3c8d0', [wall(end)]);
    let widest = 0;
    for (const tick of ticksAlong(from, to, along)) {
      const text = number(tick, 9);
      const value = low + ((tick - from) / (to - from)) * (high - low);
      const point = at(value, ...edge);
      const width = widthOf(text);
      widest = Math.max(widest, width);
      stroke(sketch, '#e3e6ea', [wall(value)]);
      stroke(sketch, INK, [[point, offset(point, 5, 0)]]);
      label(sketch, text, offset(point, 14, width));
    }
    spines.push([at(low, ...edge), at(high, ...edge)]);
    const centre = at((low + high) / 2, ...edge);
    const name = `${'xyz'[axis]} (${unit})`;
    const place = offset(centre, 32, 2 * widest + widthOf(name) - 18);
    const room = widthOf(name) / 2;
    const fitting = Math.max(room, Math.min(sketch.size.x - room, place.x));
    // With no room beside an upright axis, its name goes above it.
    const [start, end] = spines[spines.length - 1];
    if (fitting !== place.x && Math.abs(outward.y) < 0.2) place.setY(Math.min(start.y, end.y) - 20);
    label(sketch, name, place.setX(fitting));
  }
  // Last, since the walls of one axis run along the edges of the others.
  stroke(sketch, INK, spines);
}
