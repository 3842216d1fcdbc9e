import type { ProfileCurve, ProfilePoint } from './revolve.js';

/** Each sweep at least halves the error of the slopes, since the system is diagonally dominant. */
const SWEEPS = 64;

/**
 * The pieces of the cubic spline through `points`, with chord length as its parameter. It is twice
 * differentiable except at corners. An end on the axis that is no corner meets it at a right angle.
 */
export function splinePieces(
  points: readonly ProfilePoint[],
  closed: boolean,
  isCorner: (index: number) => boolean,
): ProfileCurve[] {
  const count = points.length;
  const spans = closed ? count : count - 1;
  const next = (k: number) => (k + 1) % count;
  const previous = (k: number) => (k + count - 1) % count;
  const chords = points
    .slice(0, spans)
    .map(([r, z], k) => Math.hypot(points[next(k)][0] - r, points[next(k)][1] - z));

  const [r, z] = [0, 1].map((axis) => {
    const secants = chords.map((chord, k) => (points[next(k)][axis] - points[k][axis]) / chord);
    // The slopes at the start and at the end of each span.
    const starts = [...secants];
    const ends = [...secants];
    const freeSlope = (k: number, secant: number, otherEnd: number) => {
      // A corner continues its span as a parabola; the axis as the profile's mirror image.
      if (isCorner(k)) return 2 * secant - otherEnd;
      return axis === 0 ? (3 * secant - otherEnd) / 2 : 0;
    };
    for (let sweep = 0; sweep < SWEEPS; sweep++) {
      for (let k = 0; k < count; k++) {
        const before = previous(k);
        const [hasBefore, hasAfter] = [closed || k > 0, k < spans];
        if (hasBefore && hasAfter && !isCorner(k)) {
          const [a, b] = [chords[before], chords[k]];
          const sum = b * (3 * secants[before] - starts[before]) + a * (3 * secants[k] - ends[k]);
          starts[k] = ends[before] = sum / (2 * (a + b));
        } else {
          if (hasBefore) ends[before] = freeSlope(k, secants[before], starts[before]);
          if (hasAfter) starts[k] = freeSlope(k, secants[k], ends[k]);
        }
      }
    }
    return (k: number, t: number) => {
      const bulge = (1 - t) * (starts[k] - secants[k]) - t * (ends[k] - secants[k]);
      return (
        (1 - t) * points[k][axis] + t * points[next(k)][axis] + t * (1 - t) * chords[k] * bulge
      );
    };
  });
  return chords.map((_, k) => (t) => [r(k, t), z(k, t)]);
}
