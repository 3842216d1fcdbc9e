// Boxes stored flat: from `at`, the lowest corner and then the highest.
import type { Vec3 } from './vector.js';

export function distanceToBox(boxes: Float64Array, at: number, point: Vec3): number {
  let square = 0;
  for (let axis = 0; axis < 3; axis++) {
    const below = boxes[at + axis] - point[axis];
    const above = point[axis] - boxes[at + 3 + axis];
    if (below > 0) square += below * below;
    else if (above > 0) square += above * above;
  }
  return Math.sqrt(square);
}

/** The least t ≥ `from` at which origin + t direction is within `margin` of a box, or Infinity. */
export function entryIntoBox(
  boxes: Float64Array,
  at: number,
  origin: Vec3,
  direction: Vec3,
  from: number,
  margin: number,
): number {
  let enter = from;
  let leave = Infinity;
  for (let axis = 0; axis < 3; axis++) {
    const low = boxes[at + axis] - margin - origin[axis];
    const high = boxes[at + 3 + axis] + margin - origin[axis];
    const speed = direction[axis];
    if (speed === 0) {
      if (low > 0 || high < 0) return Infinity;
    } else {
      const first = (speed > 0 ? low : high) / speed;
      const last = (speed > 0 ? high : low) / speed;
      if (first > enter) enter = first;
      if (last < leave) leave = last;
    }
  }
  return enter <= leave ? enter : Infinity;
}

export function boxesOverlap(a: Float64Array, atA: number, b: Float64Array, atB: number): boolean {
  return (
    a[atA] <= b[atB + 3] &&
    b[atB] <= a[atA + 3] &&
    a[atA + 1] <= b[atB + 4] &&
    b[atB + 1] <= a[atA + 4] &&
    a[atA + 2] <= b[atB + 5] &&
    b[atB + 2] <= a[atA + 5]
  );
}

/** Widens the box at `at` of `boxes` to hold the one at `from` of `others`. */
export function includeBox(
  boxes: Float64Array,
  at: number,
  others: Float64Array,
  from: number,
): void {
  for (let axis = 0; axis < 3; axis++) {
    boxes[at + axis] = Math.min(boxes[at + axis], others[from + axis]);
    boxes[at + 3 + axis] = Math.max(boxes[at + 3 + axis], others[from + 3 + axis]);
  }
}

/** Sets box number `index` around `count` triples, with a margin. */
export function encloseInBox(
  boxes: Float64Array,
  index: number,
  points: ArrayLike<number>,
  { first = 0, count = points.length / 3, margin = 0 } = {},
): void {
  for (let axis = 0; axis < 3; axis++) {
    let low = Infinity;
    let high = -Infinity;
    for (let i = first; i < first + count; i++) {
      const x = points[3 * i + axis];
      if (x < low) low = x;
      if (x > high) high = x;
    }
    boxes[6 * index + axis] = low - margin;
    boxes[6 * index + 3 + axis] = high + margin;
  }
}
