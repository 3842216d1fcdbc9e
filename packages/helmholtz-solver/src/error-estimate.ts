import type { GmresResult } from '@scatterwave/gmres';
import type { Grid } from '@scatterwave/rp-quadrature';
import { addScaled, complex, squaredNorm } from './complex.js';
import { enclosingRadius, normDirections } from './directions.js';
import { type Indicator, localErrors } from './indicators.js';
import { iterate } from './iterate.js';
import { farFields, type Layers } from './layers.js';
import type { Level } from './level.js';
import { createLoads, type Excitation, scatteredLayers } from './load.js';
import type { Mesh } from './mesh.js';
import { transfer } from './nodal.js';
import type { TaskOptions } from './options.js';
import { asPart } from './task.js';

/** One excitation after GMRES. */
export interface Solved {
  readonly excitation: Excitation;
  readonly result: GmresResult;
  readonly layers: Layers;
}

export interface Estimate {
  /** Of the relative l2 error of the far field. */
  readonly error: number;
  /** What the error could be at worst: the mesh is refined until this too is within the tolerance. */
  readonly bound: number;
  /** Two to an element. They sum to 1, or are all 0. */
  readonly indicators: readonly Indicator[];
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

/**
 * Solves again at lower order, starting from the solutions, and compares the far fields. That sees
 * whatever a problem amplifies: the mesh, the quadrature, the fast sum and an early stop of GMRES.
 */
export async function estimateErrors(
  level: Level,
  grid: Grid,
  solved: readonly Solved[],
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
  const most = (value: (result: GmresResult) => number) =>
    Math.max(...solved.map(({ result }) => value(result)));
  const { gmres } = level.numerics.tolerances;
  const results = await iterate(
    coarse,
    loads,
    {
      tolerance:
        Math.max(
          most(({ residual }) => residual),
          gmres / 10,
        ) / 4,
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
      // The change is rough, and most of it cancels in the far field.
      tolerance: Math.min(1e-4, 1e-2 * Math.sqrt(settings.tolerance)),
    },
  );

  // A part whose tolerance the user loosened may err alike at both orders.
  const unseen = 0.1 * Math.max(settings.fixed.quadrature ?? 0, settings.fixed.sum ?? 0);
  return solved.map(({ layers, result }, i) => {
    const change = Math.sqrt(squaredNorm(fields[solved.length + i]) / squaredNorm(fields[i])) || 0;
    const { indicators, share } = localErrors(mesh, grid, layers);
    if (process.env.SWDEBUG)
      console.log(
        '  est n',
        grid.size,
        'change',
        change.toExponential(1),
        'share',
        share.toFixed(2),
        'res',
        result.residual.toExponential(1),
        'its',
        result.iterations,
        results[i].iterations,
        'cpu',
        process.cpuUsage().user / 1e6,
      );
    // What GMRES left undone is all still there, and is no more than either figure.
    const error = Math.hypot(share * change, Math.min(change, result.residual / 2), unseen);
    return { error, bound: Math.max(error, change, SHARE_SAFETY * share * change), indicators };
  });
}
