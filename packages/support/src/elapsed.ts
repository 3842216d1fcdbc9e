/** The times of one run of a job, in seconds. */
export interface TimedRun {
  readonly frequency: number;
  /** `endedAt` is on a clock that all runs share. */
  readonly seconds: { setup: number; solve: number; outputs: number; endedAt?: number };
}

/**
 * The seconds during which any of some runs was at work. Those of one frequency follow each other,
 * but frequencies may be solved side by side. A run with no `endedAt` counts in full.
 */
export function elapsedSeconds(runs: readonly TimedRun[]): number {
  const spans = new Map<number, { length: number; end: number }>();
  let total = 0;
  for (const { frequency, seconds } of runs) {
    const own = seconds.setup + seconds.solve + seconds.outputs;
    if (seconds.endedAt === undefined) {
      total += own;
    } else {
      const { length, end } = spans.get(frequency) ?? { length: 0, end: -Infinity };
      spans.set(frequency, { length: length + own, end: Math.max(end, seconds.endedAt) });
    }
  }
  let coveredFrom = Infinity;
  for (const { length, end } of [...spans.values()].sort((a, b) => b.end - a.end)) {
    total += Math.max(0, length - Math.max(0, end - coveredFrom));
    coveredFrom = Math.min(coveredFrom, end - length);
  }
  return total;
}
