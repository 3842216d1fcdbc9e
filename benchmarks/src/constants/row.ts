// What one change did, over the jobs whose result it changed.
import type { Score } from './solve-job.js';

export interface Run {
  /** Nothing if the solve failed or ran out of time. */
  readonly result?: Score;
  readonly work: number;
}

/** One job with the usual constants, and with one of them changed. */
export interface Pair {
  readonly seed: number;
  readonly before: Run;
  readonly after: Run;
}

export const EFFECT_COLUMNS = [
  'changed',
  'error / tolerance',
  'error / estimate',
  'misses',
  'work',
];

/** A solve on one thread repeats exactly, so any difference is the constant's doing. */
const differs = ({ before, after }: Pair) =>
  before.work !== after.work || JSON.stringify(before.result) !== JSON.stringify(after.result);

function missOf({ seed, after: { result } }: Pair): string[] {
  if (!result) return [`${seed} unfinished`];
  if (!result.converged) return [`${seed} gives up`];
  return result.overTolerance > 1 ? [`${seed} wrong`] : [];
}

/** The cells under `EFFECT_COLUMNS`, from those of the jobs `tried` that read the constant. */
export function effectCells(pairs: readonly Pair[], tried: number): string[] {
  if (pairs.length === 0) return [tried > 0 ? 'not read' : 'not tried', '', '', '', ''];
  const changed = pairs.filter(differs);
  const count = `${changed.length} of ${pairs.length}`;
  const misses = changed.flatMap(missOf).join(', ');
  const finished = changed.filter(({ after }) => after.result);
  if (finished.length === 0) return [count, '', '', misses, ''];
  const worst = (key: 'overTolerance' | 'overEstimate') =>
    (['before', 'after'] as const)
      .map((side) => Math.max(...finished.map((pair) => pair[side].result?.[key] ?? 0)).toFixed(2))
      .join(' → ');
  const work = (side: 'before' | 'after') =>
    finished.reduce((sum, pair) => sum + pair[side].work, 0);
  const relativeWork = (work('after') / work('before')).toFixed(2);
  return [count, worst('overTolerance'), worst('overEstimate'), misses, relativeWork];
}
