import type { Session } from './adapt.js';
import { addScaled, complex, squaredNorm } from './complex.js';
import { enclosingRadius, normDirections } from './directions.js';
import { farFieldOf, farFields } from './far-field.js';
import { iterate } from './iterate.js';
import { Level } from './level.js';
import { createLoads, scatteredLayers } from './load.js';
import { tooLarge } from './memory.js';
import { withOrders } from './mesh.js';
import type { TaskOptions } from './options.js';
import type { Outcome } from './outcome.js';
import { asStage } from './task.js';
import { incidentOf } from './total-field.js';

/** A solution set against one of higher order. */
export interface OrderCheck {
  /** The relative l2 difference of the far fields over all directions. */
  readonly difference: number;
  /** Of the higher-order solve. */
  readonly unknowns: number;
}

const TIGHTENING = 10;

/** Solves from scratch with two more nodes along each side, and tighter tolerances throughout. */
export async function checkOrder(
  { level }: Session,
  outcome: Outcome,
  task: TaskOptions,
): Promise<OrderCheck> {
  const { problem } = level;
  const settings = { ...level.settings, fixed: {}, rule: undefined };
  const mesh = withOrders(level.mesh, (order) => order + 2);
  const higher = await Level.plan(mesh, problem, settings, TIGHTENING * level.margin);
  const { memoryLimit } = settings;
  if (higher.bytes > memoryLimit) throw tooLarge(problem, settings, higher.unknowns, higher.bytes);
  if (higher.bytes + level.bytes > memoryLimit / 2) level.close();
  try {
    const equation = await higher.openFine(task);
    const excitation = { incident: incidentOf(outcome), vibrates: outcome.vibrates };
    const loads = await createLoads(equation, problem, [excitation], task);
    const { gmres, sum } = higher.numerics.tolerances;
    const budget = {
      tolerance: gmres,
      maxIterations: Math.max(1000, 2 * settings.maxIterations),
      restart: higher.restart(1),
    };
    const [{ solution }] = await iterate(equation, loads, budget, asStage(task, 'solve'));

    const { grid } = equation;
    const directions = normDirections(
      problem.wavenumber * enclosingRadius(grid.points, problem.mirror),
    );
    const layers = [scatteredLayers(equation, loads[0], solution)];
    const [reference] = await farFields(grid, layers, directions, problem, {
      ...settings.engine,
      ...task,
      tolerance: sum / 10,
    });
    const change = addScaled(await farFieldOf(outcome, directions, task), complex(-1), reference);
    return {
      difference: Math.sqrt(squaredNorm(change) / squaredNorm(reference)) || 0,
      unknowns: grid.size,
    };
  } finally {
    higher.close();
  }
}
