// How much memory a plan takes.

import { describeType, invalidArgument } from '@scatterwave/support';
import { fail } from '../errors.js';
import { checkOptions, readTolerance } from '../input.js';
import { FINEST_SINGLE } from '../plan/parameters.js';
import type { Backend, Scheme } from '../scheme.js';
import { poolBytes } from './run.js';

/** Bytes of a scheme's own arrays, and those that each density adds during an evaluation. */
export function bytesOf(scheme: Scheme, backend: Backend): { fixed: number; perDensity: number } {
  const arrays = Object.values(scheme).filter((value) => ArrayBuffer.isView(value));
  const targetCount = scheme.targets.length / 3;
  // The two orders, and the bounds of packets.
  const bookkeeping = 4 * scheme.sourceCount + 7 * targetCount;
  return {
    fixed: arrays.reduce((sum, array) => sum + array.byteLength, bookkeeping),
    perDensity: poolBytes(scheme, backend) + 32 * scheme.sourceCount + 16 * targetCount,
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
  // Fitted to spheres. Cones come in batches of a fixed size, so only their precision matters.
  const cones = sourceCount * (45 + 8e6 / (sourceCount + 2e4));
  // TypeScript keeps cones that were laid out for single precision in double.
  const widening = tolerance < FINEST_SINGLE ? 1.35 : backend === 'ts' ? 2.5 : 1;
  return Math.round(leastBytes(size) + 30 * targetCount + widening * cones);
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
