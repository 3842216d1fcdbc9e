import { BoxTree, distanceAt, encloseInBox } from '@scatterwave/support';
import { DisjointSets, firstEqualRows } from '../collections.js';
import { formatNumber } from '../errors.js';
import type { Faces } from '../faces.js';
import type { Steps } from '../steps.js';
import { endOf } from './sides.js';

export interface Welded {
  readonly faces: Faces;
  /** How many vertices gave way to another. */
  readonly count: number;
}

function replaceVertices(faces: Faces, replacement: (vertex: number) => number): Welded {
  const replaced = new Uint8Array(faces.vertices.length / 3);
  let count = 0;
  const corners = faces.corners.map((vertex) => {
    const kept = replacement(vertex);
    if (kept !== vertex && replaced[vertex] === 0) {
      replaced[vertex] = 1;
      count++;
    }
    return kept;
  });
  return { faces: { ...faces, corners }, count };
}

/** Joins vertices with equal coordinates. */
export function weldEqual(faces: Faces): Welded {
  const { vertices } = faces;
  // Adding 0 turns -0 into 0, so that equal numbers have equal bits.
  for (let i = 0; i < vertices.length; i++) vertices[i] += 0;
  const first = firstEqualRows(
    new Uint32Array(vertices.buffer, vertices.byteOffset, 2 * vertices.length),
    6,
  );
  return replaceVertices(faces, (vertex) => first[vertex]);
}

/**
 * Joins ends of unmatched sides that are within reach of each other. Other vertices are left
 * alone, so a closed mesh keeps its finest details.
 */
export function* weldNearby(
  faces: Faces,
  sides: readonly number[],
  reachOf: (side: number) => number,
): Steps<Welded> {
  const { vertices } = faces;
  const reach = new Float64Array(vertices.length / 3).fill(Infinity);
  for (const side of sides) {
    const distance = reachOf(side);
    for (const vertex of [faces.corners[side], endOf(faces, side)]) {
      reach[vertex] = Math.min(reach[vertex], distance);
    }
  }
  const ends = new Uint32Array(reach.length).map((_, i) => i).filter((i) => reach[i] < Infinity);
  const boxes = new Float64Array(6 * ends.length);
  ends.forEach((vertex, i) => {
    encloseInBox(boxes, i, vertices, { first: vertex, count: 1, margin: reach[vertex] / 2 });
  });
  const sets = new DisjointSets(reach.length);
  const pairs = new BoxTree(boxes).forEachPair((i, j) => {
    const [a, b] = [ends[i], ends[j]];
    if (distanceAt(vertices, a, b) <= Math.min(reach[a], reach[b])) sets.join(a, b);
  });
  for (const _ of pairs) yield { stage: 'repair', fraction: 0.5 };
  return replaceVertices(faces, (vertex) => sets.find(vertex));
}

/** The three smallest of 1, 2, 5, 10, … and their like that are wider than a gap. */
export function weldsFor(gap: number): number[] {
  const decade = Math.floor(Math.log10(gap));
  return [1, 2, 5, 10, 20, 50, 100]
    .map((factor) => Number(`${factor}e${decade}`))
    .filter((weld) => weld > 1.05 * gap)
    .slice(0, 3);
}

export function formatWidth(width: number): string {
  return width < 1e-3 ? width.toExponential(0) : formatNumber(width, 1);
}
