import { createGrid } from '@scatterwave/rp-quadrature';
import type { Outcome, SolveReport } from '../fields/outcome.js';
import { ECHOES } from '../observables/far-field.js';
import { defaultObservables } from '../observables/outputs.js';
import { farFields } from '../potentials/far-field.js';
import { type Excitation, planeWave } from '../problem/incident.js';
import { mapPoints } from '../problem/mirrors.js';
import type { Session } from '../solve/session.js';
import { toBytes, toNumbers } from '../storage/container.js';
import type { TaskOptions } from '../support/task.js';
import { type Collector, type SolveOptions, solveInBatches } from './batches.js';
import { chooseSkeleton, type Skeleton } from './skeleton.js';

/** Backscatter against direction. The figures are the worst over the solves. */
export interface Monostatic extends Omit<SolveReport, 'residualHistory'> {
  /** For each direction, the far field back towards the source of a unit plane wave: re, im pairs in m. */
  readonly farField: Float64Array;
  /** How many directions were solved for. The others are interpolated. */
  readonly solves: number;
}

type Summary = Omit<Monostatic, 'farField' | 'solves'>;

/** The share of the tolerance left to interpolation. Its error is largest on the surface, not in the mean. */
const INTERPOLATION_SHARE = 0.1;

function merge(summary: Summary, report: SolveReport): Summary {
  const isNew = ({ code }: { code: string }) =>
    !summary.warnings.some((known) => known.code === code);
  return {
    unknowns: Math.max(summary.unknowns, report.unknowns),
    iterations: Math.max(summary.iterations, report.iterations),
    residual: Math.max(summary.residual, report.residual),
    converged: summary.converged && report.converged,
    errorEstimate: Math.max(summary.errorEstimate, report.errorEstimate),
    warnings: [...summary.warnings, ...report.warnings.filter(isNew)],
  };
}

/** Adds what the solves for the chosen waves, from number `first` on, give to every direction. */
async function addShares(
  backscatter: Float64Array,
  directions: Float64Array,
  skeleton: Skeleton,
  outcomes: readonly Outcome[],
  first: number,
  task: TaskOptions,
) {
  const { chosen, weights, center } = skeleton;
  const [{ grid, kernel, numerics }] = outcomes;
  const own = chosen.slice(first, first + outcomes.length);
  const towards = weights ? directions : directions.slice(3 * first, 3 * (first + own.length));
  const layers = outcomes.map((outcome) => outcome.layers);
  const tolerance = numerics.tolerances.sum / 10;
  const fields = await farFields(grid, layers, towards, kernel, {
    ...numerics.engine,
    ...task,
    tolerance,
  });
  const phaseOf = (i: number) =>
    kernel.wavenumber * center.reduce((sum, x, axis) => sum + x * directions[3 * i + axis], 0);
  fields.forEach((field, j) => {
    if (!weights) {
      backscatter.set(field.subarray(2 * j, 2 * j + 2), 2 * own[j]);
      return;
    }
    weights[first + j].forEach((weight, i) => {
      const phase = phaseOf(own[j]) - phaseOf(i);
      const [re, im] = [weight * Math.cos(phase), weight * Math.sin(phase)];
      backscatter[2 * i] += re * field[2 * i] - im * field[2 * i + 1];
      backscatter[2 * i + 1] += re * field[2 * i + 1] + im * field[2 * i];
    });
  });
}

/** The wave from a sonar in direction number `index`. */
export const echoExcitation = (directions: Float64Array, index: number): Excitation => ({
  incident: planeWave(directions.slice(3 * index, 3 * index + 3).map((x) => -x)),
  vibrates: false,
});

/** Solves for as few of the directions as span the rest, and combines their bistatic far fields. */
export async function monostatic(
  session: Session,
  directions: Float64Array,
  options: SolveOptions,
): Promise<Monostatic> {
  const { problem, settings, kernel, roots } = session.model;
  const { wavenumber, images } = kernel;
  const start: Summary = {
    unknowns: session.attempt.fine.grid.size,
    iterations: 0,
    residual: 0,
    converged: true,
    errorEstimate: 0,
    warnings: [],
  };
  let farField: Float64Array = new Float64Array((2 * directions.length) / 3);
  if (problem.interfaces.length === 0) return { ...start, farField, solves: 0 };
  // The outline must not depend on the mesh, which a resumed sweep has refined.
  const patches = roots().map(({ patch }) => patch);
  const { points } = createGrid(patches, {
    nodes: 'chebyshev',
    order: patches.length > 1000 ? 3 : 10,
  });
  const outline = Float64Array.from(images.flatMap((image) => [...mapPoints(image, points)]));
  // A small hard body scatters only the variation of the wave over it.
  const accuracy =
    INTERPOLATION_SHARE * settings.tolerance * Math.min(1, (wavenumber * problem.size) / 2);
  const skeleton = await chooseSkeleton(directions, outline, wavenumber, accuracy, options.signal);

  let summary = start;
  const collector: Collector = {
    request: toBytes(directions),
    async add(outcomes, first, task) {
      await addShares(farField, directions, skeleton, outcomes, first, task);
      for (const { report } of outcomes) summary = merge(summary, report);
    },
    save: () => [toBytes(farField), new TextEncoder().encode(JSON.stringify(summary))],
    restore(saved) {
      farField = toNumbers(saved[0]);
      summary = JSON.parse(new TextDecoder().decode(saved[1]));
    },
  };
  const excitations = skeleton.chosen.map((i) => echoExcitation(directions, i));
  await solveInBatches(
    session,
    excitations,
    defaultObservables(settings, kernel.region, ECHOES),
    collector,
    options,
  );
  return { ...summary, farField, solves: excitations.length };
}
