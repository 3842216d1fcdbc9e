import { DisjointSets } from '../collections.js';
import type { Faces } from '../faces.js';
import type { Link } from './seams.js';
import { faceOf } from './sides.js';

export interface Orientation {
  /** The body of each face, counted from 0 in order of first appearance. */
  readonly bodyOf: Uint32Array;
  readonly bodies: number;
  /** 1 for each face that must be turned over to agree with the rest of its body. */
  readonly flipped: Uint8Array;
  /** Sides along which no choice makes the faces agree. */
  readonly conflicts: number[];
}

/** Finds the connected bodies. Two faces agree where they run along their edge in opposite directions. */
export function orientFaces(faces: Faces, twins: Int32Array, links: readonly Link[]): Orientation {
  const count = faces.groups.length;
  // Members 2f and 2f + 1 are the front and the back of face f; each set is one side of a body.
  const skins = new DisjointSets(2 * count);
  const conflicts: number[] = [];
  const join = (side: number, other: number, sameDirection: boolean) => {
    const front = 2 * faceOf(side);
    const adjoining = 2 * faceOf(other) + (sameDirection ? 1 : 0);
    if (skins.find(front) === skins.find(adjoining ^ 1)) conflicts.push(side);
    else if (skins.join(front, adjoining)) skins.join(front ^ 1, adjoining ^ 1);
  };
  for (let side = 0; side < twins.length; side++) {
    if (twins[side] > side)
      join(side, twins[side], faces.corners[side] === faces.corners[twins[side]]);
  }
  for (const link of links) join(link.side, link.other, link.sameDirection);

  const bodyOf = new Uint32Array(count);
  const flipped = new Uint8Array(count);
  let bodies = 0;
  for (let face = 0; face < count; face++) {
    const skin = skins.find(2 * face);
    bodyOf[face] = skin >>> 1 === face ? bodies++ : bodyOf[skin >>> 1];
    flipped[face] = skin & 1;
  }
  return { bodyOf, bodies, flipped, conflicts };
}
