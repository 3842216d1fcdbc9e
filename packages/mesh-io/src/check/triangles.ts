import { addScaled, cross, dot, norm, subtract, type Vec3, vectorAt } from '@scatterwave/support';
import { type Facets, facetCentre } from './facets.js';

const heightsOfA = new Float64Array(3);
const heightsOfB = new Float64Array(3);
const [ABOVE, BELOW] = [1, 2];

/** Fills in the heights of a facet's corners over another's plane, and tells on which sides they are. */
function sidesOfPlane(
  { corners, normals }: Facets,
  facet: number,
  plane: number,
  heights: Float64Array,
  tolerance: number,
): number {
  const origin = 9 * plane;
  let sides = 0;
  for (let k = 0; k < 3; k++) {
    const at = 9 * facet + 3 * k;
    const height =
      (corners[at] - corners[origin]) * normals[3 * plane] +
      (corners[at + 1] - corners[origin + 1]) * normals[3 * plane + 1] +
      (corners[at + 2] - corners[origin + 2]) * normals[3 * plane + 2];
    heights[k] = height;
    if (height > tolerance) sides |= ABOVE;
    if (height < -tolerance) sides |= BELOW;
  }
  return sides;
}

/**
 * A point where two facets pass through each other, or cover each other in one plane, by more than
 * the tolerance. Neighbours, which only touch, give none. The crossing test is Möller's (1997).
 */
export function crossing(
  facets: Facets,
  a: number,
  b: number,
  tolerance: number,
): Vec3 | undefined {
  const sidesOfB = sidesOfPlane(facets, b, a, heightsOfB, tolerance);
  if (sidesOfB === ABOVE || sidesOfB === BELOW) return undefined;
  const sidesOfA = sidesOfPlane(facets, a, b, heightsOfA, tolerance);
  if (sidesOfA === 0 && sidesOfB === 0) {
    const depth = 100 * tolerance;
    if (isBeyondAnEdge(facets, a, b, depth) || isBeyondAnEdge(facets, b, a, depth))
      return undefined;
    return facetCentre(facets, a);
  }
  if ((sidesOfA & sidesOfB) !== (ABOVE | BELOW)) return undefined;

  // Each facet cuts a segment from the line that their planes share.
  const line = cross(vectorAt(facets.normals, a), vectorAt(facets.normals, b));
  const [startA, endA] = segmentInPlane(facets, a, heightsOfA, line);
  const [startB, endB] = segmentInPlane(facets, b, heightsOfB, line);
  const start = dot(subtract(startA, startB), line) > 0 ? startA : startB;
  const end = dot(subtract(endA, endB), line) < 0 ? endA : endB;
  const shared = subtract(end, start);
  // Noise across the planes moves the segments by that much over the sine of their angle.
  return dot(shared, line) > tolerance ? addScaled(start, 0.5, shared) : undefined;
}

function segmentInPlane(
  { corners }: Facets,
  facet: number,
  heights: Float64Array,
  line: Vec3,
): Vec3[] {
  const ends: Vec3[] = [];
  for (let k = 0; k < 3; k++) {
    const next = (k + 1) % 3;
    if (heights[k] > 0 === heights[next] > 0) continue;
    const from = vectorAt(corners, 3 * facet + k);
    const edge = subtract(vectorAt(corners, 3 * facet + next), from);
    ends.push(addScaled(from, heights[k] / (heights[k] - heights[next]), edge));
  }
  return dot(subtract(ends[1], ends[0]), line) < 0 ? ends.reverse() : ends;
}

/** Whether `other` reaches less than `depth` past some edge of `facet`, in the facet's plane. */
function isBeyondAnEdge(
  { corners, normals }: Facets,
  facet: number,
  other: number,
  depth: number,
): boolean {
  for (let k = 0; k < 3; k++) {
    const from = vectorAt(corners, 3 * facet + k);
    const inward = cross(
      vectorAt(normals, facet),
      subtract(vectorAt(corners, 3 * facet + ((k + 1) % 3)), from),
    );
    let furthest = -Infinity;
    for (let m = 0; m < 3; m++) {
      furthest = Math.max(furthest, dot(subtract(vectorAt(corners, 3 * other + m), from), inward));
    }
    if (furthest <= depth * norm(inward)) return true;
  }
  return false;
}

/** Whether no axis, of those that can separate two triangles, shows a gap wider than `margin`. */
export function mayTouch(
  { corners, normals }: Facets,
  a: number,
  b: number,
  margin: number,
): boolean {
  const origin = vectorAt(corners, 3 * a);
  const [first, second] = [a, b].map((facet) =>
    [0, 1, 2].map((k) => subtract(vectorAt(corners, 3 * facet + k), origin)),
  );
  const separates = (axis: Vec3) => {
    const [p, q] = [first, second].map((points) => points.map((point) => dot(point, axis)));
    return (
      Math.max(Math.min(...p) - Math.max(...q), Math.min(...q) - Math.max(...p)) >
      margin * norm(axis)
    );
  };
  const [normalA, normalB] = [vectorAt(normals, a), vectorAt(normals, b)];
  if (separates(normalA) || separates(normalB)) return false;
  const [edgesA, edgesB] = [first, second].map((points) =>
    points.map((point, k) => subtract(points[(k + 1) % 3], point)),
  );
  return !(
    edgesA.some((edge) => [normalA, ...edgesB].some((other) => separates(cross(edge, other)))) ||
    edgesB.some((edge) => separates(cross(edge, normalB)))
  );
}
