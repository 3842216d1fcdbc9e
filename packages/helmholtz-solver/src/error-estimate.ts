import type { GmresResult } from '@scatterwave/gmres';
import type { Grid } from '@scatterwave/rp-quadrature';
import { addScaled, complex, squaredNorm } from './complex.js';
import { enclosingRadius, normDirections } from './directions.js';
import { farFields } from './far-field.js';
import { evaluateIncident } from './incident.js';
import { type LocalErrors, localErrors } from './indicators.js';
import { iterate } from './iterate.js';
import type { Layers } from './layers.js';
import type { Level } from './level.js';
import { createLoads, type Excitation, type Load, scatteredLayers } from './load.js';
import type { Mesh } from './mesh.js';
import { transfer } from './nodal.js';
import type { TaskOptions } from './options.js';
import { standingWaveAt } from './standing-wave.js';
import { asPart } from './task.js';

/** One excitation after GMRES. */
export interface Solved {
  readonly excitation: Excitation;
  readonly result: GmresResult;
  /** The far field's error from stopping GMRES where it did. */
  readonly iterationError: number;
  readonly load: Load;
  readonly layers: Layers;
}

export interface Estimate {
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

function difference(level: Level, fine: Layers, coarse: Layers, coarseMesh: Mesh): Layers {
  const subtract = (a?: Float64Array, b?: Float64Array) =>
    a && b && addScaled(transfer(level.settings.nodes, coarseMesh, level.mesh, b), complex(-1), a);
  return {
    single: subtract(fine.single, coarse.single),
    double: subtract(fine.double, coarse.double),
  };
}

/** The integral of the scattered field's square over the surface. */
async function scatteredEnergy(
  { mesh, problem }: Level,
  grid: Grid,
  { layers, load, excitation }: Solved,
) {
  const incident = await evaluateIncident(excitation.incident, grid.points, problem);
  let energy = 0;
  mesh.forEach(({ root: { solid } }, element) => {
    const wave = load.standingWaves.get(solid);
    const total = solid.formulation.kind === 'dual-surface' ? layers.double : undefined;
    for (let node = grid.offsets[element]; node < grid.offsets[element + 1]; node++) {
      const shape = wave ? standingWaveAt(wave.center, problem.wavenumber, grid, node).value : 0;
      const re = (total?.[2 * node] ?? 0) + shape * (wave?.amplitude.re ?? 0) - incident[2 * node];
      const im =
        (total?.[2 * node + 1] ?? 0) + shape * (wave?.amplitude.im ?? 0) - incident[2 * node + 1];
      energy += grid.weights[node] * (re * re + im * im);
    }
  });
  return energy;
}

/**
 * Solves again at lower order, starting from the solutions, and compares the far fields. That sees
 * whatever a problem amplifies: the mesh, the quadrature, the fast sum and an early stop of GMRES.
 * `goal` is the lowest residual that the first solves were asked for.
 */
export async function estimateErrors(
  level: Level,
  grid: Grid,
  solved: readonly Solved[],
  goal: number,
  task: TaskOptions,
): Promise<Estimate[]> {
  const { problem, settings, mesh } = level;
  const setUp = asPart(task, 'estimate', 0, 2);
  const coarse = await level.openCoarse({
    signal: task.signal,
    onProgress: (progress) => progress.stage === 'quadrature' && setUp.onProgress(progress),
  });
  const excitations = solved.map(({ excitation }) => excitation);
  const loads = await createLoads(coarse, problem, excitations, task);
  // A solve that converged by luck far beyond its goal need not be matched.
  const floor = goal / 10;
  const results = await iterate(
    coarse,
    loads,
    {
      tolerance: Math.max(floor, 1e-13, ...solved.map(({ result }) => result.residual)) / 5,
      maxIterations: settings.maxIterations,
      restart: level.restart(solved.length),
      initialGuesses: solved.map(({ result }) =>
        transfer(settings.nodes, mesh, coarse.mesh, result.solution),
      ),
    },
    asPart(task, 'estimate', 1, 2),
  );

  const changes = solved.map(({ layers }, i) =>
    difference(level, layers, scatteredLayers(coarse, loads[i], results[i].solution), coarse.mesh),
  );
  const directions = normDirections(
    problem.wavenumber * enclosingRadius(grid.points, problem.mirror),
  );
  const fields = await farFields(
    grid,
    [...solved.map(({ layers }) => layers), ...changes],
    directions,
    problem,
    {
      ...settings.engine,
      signal: task.signal,
      tolerance: 1e-2,
    },
  );

  // A part whose tolerance the user has loosened may err alike at both orders.
  const { fixed } = settings;
  const loosened = 0.1 * Math.max(fixed.quadrature ?? 0, fixed.sum ?? 0);
  // Both far fields were summed over the same nodes, whose own error shows in the area.
  const area = problem.solids.reduce((sum, solid) => sum + solid.area, 0);
  const areaError = Math.abs(grid.weights.reduce((sum, weight) => sum + weight) / area - 1);
  const unseen = Math.max(loosened, Math.min(areaError, 0.1 * settings.tolerance));
  const estimates: Estimate[] = [];
  for (const [i, { layers, iterationError }] of solved.entries()) {
    const change = Math.sqrt(squaredNorm(fields[solved.length + i]) / squaredNorm(fields[i])) || 0;
    const local = localErrors(mesh, grid, layers);
    // The second solve goes further than the first, so the change holds most of what GMRES left.
    const error = Math.hypot(
      local.share * change,
      Math.min(2 * change, iterationError),
      change && unseen,
    );
    const missing = local.surface.reduce((sum, value) => sum + value);
    const onSurface =
      missing && Math.sqrt(missing / (await scatteredEnergy(level, grid, solved[i])));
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
