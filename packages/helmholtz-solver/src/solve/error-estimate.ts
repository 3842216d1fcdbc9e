import type { GmresResult } from '@scatterwave/gmres';
import type { Equation } from '../equation/equation.js';
import { createForcings, type Forcing, scatteredLayers } from '../equation/forcing.js';
import { iterate } from '../equation/iterate.js';
import { bodyIndices } from '../mesh/element.js';
import { type LocalErrors, localErrors } from '../mesh/indicators.js';
import { transfer } from '../mesh/transfer.js';
import { evaluateIncident } from '../potentials/kernel.js';
import type { Layers } from '../potentials/layers.js';
import type { Observable } from '../potentials/observable.js';
import type { Excitation } from '../problem/incident.js';
import { wallField } from '../solution/wall.js';
import { addMultiple, complex, squaredIntegral, squaredNorm } from '../support/complex.js';
import { asPart, type TaskOptions } from '../support/task.js';
import type { Session } from './session.js';

/** One excitation after GMRES. */
export interface Solved {
  readonly excitation: Excitation;
  readonly result: GmresResult;
  /** The far field's error from stopping GMRES where it did. */
  readonly iterationError: number;
  readonly forcing: Forcing;
  readonly layers: Layers;
}

export interface ErrorEstimate {
  /** Of the relative l2 error of the far field. */
  readonly error: number;
  /** What the error could be at worst: the mesh is refined until this too is within the tolerance. */
  readonly bound: number;
  /** Of the relative l2 error of the scattered field on the surface. */
  readonly onSurface: number;
  readonly local: LocalErrors;
  /** The layers less those of the lower order. */
  readonly change: Layers;
  /** `error` over the far field of `change`. */
  readonly changeShare: number;
  /** The residual of the second solve, if that stopped before it could show the whole change. */
  readonly unfinishedAt?: number;
}

/** The error may be this many times the share that the indicators suggest (the most seen is 2). */
const SHARE_SAFETY = 2.5;

function difference(fine: Equation, layers: Layers, coarse: Equation, lower: Layers): Layers {
  const subtract = (a?: Float64Array, b?: Float64Array) =>
    a && b && addMultiple(transfer(fine.grid.nodes, coarse.mesh, fine.mesh, b), complex(-1), a);
  return {
    single: subtract(layers.single, lower.single),
    double: subtract(layers.double, lower.double),
  };
}

/** The integral of the scattered field's square over the surface. */
async function scatteredEnergy(
  { mesh, grid, model }: Equation,
  { layers, forcing, excitation }: Solved,
) {
  const { kernel, problem } = model;
  const bodyOfPatch = bodyIndices(mesh, problem);
  const { pressure } = wallField({
    grid,
    layers,
    kernel,
    bodyOfPatch,
    bodies: forcing.representations,
  });
  const incident = await evaluateIncident(excitation.incident, grid.points, kernel);
  return squaredIntegral(addMultiple(pressure, complex(-1), incident), grid.weights);
}

/**
 * Solves again at lower order, starting from the solutions, and compares the observable. That sees
 * whatever a problem amplifies: the mesh, the quadrature, the fast sum and an early stop of GMRES.
 * `goal` is the lowest residual that the first solves were asked for.
 */
export async function estimateErrors(
  session: Session,
  fine: Equation,
  solved: readonly Solved[],
  observable: Observable,
  goal: number,
  task: TaskOptions,
): Promise<ErrorEstimate[]> {
  const { mesh, grid } = fine;
  const { problem, settings } = session.model;
  const setUp = asPart(task, 'estimate', 0, 2);
  const coarse = await session.open('coarse', {
    signal: task.signal,
    onProgress: (progress) => progress.stage === 'quadrature' && setUp.onProgress(progress),
  });
  const excitations = solved.map(({ excitation }) => excitation);
  const forcings = await createForcings(coarse, excitations, task);
  // A solve that converged by luck far beyond its goal need not be matched.
  const floor = goal / 10;
  const results = await iterate(
    coarse,
    forcings.map(({ rightHandSide }) => rightHandSide),
    {
      tolerance: Math.max(floor, 1e-13, ...solved.map(({ result }) => result.residual)) / 5,
      maxIterations: settings.maxIterations,
      restart: session.attempt.memory.restart(solved.length),
      initialGuesses: solved.map(({ result }) =>
        transfer(settings.nodes, mesh, coarse.mesh, result.solution),
      ),
    },
    asPart(task, 'estimate', 1, 2),
  );

  const changes = solved.map(({ layers }, i) =>
    difference(fine, layers, coarse, scatteredLayers(coarse, forcings[i], results[i].solution)),
  );
  const fields = await observable.observe(
    grid,
    [...solved.map(({ layers }) => layers), ...changes],
    1e-2,
    { signal: task.signal },
  );

  // A part whose tolerance the user has loosened may err alike at both orders.
  const { fixed } = settings;
  const loosened = 0.1 * Math.max(fixed.quadrature ?? 0, fixed.sum ?? 0);
  // Both far fields were summed over the same nodes, whose own error shows in the area.
  const area = problem.interfaces.reduce((sum, iface) => sum + iface.area, 0);
  const areaError = Math.abs(grid.weights.reduce((sum, weight) => sum + weight) / area - 1);
  const unseen = Math.max(loosened, Math.min(areaError, 0.1 * settings.tolerance));
  const estimates: ErrorEstimate[] = [];
  for (const [i, { layers, iterationError }] of solved.entries()) {
    const change = Math.sqrt(squaredNorm(fields[solved.length + i]) / squaredNorm(fields[i])) || 0;
    const local = localErrors(mesh, grid, (element) => fine.densityOn(layers, element));
    // The second solve goes further than the first, so the change holds most of what GMRES left.
    const error = Math.hypot(
      local.share * change,
      Math.min(2 * change, iterationError),
      change && unseen,
    );
    const missing = local.surface.reduce((sum, value) => sum + value);
    const onSurface = missing && Math.sqrt(missing / (await scatteredEnergy(fine, solved[i])));
    const bound = Math.max(error, SHARE_SAFETY * local.share * change);
    const changeShare = Math.min(error / change, 2) || 1;
    const { converged, reason, residual } = results[i];
    // Stalling far below the tolerance is only the noise of the fast sum.
    const isUnfinished =
      !converged && (reason === 'max-iterations' || residual > settings.tolerance);
    const unfinishedAt = isUnfinished ? residual : undefined;
    estimates.push({
      error,
      bound,
      onSurface,
      local,
      change: changes[i],
      changeShare,
      unfinishedAt,
    });
  }
  return estimates;
}
