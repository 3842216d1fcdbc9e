// The timed sums: charges and dipoles of random strength, on the unit sphere at 12 points to the
// wavelength of its diameter along each edge of a cube's faces.
import { createPlan } from '@scatterwave/ifgf';
import { type Cloud, cubedSphere, randomCloud, randomComplex } from '@scatterwave/test-fixtures';
import { peakMegabytes, timed } from '../stopwatch.js';
import { sampledError } from './sampled-error.js';

export interface Case {
  readonly title: string;
  readonly wavelengths?: number;
  readonly tolerance?: number;
  readonly threads?: number;
  readonly densities?: number;
  readonly gradient?: boolean;
  readonly normalDerivative?: boolean;
  readonly backend?: 'ts';
  readonly simd?: 'avx2' | 'baseline';
  readonly cloud?: (count: number) => Cloud;
  /** The case whose time this one's is also divided by. */
  readonly against?: string;
}

export const SUMS: Record<string, Case> = {
  '16': { title: '16λ, 1e-3' },
  '16-1e-4': { title: '16λ, 1e-4', tolerance: 1e-4 },
  '16-1e-5': { title: '16λ, 1e-5', tolerance: 1e-5 },
  '16-1e-6': { title: '16λ, 1e-6', tolerance: 1e-6 },
  '16-1e-10': { title: '16λ, 1e-10', tolerance: 1e-10 },
  '32': { title: '32λ', wavelengths: 32 },
  '64': { title: '64λ', wavelengths: 64, against: '32' },
  cap: {
    title: 'half the points in a 1% cap',
    cloud: (count) => randomCloud('cap', count, 1),
    against: '16',
  },
  many: { title: '8 densities', densities: 8, against: '16' },
  gradient: { title: 'with gradients', gradient: true, against: '16' },
  normal: { title: 'with normal derivatives', normalDerivative: true, against: '16' },
  threads: { title: '2 threads', threads: 2, against: '16' },
  avx2: { title: 'AVX2', simd: 'avx2', against: '16' },
  baseline: { title: 'portable SIMD', simd: 'baseline' },
  ts: { title: 'TypeScript', backend: 'ts' },
  'ts-threads': { title: 'TypeScript, 2 threads', backend: 'ts', threads: 2, against: 'ts' },
};

export interface SumTiming {
  readonly points: number;
  /** The first plan of the process, which also compiles the planner, and then a second one. */
  readonly planSeconds: readonly [first: number, second: number];
  readonly seconds: number;
  /** To the time of the case that this one is set against. */
  readonly ratio: number | undefined;
  readonly error: number;
  readonly planMegabytes: number;
  readonly peakMegabytes: number;
}

/** A sum is repeated this often, or until it has taken this long, and its best time counts. */
const MOST_RUNS = 6;
const ENOUGH_SECONDS = 12;
/** A ratio is the median of at least this many rounds, and of more until this long has passed. */
const FEWEST_ROUNDS = 3;
const RATIO_SECONDS = 40;

/** The cap on the kernels that the benchmark was started with. */
const GIVEN_SIMD = process.env.SCATTERWAVE_SIMD ?? '';

function prepare(entry: Case) {
  const { wavelengths = 16, tolerance = 1e-3, threads = 1, densities = 1, gradient } = entry;
  const { normalDerivative } = entry;
  const side = 12 * wavelengths;
  const points = 6 * side * side;
  const { points: sources, normals } = entry.cloud?.(points) ?? cubedSphere(side);
  const targetNormals = normalDerivative ? normals : undefined;
  const geometry = { sources, normals, targetNormals, wavenumber: Math.PI * wavelengths };
  const strengths = Array.from({ length: densities }, (_, i) => ({
    charges: randomComplex(points, 2 * i),
    dipoles: randomComplex(points, 2 * i + 1),
    gradient,
    normalDerivative,
  }));
  const makePlan = () => {
    process.env.SCATTERWAVE_SIMD = entry.simd ?? GIVEN_SIMD;
    return createPlan({ ...geometry, tolerance, threads, backend: entry.backend ?? 'native' });
  };
  return { points, geometry, strengths, makePlan };
}

/**
 * A machine's speed drifts, and the best of many short runs finds a quieter moment than a long run
 * can. So the two sums take turns, for about equally long.
 */
async function ratioOf(sum: () => Promise<unknown>, other: Case): Promise<number> {
  const { strengths, makePlan } = prepare(other);
  const plan = await makePlan();
  const otherSum = () => plan.applyMany(strengths);
  await otherSum();
  const ratios: number[] = [];
  for (let passed = 0; ratios.length < FEWEST_ROUNDS || passed < RATIO_SECONDS; ) {
    const { seconds } = await timed(sum);
    let [runs, otherSeconds] = [0, 0];
    for (; otherSeconds < 0.8 * seconds; runs++) otherSeconds += (await timed(otherSum)).seconds;
    ratios.push((runs * seconds) / otherSeconds);
    passed += seconds + otherSeconds;
  }
  plan.dispose();
  ratios.sort((a, b) => a - b);
  return (ratios[(ratios.length - 1) >> 1] + ratios[ratios.length >> 1]) / 2;
}

export async function measureSum(entry: Case): Promise<SumTiming> {
  const { points, geometry, strengths, makePlan } = prepare(entry);
  const { result: plan, seconds: firstPlan } = await timed(makePlan);
  const sum = () => plan.applyMany(strengths);
  const first = await timed(sum);
  const peak = peakMegabytes();
  const times = [first.seconds];
  while (times.length < MOST_RUNS && times.length * first.seconds < ENOUGH_SECONDS) {
    times.push((await timed(sum)).seconds);
  }
  const ratio = entry.against ? await ratioOf(sum, SUMS[entry.against]) : undefined;
  plan.dispose();
  return {
    points,
    planSeconds: [firstPlan, (await timed(makePlan)).seconds],
    seconds: Math.min(...times),
    ratio,
    error: await sampledError(first.result[0], geometry, strengths[0]),
    planMegabytes: plan.info.bytes / 1e6,
    peakMegabytes: peak,
  };
}
