import { distance } from '@scatterwave/support';
import { firstEqualRows } from '../collections.js';
import type { Faces } from '../faces.js';
import { alongSide, endOf, faceOf, sideLength } from './sides.js';

/** How far a side may be from another and still meet it. */
export type Reach = (faces: Faces, side: number) => number;

export interface Edges {
  /** For each side, the one other side that has the same ends and course, or -1. */
  readonly twins: Int32Array;
  /** Sides that have no twin, though they may lie along other sides. */
  readonly loose: number[];
  /** One side for each edge of more than two faces. */
  readonly crowded: number[];
  /** The largest distance between the middles of twins. */
  readonly gap: number;
}

/** Pairs sides by their end vertices. */
export function matchEdges(faces: Faces, reach: Reach): Edges {
  const { corners, curved } = faces;
  const ends = new Uint32Array(2 * corners.length);
  for (let side = 0; side < corners.length; side++) {
    const end = endOf(faces, side);
    ends[2 * side] = Math.min(corners[side], end);
    ends[2 * side + 1] = Math.max(corners[side], end);
  }
  const first = firstEqualRows(ends, 2);
  const uses = new Uint32Array(corners.length);
  const hasCurve = new Uint8Array(corners.length);
  for (let side = 0; side < corners.length; side++) {
    uses[first[side]]++;
    if (curved.has(faceOf(side))) hasCurve[first[side]] = 1;
  }

  const twins = new Int32Array(corners.length).fill(-1);
  const loose: number[] = [];
  const crowded: number[] = [];
  let gap = 0;
  for (let side = 0; side < corners.length; side++) {
    const other = first[side];
    if (ends[2 * side] === ends[2 * side + 1]) {
      // A collapsed side needs no partner, but a curve that returns to its start does.
      if (hasCurve[other] && sideLength(faces, side) > 2 * reach(faces, side)) loose.push(side);
    } else if (uses[other] !== 2) {
      if (uses[other] === 1 || hasCurve[other]) loose.push(side);
      else if (other === side) crowded.push(side);
    } else if (other !== side) {
      const apart =
        hasCurve[other] &&
        distance(alongSide(faces, side, 0.5).point, alongSide(faces, other, 0.5).point);
      if (apart > 0 && apart > reach(faces, side)) loose.push(other, side);
      else {
        twins[side] = other;
        twins[other] = side;
        gap = Math.max(gap, apart);
      }
    }
  }
  return { twins, loose, crowded, gap };
}
