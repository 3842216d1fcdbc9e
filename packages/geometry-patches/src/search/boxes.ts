// Tests on boxes stored flat: from `at`, the lowest corner and then the highest.
import type { Vec3 } from '../types.js';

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
  for (let axis = 0; axis < 3; axis++) {
    if (a[atA + axis] > b[atB + 3 + axis] || b[atB + axis] > a[atA + 3 + axis]) return false;
  }
  return true;
}
