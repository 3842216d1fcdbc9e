// The public functions, over whatever the platform offers.
import {
  checkBackend,
  checkMemoryLimit,
  checkThreads,
  checkWatchers,
  invalidArgument,
} from '@scatterwave/support';
import {
  checkCoordinates,
  checkDensity,
  checkOptions,
  checkPhase,
  checkSources,
  checkUnitVectors,
  DENSITY_KEYS,
  readTolerance,
  readWavenumber,
  SOURCE_KEYS,
} from '../input.js';
import { toColumns } from '../plan/columns.js';
import { directScheme, type GreenFunction } from '../plan/layout.js';
import { identityOrder, pack, padToPackets } from '../plan/packets.js';
import { moveTo } from '../plan/work.js';
import { platform } from '../platform/node.js';
import type { Backend } from '../scheme.js';
import type {
  DirectSumOptions,
  FarFieldPlanOptions,
  Field,
  Plan,
  PlanOptions,
  WithGradient,
} from '../types.js';
import { fieldOf, makeBatch } from './batch.js';
import { FastPlan } from './fast-plan.js';
import { checkFits, leastBytes } from './memory.js';
import { Runner } from './run.js';

const PLAN_KEYS = [...SOURCE_KEYS, 'tolerance', 'memoryLimit'];

function chooseBackend({
  backend = 'auto',
  threads = platform.cores(),
}: Partial<PlanOptions>): Promise<Backend> {
  return platform.backend(checkBackend(backend), checkThreads(threads));
}

async function planFor(
  options: PlanOptions | FarFieldPlanOptions,
  kernel: GreenFunction,
  targets: Float64Array,
): Promise<Plan> {
  const { sources, normals, memoryLimit = platform.memory() } = options;
  const tolerance = readTolerance(options.tolerance);
  checkMemoryLimit(memoryLimit);
  checkPhase(
    kernel.wavenumber.re,
    [sources, kernel.farField ? new Float64Array(3) : targets],
    tolerance,
  );
  checkWatchers(options);
  checkFits(
    leastBytes({ sourceCount: sources.length / 3, targetCount: targets.length / 3 }),
    memoryLimit,
  );
  // Copied before the first wait, so that the caller may change the arrays at once.
  const copies = [toColumns(sources, normals), padToPackets(targets)] as const;
  const settings = { ...kernel, tolerance, memoryLimit, backend: await chooseBackend(options) };
  return FastPlan.create(settings, ...copies, options);
}

/**
 * Plans u(x) = Σ charges_j G(x, y_j) + dipoles_j ∂G(x, y_j)/∂n_j at the targets x, where
 * G = exp(ik|x - y|) / (4π|x - y|). A source with exactly a target's coordinates is left out there.
 */
export async function createPlan(options: PlanOptions): Promise<Plan> {
  checkOptions("createPlan's argument", options, [...PLAN_KEYS, 'targets']);
  const { sources, normals, targets = sources } = options;
  checkSources(sources, normals);
  checkCoordinates('targets', targets);
  const kernel = { wavenumber: readWavenumber(options.wavenumber), farField: false };
  return planFor(options, kernel, targets);
}

/**
 * Plans the far field of the same sum: u(r d) tends to f(d) exp(ikr) / r, and a result's
 * `potential` is f(d) = Σ (charges_j - ik d·n_j dipoles_j) exp(-ik d·y_j) / 4π.
 */
export async function createFarFieldPlan(options: FarFieldPlanOptions): Promise<Plan> {
  checkOptions("createFarFieldPlan's argument", options, [...PLAN_KEYS, 'directions']);
  checkSources(options.sources, options.normals);
  checkUnitVectors('directions', options.directions, 1e-3);
  const wavenumber = readWavenumber(options.wavenumber);
  if (wavenumber.im !== 0)
    throw invalidArgument('A damped wave has no far field. Pass a real wavenumber.');
  // A length that is off by 1e-6 would shift the phases of a large body.
  const directions = new Float64Array(options.directions.length);
  for (let i = 0; i < directions.length; i += 3) {
    const [x, y, z] = [options.directions[i], options.directions[i + 1], options.directions[i + 2]];
    const length = Math.sqrt(x * x + y * y + z * z);
    [directions[i], directions[i + 1], directions[i + 2]] = [x / length, y / length, z / length];
  }
  return planFor(options, { wavenumber, farField: true }, directions);
}

/** The sum of `createPlan`, term by term in double precision. It takes sources × targets steps. */
export function directSum(
  options: DirectSumOptions & { readonly gradient: true },
): Promise<Field & WithGradient>;
export function directSum(options: DirectSumOptions): Promise<Field>;
export async function directSum(options: DirectSumOptions): Promise<Field> {
  checkOptions("directSum's argument", options, [...SOURCE_KEYS, ...DENSITY_KEYS, 'targets']);
  const { sources, normals, targets = sources, signal, onProgress } = options;
  checkSources(sources, normals);
  checkCoordinates('targets', targets);
  checkDensity(options, sources.length / 3, normals !== undefined);
  const kernel = { wavenumber: readWavenumber(options.wavenumber), farField: false };
  checkPhase(kernel.wavenumber.re, [sources, targets], 1e-2);
  checkWatchers(options);
  const [columns, padded] = [toColumns(sources, normals), padToPackets(targets)];
  const batch = makeBatch(
    [options],
    identityOrder(columns.sourceCount),
    1,
    (n) => new Float64Array(n),
  );
  const backend = await chooseBackend(options);
  const packets = pack(padded, backend.memory);
  const runner = new Runner(backend, directScheme(kernel, columns, packets, backend.memory));
  const strengths = moveTo(backend.memory, batch.strengths);
  const sums = await runner.run({ ...batch, strengths }, { signals: [signal], onProgress });
  return fieldOf(batch, sums, packets.order, 0);
}
