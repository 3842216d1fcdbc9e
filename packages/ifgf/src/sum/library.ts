// The public functions, over whatever the platform offers.
import {
  checkBackend,
  checkMemoryLimit,
  checkThreads,
  checkWatchers,
  invalidArgument,
} from '@scatterwave/support';
import {
  checkDensity,
  checkOptions,
  checkPhase,
  checkSources,
  checkTargets,
  checkUnitVectors,
  DENSITY_KEYS,
  readTolerance,
  readWavenumber,
  SOURCE_KEYS,
} from '../input.js';
import { directLayout, type Geometry, type GreenFunction } from '../plan/layout.js';
import { identityOrder } from '../plan/packets.js';
import { doubles } from '../plan/work.js';
import { platform } from '../platform/node.js';
import type { Backend } from '../scheme.js';
import type {
  DirectSumOptions,
  FarFieldPlanOptions,
  Field,
  Plan,
  PlanOptions,
  WithGradient,
  WithNormalDerivative,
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

/** Made before the first wait, so that the caller may change the arrays at once. */
const copyOf = ({ sources, normals, targets, targetNormals }: Geometry): Geometry => ({
  sources: new Float64Array(sources),
  normals: normals && new Float64Array(normals),
  targets: new Float64Array(targets),
  targetNormals: targetNormals && new Float64Array(targetNormals),
});

async function planFor(
  options: PlanOptions | FarFieldPlanOptions,
  kernel: GreenFunction,
  targets: Float64Array,
  targetNormals?: Float64Array,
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
  const geometry = copyOf({ sources, normals, targets, targetNormals });
  const hasTargetNormals = targetNormals !== undefined;
  const backend = await chooseBackend(options);
  const settings = { ...kernel, tolerance, memoryLimit, hasTargetNormals, backend };
  return FastPlan.create(settings, geometry, options);
}

/**
 * Plans u(x) = Σ charges_j G(x, y_j) + dipoles_j ∂G(x, y_j)/∂n_j at the targets x, where
 * G = exp(ik|x - y|) / (4π|x - y|). A source with exactly a target's coordinates is left out there.
 */
export async function createPlan(options: PlanOptions): Promise<Plan> {
  checkOptions("createPlan's argument", options, [...PLAN_KEYS, 'targets', 'targetNormals']);
  const { sources, normals, targetNormals, targets = sources } = options;
  checkSources(sources, normals);
  checkTargets(targets, targetNormals);
  const kernel = { wavenumber: readWavenumber(options.wavenumber), farField: false };
  return planFor(options, kernel, targets, targetNormals);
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
export function directSum(
  options: DirectSumOptions & { readonly normalDerivative: true },
): Promise<Field & WithNormalDerivative>;
export function directSum(options: DirectSumOptions): Promise<Field>;
export async function directSum(options: DirectSumOptions): Promise<Field> {
  checkOptions("directSum's argument", options, [
    ...SOURCE_KEYS,
    ...DENSITY_KEYS,
    'targets',
    'targetNormals',
  ]);
  const { sources, normals, targetNormals, targets = sources, signal, onProgress } = options;
  checkSources(sources, normals);
  checkTargets(targets, targetNormals);
  checkDensity(options, sources.length / 3, normals !== undefined, targetNormals !== undefined);
  const kernel = { wavenumber: readWavenumber(options.wavenumber), farField: false };
  checkPhase(kernel.wavenumber.re, [sources, targets], 1e-2);
  checkWatchers(options);
  const geometry = copyOf({ sources, normals, targets, targetNormals });
  const order = identityOrder(sources.length / 3);
  const batch = makeBatch([options], order, 1, (length) => new Float64Array(length));
  const backend = await chooseBackend(options);
  const { scheme, targetOrder } = directLayout(kernel, geometry, backend.memory);
  const strengths = doubles(backend.memory, batch.strengths.length);
  strengths.set(batch.strengths);
  const watch = { signals: [signal], onProgress };
  const sums = await new Runner(backend, scheme).run({ ...batch, strengths }, watch);
  return fieldOf(batch, sums, targetOrder, targetOrder.length, 0);
}
