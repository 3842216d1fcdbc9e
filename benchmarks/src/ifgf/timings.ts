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
  readonly backend?: 'ts';
  readonly simd?: 'avx2' | 'baseline';
  readonly cloud?: (count: number) => Cloud;
  /** The case whose time this one's is also divided by. */
  readonly against?: string;
}

export const SUMS: Record<string, Case> = {
  '16': { title: '16λ, 1e-3' },
  '16-1e-4': { title: '16λ, 1e-4', tolerance: 1e-4, against: '16' },
  '16-1e-6': { title: '16λ, 1e-6', tolerance: 1e-6, against: '16' },
  '16-1e-10': { title: '16λ, 1e-10', tolerance: 1e-10, against: '16' },
  '32': { title: '32λ', wavelengths: 32, against: '16' },
  '64': { title: '64λ', wavelengths: 64, against: '32' },
  cap: {
    title: 'half the points in a 1% cap',
    cloud: (count) => randomCloud('cap', count, 1),
    against: '16',
  },
  many: { title: '8 densities', densities: 8, against: '16' },
  gradient: { title: 'with gradients', gradient: true, against: '16' },
  threads: { title: '2 threads', threads: 2, against: '16' },
  avx2: { title: 'AVX2', simd: 'avx2', against: '16' },
  baseline: { title: 'portable SIMD', simd: 'baseline', against: '16' },
  ts: { title: 'TypeScript', backend: 'ts', against: '16' },
  'ts-threads': { title: 'TypeScript, 2 threads', backend: 'ts', threads: 2, against: 'ts' },
};

export interface SumTiming {
  readonly points: number;
  /** The first plan of the process, which also compiles the planner, and then a second one. */
  readonly planSeconds: readonly [first: number, second: number];
  readonly seconds: number;
  readonly error: number;
  readonly planMegabytes: number;
  readonly peakMegabytes: number;
}

/** A sum is repeated this often, or until it has taken this long, and its best time counts. */
const MOST_RUNS = 6;
const ENOUGH_SECONDS = 12;

export async function measureSum(entry: Case): Promise<SumTiming> {
  const { wavelengths = 16, tolerance = 1e-3, threads = 1, densities = 1, gradient } = entry;
  if (entry.simd) process.env.SCATTERWAVE_SIMD = entry.simd;
  const side = 12 * wavelengths;
  const points = 6 * side * side;
  const { points: sources, normals } = entry.cloud?.(points) ?? cubedSphere(side);
  const geometry = { sources, normals, wavenumber: Math.PI * wavelengths };
  const strengths = Array.from({ length: densities }, (_, i) => ({
    charges: randomComplex(points, 2 * i),
    dipoles: randomComplex(points, 2 * i + 1),
    gradient,
  }));
  const makePlan = () =>
    createPlan({ ...geometry, tolerance, threads, backend: entry.backend ?? 'native' });
  const { result: plan, seconds: firstPlan } = await timed(makePlan);
  const first = await timed(() => plan.applyMany(strengths));
  const peak = peakMegabytes();
  const times = [first.seconds];
  while (times.length < MOST_RUNS && times.length * first.seconds < ENOUGH_SECONDS) {
    times.push((await timed(() => plan.applyMany(strengths))).seconds);
  }
  plan.dispose();
  return {
    points,
    planSeconds: [firstPlan, (await timed(makePlan)).seconds],
    seconds: Math.min(...times),
    error: await sampledError(first.result[0], geometry, strengths[0]),
    planMegabytes: plan.info.bytes / 1e6,
    peakMegabytes: peak,
  };
}
