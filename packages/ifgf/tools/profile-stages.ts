// Prints, for each stage of the benchmark's 16λ sum on one thread, its useful floating-point operations
// and their share of the core's measured peak. Empty lanes, conversions and shuffles are not useful.
//   pnpm profile-stages [TOLERANCE]
import { execFileSync } from 'node:child_process';
import { inSlices } from '@scatterwave/support';
import { cubedSphere, randomComplex } from '@scatterwave/test-fixtures';
import { fastLayout } from '../src/plan/layout.js';
import { platform } from '../src/platform/node.js';
import { type Coaxial, RUN, type Scheme, SHIFT, STEP, StepKind, TASK } from '../src/scheme.js';
import { makeBatch } from '../src/sum/batch.js';
import { Runner } from '../src/sum/run.js';
import { WHOLE } from '../src/waves/coaxial.js';
import { momentCount } from '../src/waves/expansion.js';

const ROUNDS = 7;
/** The offset and its length 9, the dipole's cosine 6, the wave 20, the strength 8 and the sum 8. */
const PER_PAIR = 51;
/** A harmonic takes 5, and 9 more for its slope. Each is added to a complex sum, at 4. */
const PER_MOMENT = 22;
const PER_LOCAL = 9;

const FLAGS = {
  avx512: ['-mavx512f', '-mavx512dq', '-mavx512vl', '-mavx512bw', '-mfma'],
  avx2: ['-mavx2', '-mfma'],
  baseline: [],
  none: [],
};

function measurePeak(simd: keyof typeof FLAGS): number {
  const flags = ['-O3', '-std=c++17', '-ffp-contract=fast', '-I../../native', '-DSW_ISA=peak'];
  execFileSync('c++', [...flags, ...FLAGS[simd], 'tools/peak.cc', '-o', '.turbo/peak']);
  return Number(execFileSync('.turbo/peak', { encoding: 'utf8' }));
}

/** Two swaps of real factors and two turns, on complex terms. The inner swap needs only some orders. */
function rotationOperations(order: number, orders: number): number {
  let count = 0;
  for (let l = 1; l <= order; l++) {
    count += 4 * (l * l + l + 1) * (1 + Math.min(1, orders / (l + 1))) + 2 * 12 * l;
  }
  return count;
}

function translationOperations({ ranks }: Coaxial, from: number, to: number): number {
  let count = rotationOperations(from, ranks.length) + rotationOperations(to, ranks.length);
  for (let m = 0; m < Math.min(from + 1, to + 1, ranks.length); m++) {
    const [inputs, outputs] = [from + 1 - m, to + 1 - m];
    const entries = ranks[m] === WHOLE ? inputs * outputs : ranks[m] * (inputs + outputs);
    count += (m === 0 ? 8 : 16) * entries;
  }
  return count + 2 * momentCount(to);
}

const records = (numbers: Int32Array, size: number, first = 0, end = numbers.length / size) =>
  Array.from({ length: end - first }, (_, i) => [
    ...numbers.subarray(size * (first + i), size * (first + i + 1)),
  ]);

const sumOf = (list: number[][], value: (record: number[]) => number): number =>
  list.reduce((sum, record) => sum + value(record), 0);

function operationsOf(scheme: Scheme, [kind, tier, firstTask, endTask]: number[]): number {
  return sumOf(records(scheme.tasks, TASK, firstTask, endTask), ([first, end, from, to]) => {
    if (kind === StepKind.direct) {
      return PER_PAIR * (end - first) * sumOf(records(scheme.runs, RUN, from, to), (run) => run[1]);
    }
    if (kind === StepKind.translate) {
      return sumOf(
        records(scheme.shifts, SHIFT, from, to),
        ([table, a, b, firstPair, endPair]) =>
          (endPair - firstPair) * translationOperations(scheme.coaxials[table], a, b),
      );
    }
    const each = kind === StepKind.leaves ? PER_MOMENT : PER_LOCAL;
    return each * (end - first) * momentCount(scheme.tiers[tier].order);
  });
}

const { points, normals } = cubedSphere(12 * 16);
const backend = await platform.backend('native', 1);
const kernel = { wavenumber: { re: 16 * Math.PI, im: 0 }, farField: false };
const geometry = { sources: points, normals, targets: points.slice() };
const planning = fastLayout(kernel, geometry, Number(process.argv[2] ?? 1e-3), backend);
const { scheme, order } = await inSlices(planning, () => {});
const [charges, dipoles] = [0, 1].map((seed) => randomComplex(order.length, seed));
const batch = makeBatch([{ charges, dipoles }], order, 1, (length) => new Float64Array(length));
const peak = measurePeak(backend.simd) / (scheme.single ? 1 : 2);

console.log(`${backend.simd}, ${scheme.single ? 'single' : 'double'} precision`);
console.log(`peak: ${(peak / 1e9).toFixed(0)} GFLOP/s\n`);
console.log('| stage | GFLOP | ms | share of the peak |\n| --- | --- | --- | --- |');
const STAGES = ['leaves', 'translate', 'locals', 'direct'] as const;
for (const stages of [...STAGES.map((stage) => [stage]), STAGES]) {
  const steps = records(scheme.steps, STEP).filter(([kind]) =>
    stages.some((stage) => StepKind[stage] === kind),
  );
  const runner = new Runner(backend, { ...scheme, steps: Int32Array.from(steps.flat()) });
  let seconds = Number.POSITIVE_INFINITY;
  for (let round = 0; round < ROUNDS; round++) {
    const start = process.cpuUsage();
    await runner.run(batch, { signals: [] });
    const { user, system } = process.cpuUsage(start);
    seconds = Math.min(seconds, (user + system) / 1e6);
  }
  const operations = sumOf(steps, (step) => operationsOf(scheme, step));
  const share = `${((100 * operations) / seconds / peak).toFixed(0)}%`;
  const cells = [(operations / 1e9).toFixed(2), (1e3 * seconds).toFixed(0), share];
  console.log(`| ${stages.length > 1 ? 'all' : stages[0]} | ${cells.join(' | ')} |`);
}
