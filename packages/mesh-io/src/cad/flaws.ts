import { evaluateGrid, evaluatePatch, type Patch } from '@scatterwave/geometry-patches';
import { cross, distance, norm, triangleNormal, type Vec3 } from '@scatterwave/support';
import { appendTo } from '../collections.js';
import { type Faces, isTriangle } from '../faces.js';
import { matchEdges } from '../repair/edges.js';
import { measureBodies } from '../repair/measure.js';
import { orientFaces } from '../repair/orient.js';
import { alongSide, faceOf, longestSide, sideLength, sideParameters } from '../repair/sides.js';
import { liesInOnePlane, quality } from './quality.js';

/** A ball in which one face of the model needs smaller elements. */
export interface Flaw {
  /** Gmsh's number of the face. */
  readonly surface: number;
  readonly centre: Vec3;
  readonly radius: number;
  /** The size that elements should have. */
  readonly size: number;
}

export interface Assessment {
  readonly flaws: readonly Flaw[];
  /** How many elements are folded over. */
  readonly folded: number;
  /** The volume between the mesh and the model, estimated, over the model's own. */
  readonly error: number;
}

/**
 * The estimate adds up gains and losses of volume, which mostly cancel: at this target, area and
 * volume are right to a few parts in 100,000.
 */
export const TARGET_ERROR = 3e-4;

/** Judges a curved mesh whose groups are the smooth faces of a CAD model. */
export function assess(faces: Faces, earlier: readonly Flaw[]): Assessment {
  const { twins, loose } = matchEdges(faces, () => Infinity);
  const bodies = measureBodies(faces, orientFaces(faces, twins, []), { areaOf: roughArea });
  // An open surface may enclose nothing. A ball has a volume of 0.094 area^1.5.
  const least = loose.length > 0 ? 0.02 : 0;
  const volume = bodies.reduce(
    (sum, body) => sum + Math.max(Math.abs(body.volume), least * body.area ** 1.5),
    0,
  );
  const elements = [...faces.curved].map(([face, patch]) => {
    const sides = [0, 1, 2, 3]
      .map((k) => 4 * face + k)
      .filter((side) => side % 4 !== 2 || !isTriangle(faces, face));
    const size = longestSide(faces, face);
    const surface = roughArea(patch);
    // A polynomial of this degree whose slope is off by some angle strays by about this much.
    const slope = Math.max(...sides.map((side) => kink(faces, twins, side)));
    // An element with no neighbour on its face shows no kink, however far it turns.
    const isOverbent = sides.some((side) => bulge(faces, side) > 1.15);
    const stray = (Math.max(slope, isOverbent ? 0.1 : 0) * surface) / size / patch.degreeU ** 2;
    return {
      patch,
      face,
      sides,
      size,
      quality: quality(patch),
      error: (stray * surface) / volume || 0,
    };
  });

  const error = elements.reduce((sum, element) => sum + element.error, 0);
  const flaws: Flaw[] = [];
  const folds = new Map<number, boolean[]>();
  let left = error > TARGET_ERROR ? error : 0;
  for (const element of elements.sort((a, b) => b.error - a.error)) {
    const surface = faces.groups[element.face];
    const isFolded = element.quality <= 0;
    appendTo(folds, surface, isFolded);
    if (isFolded && liesInOnePlane([element.patch], 1e-8 * element.size)) {
      // What folds a flat element is the bulge of an edge.
      const [side] = element.sides.sort((a, b) => bulge(faces, b) - bulge(faces, a));
      const centre = alongSide(faces, side, 0.5).point;
      const length = sideLength(faces, side);
      flaws.push({ surface, centre, radius: length / 2, size: 0.6 * length });
    } else if (isFolded || left > TARGET_ERROR / 2) {
      const centre = evaluatePatch(
        element.patch,
        0,
        isTriangle(faces, element.face) ? -1 / 3 : 0,
      ).point;
      // Gmsh meshes a curved face well only at an even size, so the whole face is refined first.
      const isAgain = earlier.some((flaw) => flaw.surface === surface);
      const bend = Math.min(...element.sides.map((side) => bendRadius(faces, side)));
      const size = isAgain
        ? (isFolded ? 0.4 : 0.6) * element.size
        : Math.max(element.size / 6, Math.min(0.6 * element.size, 1.2 * bend));
      flaws.push({ surface, centre, radius: (isAgain ? 0.6 : 1e4) * element.size, size });
    }
    left -= element.error;
  }
  return {
    flaws: withoutOutliers(flaws, earlier, folds),
    folded: elements.filter((element) => element.quality <= 0).length,
    error,
  };
}

