import { evaluatePatch, type Patch } from '@scatterwave/geometry-patches';
import { addScaled, cross, dot, norm, subtract, type Vec3, vectorAt } from '@scatterwave/support';

export interface Approach {
  readonly point: Vec3;
  readonly distance: number;
}

/**
 * Where two patches come closest near the given (u, v) of each, with all four parameters kept
 * within ±bound. Levenberg-Marquardt steps on a(u, v) - b(s, t).
 */
export function closestApproach(
  a: Patch,
  b: Patch,
  start: readonly number[],
  bound: number,
): Approach {
  const evaluate = (wanted: readonly number[]) => {
    const at = wanted.map((x) => Math.max(-bound, Math.min(bound, x)));
    const onA = evaluatePatch(a, at[0], at[1]);
    const onB = evaluatePatch(b, at[2], at[3]);
    const residual = subtract(onA.point, onB.point);
    const columns = [onA.du, onA.dv, onB.du, onB.dv].map((column, k) =>
      addScaled([0, 0, 0], k < 2 ? 1 : -1, column),
    );
    return { at, residual, columns, point: vectorAt(onA.point, 0), distance: norm(residual) };
  };
  let best = evaluate(start);
  let damping = 1e-4;
  for (let step = 0; step < 60 && damping < 1e3; step++) {
    const { at, residual } = best;
    // A parameter that presses against its bound takes no part.
    const columns = best.columns.map(
      (column, k): Vec3 =>
        Math.abs(at[k]) === bound && at[k] * dot(column, residual) < 0 ? [0, 0, 0] : column,
    );
    const scale = columns.reduce((sum, column) => sum + dot(column, column), 0);
    if (scale === 0 || best.distance ** 2 < 1e-26 * scale) break;
    const pull = solveDamped(columns, damping * scale, residual);
    const trial = evaluate(at.map((x, k) => x - dot(columns[k], pull)));
    if (!(trial.distance < best.distance)) {
      damping *= 10;
      continue;
    }
    const hasStalled = trial.distance > 0.9999 * best.distance && damping < 1e-6;
    best = trial;
    damping = Math.max(damping / 10, 1e-14);
    if (hasStalled) break;
  }
  return best;
}

/** Solves (J Jᵀ + shift I) x = right by Cramer's rule; J has the given columns. */
function solveDamped(columns: readonly Vec3[], shift: number, right: Vec3): Vec3 {
  const unit: Vec3[] = [
    [shift, 0, 0],
    [0, shift, 0],
    [0, 0, shift],
  ];
  const [p, q, r] = unit.map((row, i) =>
    columns.reduce((sum, column) => addScaled(sum, column[i], column), row),
  );
  const determinant = dot(p, cross(q, r));
  return [
    dot(right, cross(q, r)) / determinant,
    dot(right, cross(r, p)) / determinant,
    dot(right, cross(p, q)) / determinant,
  ];
}
