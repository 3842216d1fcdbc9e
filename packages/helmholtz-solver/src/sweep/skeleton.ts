import { createPause, forEachSliced } from '@scatterwave/support';

/** A few of the plane waves, and how to make each of the others from them. */
export interface Skeleton {
  /** Indices of the waves to solve for. */
  readonly chosen: readonly number[];
  /** Wave i is Σⱼ weights[j][i] × wave chosen[j], with phases taken at `center`. Absent if all are chosen. */
  readonly weights?: readonly Float64Array[];
  readonly center: readonly number[];
}

/** Rounding hides residuals below this, as the method works with their squares. */
const FINEST = 1e-7;
/** The weights may take this many numbers. */
const MAX_WEIGHTS = 2 ** 27;

type Matrix = number[][];

/** The eigenvectors of a symmetric 3 × 3 matrix, as rows, by Jacobi's rotations. */
function eigenvectors(symmetric: Matrix): Matrix {
  const a = symmetric.map((row) => [...row]);
  const vectors = [
    [1, 0, 0],
    [0, 1, 0],
    [0, 0, 1],
  ];
  for (let step = 0; step < 18; step++) {
    const [p, q] = [step % 3, (step + 1) % 3];
    const angle = Math.atan2(2 * a[p][q], a[p][p] - a[q][q]) / 2;
    const [c, s] = [Math.cos(angle), Math.sin(angle)];
    for (const row of a) [row[p], row[q]] = [c * row[p] + s * row[q], c * row[q] - s * row[p]];
    for (const m of [a, vectors]) {
      [m[p], m[q]] = [
        m[p].map((x, i) => c * x + s * m[q][i]),
        m[q].map((x, i) => c * x - s * m[p][i]),
      ];
    }
  }
  return vectors;
}

const along = (axis: readonly number[], points: ArrayLike<number>, i: number) =>
  axis[0] * points[3 * i] + axis[1] * points[3 * i + 1] + axis[2] * points[3 * i + 2];

/** An ellipsoid around the points, along their principal axes: its centre and its semi-axis vectors. */
function enclosingEllipsoid(points: Float64Array) {
  const count = points.length / 3;
  const mean = [0, 0, 0];
  for (let i = 0; i < points.length; i++) mean[i % 3] += points[i] / count;
  const spread = mean.map(() => [0, 0, 0]);
  for (let i = 0; i < points.length; i++) {
    for (let j = 0; j < 3; j++)
      spread[i % 3][j] += (points[i] - mean[i % 3]) * (points[i - (i % 3) + j] - mean[j]);
  }
  const axes = eigenvectors(spread);
  const extents = axes.map((axis) => {
    let [low, high] = [Infinity, -Infinity];
    for (let i = 0; i < count; i++) {
      low = Math.min(low, along(axis, points, i));
      high = Math.max(high, along(axis, points, i));
    }
    return { middle: (low + high) / 2, half: (high - low) / 2 };
  });
  const halves = extents.map(({ half }) =>
    Math.max(half, 1e-6 * Math.max(...extents.map((e) => e.half))),
  );
  let squared = 0;
  for (let i = 0; i < count; i++) {
    let sum = 0;
    for (let j = 0; j < 3; j++)
      sum += ((along(axes[j], points, i) - extents[j].middle) / halves[j]) ** 2;
    squared = Math.max(squared, sum);
  }
  return {
    center: mean.map((_, i) => axes.reduce((sum, axis, j) => sum + extents[j].middle * axis[i], 0)),
    semiAxes: axes.map((axis, j) => axis.map((x) => x * halves[j] * Math.sqrt(squared))),
  };
}

/** The mean of exp(i w · x) over the unit ball, for |w| = z: 3 j₁(z) / z. */
function ballMean(z: number): number {
  if (z > 1) return (3 * (Math.sin(z) - z * Math.cos(z))) / z ** 3;
  let [term, sum] = [1, 0];
  for (let n = 0; n < 9; n++) {
    sum += term;
    term *= -(z * z) / ((2 * n + 2) * (2 * n + 5));
  }
  return sum;
}

/**
 * Picks plane waves until every other one is, around `points`, within `accuracy` (rms) of a sum of
 * them. This is a pivoted Cholesky factorisation of their Gram matrix over an ellipsoid, so it fits any
 * set of directions, and its rank follows the size of the body in wavelengths.
 */
export async function chooseSkeleton(
  directions: Float64Array,
  points: Float64Array,
  wavenumber: number,
  accuracy: number,
  signal?: AbortSignal,
): Promise<Skeleton> {
  const count = directions.length / 3;
  const { center, semiAxes } = enclosingEllipsoid(points);
  const everything = { chosen: Array.from({ length: count }, (_, i) => i), center };
  if (accuracy < FINEST) return everything;
  const w = directions.map(
    (_, i) => wavenumber * along(semiAxes[i % 3], directions, Math.floor(i / 3)),
  );

  const residuals = new Float64Array(count).fill(1);
  const chosen: number[] = [];
  const columns: Float64Array[] = [];
  const pause = createPause(signal);
  for (;;) {
    const pivot = residuals.reduce((best, value, i) => (value > residuals[best] ? i : best), 0);
    if (residuals[pivot] <= accuracy ** 2) break;
    if (chosen.length > 0.8 * count || count * chosen.length > MAX_WEIGHTS) return everything;
    const [x, y, z] = w.subarray(3 * pivot, 3 * pivot + 3);
    const column = residuals.map((_, i) =>
      ballMean(Math.sqrt((w[3 * i] - x) ** 2 + (w[3 * i + 1] - y) ** 2 + (w[3 * i + 2] - z) ** 2)),
    );
    for (const earlier of columns) subtractMultiple(column, earlier[pivot], earlier);
    const scale = 1 / Math.sqrt(residuals[pivot]);
    for (let i = 0; i < count; i++) {
      column[i] *= scale;
      residuals[i] -= column[i] ** 2;
    }
    chosen.push(pivot);
    columns.push(column);
    await pause();
  }

  // Back substitution turns the factor into interpolation weights, in place.
  const triangle = columns.map((column) => chosen.map((pivot) => column[pivot]));
  await forEachSliced(chosen.length, signal, (step) => {
    const j = chosen.length - 1 - step;
    for (let later = j + 1; later < chosen.length; later++)
      subtractMultiple(columns[j], triangle[j][later], columns[later]);
    for (let i = 0; i < count; i++) columns[j][i] /= triangle[j][j];
  });
  return { chosen, weights: columns, center };
}

function subtractMultiple(y: Float64Array, factor: number, x: Float64Array): void {
  for (let i = 0; i < y.length; i++) y[i] -= factor * x[i];
}
