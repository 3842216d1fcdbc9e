import {
  createSolver,
  type IncidentField,
  type Solution,
  type SolverOptions,
} from '@scatterwave/helmholtz-solver';
import { cpuSeconds, peakMegabytes } from '../stopwatch.js';

/** The paper's ε: the largest relative error of the modulus, over complex values. */
export function modulusError(actual: Float64Array, exact: Float64Array): number {
  let largest = 0;
  for (let k = 0; k < exact.length; k += 2) {
    const ratio = Math.hypot(actual[k], actual[k + 1]) / Math.hypot(exact[k], exact[k + 1]);
    largest = Math.max(largest, Math.abs(ratio - 1));
  }
  return largest;
}

/** The largest error of the modulus, over the largest modulus. */
export function errorOverPeak(actual: Float64Array, exact: Float64Array): number {
  let [largest, peak] = [0, 0];
  for (let k = 0; k < exact.length; k += 2) {
    const modulus = Math.hypot(exact[k], exact[k + 1]);
    largest = Math.max(largest, Math.abs(Math.hypot(actual[k], actual[k + 1]) - modulus));
    peak = Math.max(peak, modulus);
  }
  return largest / peak;
}

/** A grid of points from a map of the unit square, ends included. */
export function planeGrid(
  [countA, countB]: readonly [number, number],
  place: (a: number, b: number) => readonly number[],
): Float64Array {
  const points = new Float64Array(3 * countA * countB);
  for (let j = 0; j < countB; j++) {
    for (let i = 0; i < countA; i++) {
      points.set(place(i / (countA - 1), j / (countB - 1)), 3 * (j * countA + i));
    }
  }
  return points;
}

export interface Run {
  readonly solution: Solution;
  /** CPU time of the set-up, the solve and the error estimate. */
  readonly seconds: number;
  /** CPU time, as the median over the iterations on the last mesh. */
  readonly secondsPerIteration: number;
  /** Of the process so far. */
  readonly megabytes: number;
}

/** A long run says where it is after each span of this many CPU seconds. */
const REPORT_SECONDS = 120;

export async function run(options: SolverOptions, incident: IncidentField): Promise<Run> {
  let steps: number[] = [];
  let stage = '';
  let last = 0;
  let reported = cpuSeconds();
  const onProgress = (progress: { stage: string; fraction: number }) => {
    const now = cpuSeconds();
    if (now > reported + REPORT_SECONDS) {
      reported = now;
      const share = `${Math.round(100 * progress.fraction)}%`;
      console.error(`${progress.stage} ${share}, ${steps.length} iterations, ${Math.round(now)} s`);
    }
    if (progress.stage === 'solve') {
      if (stage === 'solve') steps.push(now - last);
      else steps = [];
    }
    [stage, last] = [progress.stage, now];
  };
  const start = cpuSeconds();
  const solver = await createSolver(options);
  const solution = await solver.solve(incident, { onProgress }).finally(() => solver.dispose());
  const seconds = cpuSeconds() - start;
  const secondsPerIteration = steps.sort((a, b) => a - b)[steps.length >> 1] ?? Number.NaN;
  return { solution, seconds, secondsPerIteration, megabytes: peakMegabytes() };
}