/** On a face where this share of the elements fold, and at least this many, their shapes mean nothing. */
const CRUMPLED = { share: 1 / 3, count: 10 };

/**
 * The first size of a face holds all over it, so the worst element of a face that Gmsh has crumpled
 * must not set it: none is then less than half the median.
 */
function withoutOutliers(
  flaws: readonly Flaw[],
  earlier: readonly Flaw[],
  foldsBySurface: ReadonlyMap<number, boolean[]>,
): Flaw[] {
  const refined = new Set(earlier.map(({ surface }) => surface));
  const sizes = new Map<number, number[]>();
  for (const { surface, size } of flaws) appendTo(sizes, surface, size);
  const floors = new Map<number, number>();
  for (const [surface, list] of sizes) {
    const folds = foldsBySurface.get(surface) ?? [];
    const folded = folds.filter(Boolean).length;
    if (!refined.has(surface) && folded >= Math.max(CRUMPLED.count, CRUMPLED.share * folds.length))
      floors.set(surface, list.sort((a, b) => a - b)[list.length >> 1] / 2);
  }
  return flaws.map((flaw) => {
    const isLocal = flaw.radius < 100 * flaw.size;
    return isLocal ? flaw : { ...flaw, size: Math.max(flaw.size, floors.get(flaw.surface) ?? 0) };
  });
}

/** By the two-point Gauss rule. */
function roughArea(patch: Patch): number {
  const nodes = [-1 / Math.sqrt(3), 1 / Math.sqrt(3)];
  return evaluateGrid(patch, nodes, nodes).jacobians.reduce((sum, jacobian) => sum + jacobian);
}

/** How much longer a side is than its chord, as a ratio. */
function bulge(faces: Faces, side: number): number {
  const [start, end] = [0, 1].map((t) => alongSide(faces, side, t).point);
  return sideLength(faces, side) / distance(start, end);
}

/** The radius of the circle through the ends and the middle of a side. */
function bendRadius(faces: Faces, side: number): number {
  const [a, b, c] = [0, 0.5, 1].map((t) => alongSide(faces, side, t).point);
  return (
    (distance(a, b) * distance(b, c) * distance(c, a)) / (2 * norm(triangleNormal(a, b, c))) ||
    Infinity
  );
}

/** Within a smooth face, any angle between neighbouring elements is error. Gives its sine. */
function kink(faces: Faces, twins: Int32Array, side: number): number {
  const twin = twins[side];
  if (twin < 0 || faces.groups[faceOf(twin)] !== faces.groups[faceOf(side)]) return 0;
  const direction = faces.corners[side] === faces.corners[twin] ? 1 : -1;
  const sines = [0.07, 0.35, 0.65, 0.93].map((t) => {
    const [own, other] = [
      normalOn(faces, side, t),
      normalOn(faces, twin, direction > 0 ? t : 1 - t),
    ];
    return own && other ? norm(cross(own, other)) : 0;
  });
  return Math.max(...sines);
}

function normalOn(faces: Faces, side: number, t: number): Vec3 | undefined {
  const patch = faces.curved.get(faceOf(side));
  return patch && evaluatePatch(patch, ...sideParameters(side, t)).normal;
}
