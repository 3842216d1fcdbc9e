import {
  BoxTree,
  distance,
  dot,
  encloseInBox,
  norm,
  subtract,
  type Vec3,
  vectorAt,
} from '@scatterwave/support';
import type { Faces } from '../faces.js';
import { limits } from '../limits.js';
import type { Steps } from '../steps.js';
import type { Reach } from './edges.js';
import { alongSide, faceOf, sideLength, sidePolyline } from './sides.js';

/** Two sides that lie along each other, at least in part. */
export interface Link {
  readonly side: number;
  readonly other: number;
  readonly sameDirection: boolean;
}

export interface Seams {
  readonly links: Link[];
  readonly open: number[];
  /** Sides that are open, and may be. */
  readonly rims: number[];
  readonly crowded: number[];
  /** The widest gap between linked sides. */
  readonly gap: number;
}

/** Uneven, so that they do not fall where shorter sides join. */
const SAMPLES = [0.031, 0.173, 0.347, 0.523, 0.691, 0.853, 0.971];

/**
 * Finds what lies along each side that has no twin. Faces that meet in T-junctions, or along curves
 * that they parametrise differently, close a surface as well as any others.
 */
export function* matchSeams(
  faces: Faces,
  loose: readonly number[],
  reach: Reach,
  mayBeOpen: ReadonlySet<number>,
): Steps<Seams> {
  const boxes = new Float64Array(6 * loose.length);
  loose.forEach((side, i) => {
    const bulge = faces.curved.has(faceOf(side)) ? 0.05 * sideLength(faces, side) : 0;
    encloseInBox(boxes, i, sidePolyline(faces, side), { margin: bulge });
  });
  const tree = new BoxTree(boxes);
  const around = new Float64Array(6);

  /** The other sides that run through the point at t, nearest first. */
  const neighbours = (side: number, t: number, tolerance: number) => {
    const { point, tangent } = alongSide(faces, side, t);
    const ends = [0, 1].map((end) => alongSide(faces, side, end).point);
    const found: (Link & { gap: number })[] = [];
    encloseInBox(around, 0, point, { margin: tolerance });
    tree.forEachMeeting(around, (item) => {
      const other = loose[item];
      if (other === side || (faceOf(other) === faceOf(side) && !faces.curved.has(faceOf(side))))
        return;
      const closest = closestOnSide(faces, other, point);
      const gap = distance(closest.point, point);
      // A side that only goes on from this one's end does not lie along it.
      if (ends.some((end) => distance(end, closest.point) < 1e-3 * gap)) return;
      const cosine = dot(tangent, closest.tangent) / (norm(tangent) * norm(closest.tangent));
      if (gap <= tolerance && Math.abs(cosine) > 0.9)
        found.push({ side, other, sameDirection: cosine > 0, gap });
    });
    return found.sort((a, b) => a.gap - b.gap);
  };

  const seams = {
    links: [] as Link[],
    open: [] as number[],
    rims: [] as number[],
    crowded: [] as number[],
    gap: 0,
  };
  for (let i = 0; i < loose.length && seams.open.length < limits.defects; i++) {
    if (i % 2000 === 1999) yield { stage: 'repair', fraction: 0.6 + (0.3 * i) / loose.length };
    const side = loose[i];
    const tolerance = reach(faces, side);
    if (sideLength(faces, side) <= tolerance) continue;
    let shared = 0;
    for (const t of SAMPLES) {
      const [nearest, second] = neighbours(side, t, tolerance);
      if (!nearest && !mayBeOpen.has(side)) {
        seams.open.push(side);
        break;
      }
      if (!nearest) {
        if (seams.rims.at(-1) !== side) seams.rims.push(side);
        continue;
      }
      if (second && second.gap <= Math.max(2 * nearest.gap, 0.01 * tolerance)) shared++;
      const last = seams.links.at(-1);
      if (last?.side !== side || last.other !== nearest.other) seams.links.push(nearest);
      seams.gap = Math.max(seams.gap, nearest.gap);
    }
    if (2 * shared > SAMPLES.length) seams.crowded.push(side);
  }
  return seams;
}

/** Gauss-Newton steps from the nearest point of the side's polyline. */
function closestOnSide(faces: Faces, side: number, target: Vec3): { point: Vec3; tangent: Vec3 } {
  const polyline = sidePolyline(faces, side);
  const count = polyline.length / 3;
  const distances = Array.from({ length: count }, (_, i) =>
    distance(vectorAt(polyline, i), target),
  );
  // The very end is a poor start, because the tangent may vanish there.
  let t = Math.min(0.99, Math.max(0.01, distances.indexOf(Math.min(...distances)) / (count - 1)));
  for (let step = 0; ; step++) {
    const at = alongSide(faces, side, t);
    const move = dot(subtract(target, at.point), at.tangent) / dot(at.tangent, at.tangent);
    const next = Math.min(1, Math.max(0, t + move));
    if (step === 20 || !(Math.abs(next - t) > 1e-13)) return at;
    t = next;
  }
}
