import {
  addScaled,
  distanceAt,
  dot,
  norm,
  triangleNormal,
  type Vec3,
  vectorAt,
} from '@scatterwave/support';

type Triangle = [number, number, number];

function areaVector(points: readonly Vec3[]): Vec3 {
  let sum: Vec3 = [0, 0, 0];
  for (let i = 2; i < points.length; i++) {
    sum = addScaled(sum, 1, triangleNormal(points[0], points[i - 1], points[i]));
  }
  return sum;
}

/** Whether all four corners turn the same way, and none is a straight angle. */
export function isConvexQuad(vertices: Float64Array, corners: readonly number[]): boolean {
  const points = corners.map((vertex) => vectorAt(vertices, vertex));
  const normal = areaVector(points);
  const least = 1e-4 * dot(normal, normal);
  return points.every(
    (point, i) =>
      dot(triangleNormal(point, points[(i + 1) % 4], points[(i + 3) % 4]), normal) > least,
  );
}

/**
 * Cuts a polygon, convex or not, into triangles by clipping ears, the shortest cut first so that
 * they are no thinner than need be. Gives at least one triangle, which may have no area.
 */
export function triangulate(vertices: Float64Array, polygon: readonly number[]): Triangle[] {
  const ring = polygon.filter(
    (vertex, i) => distanceAt(vertices, vertex, polygon.at(i - 1) ?? 0) > 0,
  );
  if (ring.length < 3) return [[polygon[0], polygon[0], polygon[0]]];
  const points = ring.map((vertex) => vectorAt(vertices, vertex));
  const normal = areaVector(points);
  const flat = 1e-9 * norm(normal) ** 2;
  const turn = (a: Vec3, b: Vec3, c: Vec3) => dot(triangleNormal(a, b, c), normal);

  /** The length of the cut that clips corner i, or Infinity if it is no ear. */
  const cutLength = (i: number): number => {
    const [before, after] = [(i + ring.length - 1) % ring.length, (i + 1) % ring.length];
    const [a, b, c] = [points[before], points[i], points[after]];
    if (turn(a, b, c) <= flat) return Infinity;
    const isCorner = (k: number) =>
      [before, i, after].some((corner) => distanceAt(vertices, ring[k], ring[corner]) === 0);
    const blocked = points.some(
      (p, k) =>
        turn(c, a, p) >= -flat && turn(a, b, p) >= -flat && turn(b, c, p) >= -flat && !isCorner(k),
    );
    return blocked ? Infinity : distanceAt(vertices, ring[before], ring[after]);
  };

  let cuts = ring.map((_, i) => cutLength(i));
  const triangles: Triangle[] = [];
  let isStuck = false;
  while (ring.length > 3) {
    // Clipping can free distant ears too. A polygon that crosses itself has none left even then;
    // its overlap is refused later, with its place.
    if (!isStuck && cuts.every((cut) => cut === Infinity)) {
      cuts = ring.map((_, i) => cutLength(i));
      isStuck = cuts.every((cut) => cut === Infinity);
    }
    const ear = cuts.indexOf(Math.min(...cuts));
    triangles.push([
      ring[(ear + ring.length - 1) % ring.length],
      ring[ear],
      ring[(ear + 1) % ring.length],
    ]);
    for (const list of [ring, points, cuts]) list.splice(ear, 1);
    for (const i of [(ear + ring.length - 1) % ring.length, ear % ring.length])
      cuts[i] = cutLength(i);
  }
  return [...triangles, [ring[0], ring[1], ring[2]]];
}
