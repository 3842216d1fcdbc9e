// Checks plans against the direct sum on every mix of cloud, strengths, targets and frequency.
import { parseArgs } from 'node:util';
import { createPlan } from '@scatterwave/ifgf';
import {
  CLOUD_KINDS,
  type CloudKind,
  randomCloud,
  randomComplex,
} from '@scatterwave/test-fixtures';
import { printHead, printRow } from '../table.js';
import { sampledError } from './sampled-error.js';

const WAVELENGTHS = [0, 0.01, 1, 8, 64];

/** Targets for a cloud, which is about 2 across. */
function targetSets(kind: CloudKind, count: number): (Float64Array | undefined)[] {
  const centre = kind === 'remote' ? 2e6 : 0;
  const around = (radius: number, offset: number): Float64Array =>
    randomCloud('sphere', count, 3).points.map((value) => centre + offset + radius * value);
  return [undefined, randomCloud(kind, count, 2).points, around(2.5, 0), around(3, 100)];
}

/** Each error as a share of the tolerance, and whether the plan interpolated and summed again. */
async function* trials(kind: CloudKind, count: number, tolerance: number) {
  const { points: sources, normals } = randomCloud(kind, count, 1);
  const [charges, dipoles] = [1, 2].map((seed) => randomComplex(count, seed));
  for (const wavelengths of WAVELENGTHS) {
    for (const [place, targets] of targetSets(kind, count).entries()) {
      const geometry = { sources, normals, targets, wavenumber: Math.PI * wavelengths };
      const plan = await createPlan({ ...geometry, tolerance });
      // In their own plane, dipoles have a gradient but no potential to be relatively right about.
      const alone = kind === 'plate' && place < 2 ? [] : [{ dipoles }];
      for (const density of [{ charges }, ...alone, { charges, dipoles, gradient: true }]) {
        let passes = 0;
        const field = await plan.apply(density, {
          onProgress: ({ stage, fraction }) => {
            if (stage === 'summing' && fraction === 1) passes++;
          },
        });
        const share = (await sampledError(field, geometry, density)) / tolerance;
        yield { share, interpolated: plan.info.levels > 0, repeated: passes > 1 };
      }
      plan.dispose();
    }
  }
}

/** Usage: npm run sweep -- [TOLERANCE...] [--points N]. Fails if any sum misses its tolerance. */
export async function runSweep(args: string[]): Promise<void> {
  const options = { points: { type: 'string', default: '20000' } } as const;
  const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
  const tolerances =
    positionals.length > 0 ? positionals.map(Number) : [1e-2, 1e-3, 1e-4, 1e-6, 1e-8, 1e-10];
  printHead(['tolerance', 'sums', 'interpolated', 'repeated', 'worst error / tolerance', 'on']);
  for (const tolerance of tolerances) {
    const results = [];
    for (const kind of CLOUD_KINDS) {
      for await (const trial of trials(kind, Number(values.points), tolerance))
        results.push({ kind, ...trial });
    }
    const worst = results.reduce((a, b) => (b.share > a.share || Number.isNaN(b.share) ? b : a));
    const counts = [
      results,
      results.filter((r) => r.interpolated),
      results.filter((r) => r.repeated),
    ];
    const cells = [
      tolerance.toExponential(),
      ...counts.map(({ length }) => length),
      worst.share.toFixed(2),
      worst.kind,
    ];
    printRow(cells);
    if (!(worst.share <= 1)) process.exitCode = 1;
  }
}
