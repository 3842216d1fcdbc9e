// How much memory a plan takes.

import { describeType, invalidArgument } from '@scatterwave/support';
import { fail } from '../errors.js';
import { checkOptions, readTolerance } from '../input.js';
import { FINEST_SINGLE_WAVES } from '../plan/parameters.js';
import type { Backend, Scheme } from '../scheme.js';
import { poolBytes } from './run.js';

/** Bytes of a scheme's own arrays, and those that each density adds during an evaluation. */
export function bytesOf(scheme: Scheme): { fixed: number; perDensity: number } {
  const arrays = [
    ...Object.values(scheme),
    ...scheme.coaxials.map(({ factors }) => factors),
  ].filter((value) => ArrayBuffer.isView(value));
  const targetCount = scheme.targets.length / 3;
  // The two orders, and the exposures.
  const bookkeeping = 4 * scheme.sourceCount + 8 * targetCount;
  return {
    fixed: arrays.reduce((sum, array) => sum + array.byteLength, bookkeeping),
    perDensity: poolBytes(scheme) + 32 * scheme.sourceCount + 16 * targetCount,
  };
}

/** The sizes of a planned sum. */
export interface PlanSize {
  readonly sourceCount: number;
  readonly targetCount: number;
  readonly tolerance?: number | undefined;
  /** As in `plan.info`. The default is 'native'. */
  readonly backend?: Backend['name'] | undefined;
}

/** What a plan takes whatever its geometry: the points, the strengths and the sums. */
export const leastBytes = ({ sourceCount, targetCount }: PlanSize): number =>
  84 * sourceCount + 47 * targetCount;

/**
 * A rough `plan.info.bytes` without planning, for points on a surface at eight or more to the
 * wavelength.
 */
export function estimatePlanBytes(size: PlanSize): number {
  checkOptions('The size', size, ['sourceCount', 'targetCount', 'tolerance', 'backend']);
  for (const name of ['sourceCount', 'targetCount'] as const) {
    if (size[name] >= 0) continue;
    throw invalidArgument(`${name} is ${describeType(size[name])}. Pass a number of points.`);
  }
  const tolerance = readTolerance(size.tolerance);
  const { sourceCount, targetCount, backend = 'native' } = size;
  if (!['native', 'ts'].includes(backend)) {
    throw invalidArgument(`backend is ${describeType(backend)}. Pass 'native' or 'ts'.`);
  }
  // Fitted to spheres. Expansions grow with the square of the digits, but their boxes hold more points.
  const single = backend === 'native' && tolerance >= FINEST_SINGLE_WAVES;
  const expansions = single ? 45 : Math.max(75, -27 * Math.log10(tolerance) - 20);
  return Math.round(
    leastBytes(size) + (10 + expansions) * (sourceCount + targetCount) + 15 * targetCount,
  );
}

export function checkFits(bytes: number, limit: number): void {
  if (bytes <= limit) return;
  const shown = (amount: number): string =>
    amount < 1e9 ? `${(amount / 1e6).toPrecision(3)} MB` : `${(amount / 1e9).toPrecision(3)} GB`;
  throw fail(
    'TOO_LARGE',
    `The plan needs about ${shown(bytes)}, and ${shown(limit)} is available. ` +
      'Use fewer points, a looser tolerance or more memory.',
  );
}
