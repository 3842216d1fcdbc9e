import {
  type BasisPrecision,
  type GmresIteration,
  type GmresOptions,
  type GmresResult,
  gmresBytes,
  gmresMany,
  type LinearOperator,
  type RecycledSpace,
  weightedInnerProduct,
} from '@scatterwave/gmres';
import type { Plan } from '../preconditioner/plan.js';
import type { TwoLevel } from '../preconditioner/two-level.js';
import type { Equation } from './equation.js';

/** A preconditioner leaves room for a basis this long, which holds a solve of four digits with it. */
export const SHORTEST_BASIS = 40;
/** With fewer steps allowed than this, a restart could not use a new preconditioner. */
const LEAST_LEFT = 5;
/** Within this many tolerances a solve ends as it is, so that the stopping rule sees its last steps. */
const NEARLY_DONE = 3;
/** A preconditioned solve searches less. On the resonance of a bottle, the inverse was 2.9 times what it saw. */
const UNSEARCHED = 3;
/** The relaxation allows a quick solve an amplification of 3, and the true one is half the inverse's norm. */
const HARM = 1 / 6;

/** A single-precision basis halves the memory, and is as good until the tolerance nears its rounding. */
export const basisPrecisionFor = (tolerance: number): BasisPrecision =>
  tolerance >= 1e-5 ? 'single' : 'double';

/** How long GMRES may go on, and with how long a basis. */
export interface Effort {
  readonly maxIterations: number;
  readonly restart: number;
  /** The memory that the bases and a preconditioner share. Default: no limit. */
  readonly spareBytes?: number;
}

/** What GMRES may do. */
export interface IterationLimits extends Effort, Pick<GmresOptions, 'onIteration' | 'recycle'> {
  readonly tolerance: number;
  /** Of the norm. Default: the nodes' areas, so that crowded nodes at a crease count for no more. */
  readonly weights?: Float64Array;
  readonly initialGuesses?: Float64Array[];
}

type Task = Pick<GmresOptions, 'signal' | 'onProgress'>;

/** The preconditioner that each recycled space was filled with. */
const filledWith = new WeakMap<RecycledSpace, WeakRef<TwoLevel> | undefined>();

function clearIfStale(space: RecycledSpace | undefined, twoLevel: TwoLevel | undefined): void {
  if (!space) return;
  const earlier = filledWith.get(space);
  const isSame = earlier ? twoLevel !== undefined && earlier.deref() === twoLevel : !twoLevel;
  if (filledWith.has(space) && !isSame) space.clear();
  filledWith.set(space, twoLevel && new WeakRef(twoLevel));
}

/** With a preconditioner, quick convergence no longer says that errors in the products are harmless. */
function withAmplifiedErrors(operator: LinearOperator, inverseNorm: number): LinearOperator {
  const raised = (weight: number) => Math.min(1, weight * Math.max(1, HARM * inverseNorm));
  const { size, apply, applyMany } = operator;
  return {
    size,
    apply: (x, weight) => apply(x, raised(weight)),
    applyMany: applyMany && ((xs, weight) => applyMany(xs, raised(weight))),
  };
}

/** Solves for some right-hand sides, in one run of GMRES for each preconditioner that it takes. */
class Iteration {
  /** For each system, what the runs so far add up to. */
  private readonly results: GmresResult[] = [];
  private readonly tolerances: number[];
  private readonly weights: Float64Array;

  constructor(
    private readonly equation: Equation,
    private readonly rightHandSides: readonly Float64Array[],
    private readonly limits: IterationLimits,
    private readonly task: Task,
  ) {
    this.tolerances = rightHandSides.map(() => limits.tolerance);
    this.weights = limits.weights ?? equation.grid.weights;
  }

  async finish(): Promise<GmresResult[]> {
    const { equation, results } = this;
    const { preconditioning } = equation.model;
    let open = [...this.rightHandSides.keys()];
    const room = this.roomBeside(SHORTEST_BASIS, open.length);
    if (preconditioning.bytes > room) preconditioning.drop();
    let plan = preconditioning.foresee(equation, room);
    while (open.length > 0) {
      if (plan) await preconditioning.build(equation, plan, this.task.signal);
      plan = await this.run(open);
      open = open.filter((system) => results[system].reason === 'stopped');
    }
    return results;
  }

  /** The memory that is left beside a basis of this length for each system. */
  private roomBeside(iterations: number, systems: number): number {
    const { spareBytes = Infinity, tolerance } = this.limits;
    const [size, basisPrecision] = [this.equation.grid.size, basisPrecisionFor(tolerance)];
    return spareBytes - systems * gmresBytes({ size, iterations, basisPrecision });
  }

  private restartFor(systems: number): number {
    const { bytes } = this.equation.model.preconditioning;
    let { restart } = this.limits;
    while (bytes > 0 && restart > SHORTEST_BASIS && this.roomBeside(restart, systems) < bytes)
      restart--;
    return restart;
  }

  /** Goes on with the `open` systems until they end, or until it gives a plan that is worth a restart. */
  private async run(open: readonly number[]): Promise<Plan | undefined> {
    const { equation, limits, results, tolerances, weights, task } = this;
    const { preconditioning } = equation.model;
    const preconditioner = preconditioning.active?.on(equation, weights, task.signal);
    const twoLevel = preconditioner?.source;
    if (preconditioning.active && !twoLevel) preconditioning.drop();
    clearIfStale(limits.recycle, twoLevel);
    const done = Math.max(...open.map((system) => results[system]?.iterations ?? 0));
    const maxIterations = limits.maxIterations - done;
    const tolerance = Math.min(...open.map((system) => tolerances[system]));
    const residuals: number[][] = open.map(() => []);
    let [plan, judged]: [Plan | undefined, number] = [undefined, 0];

    const onIteration = async (step: GmresIteration) => {
      const system = open[step.system];
      await limits.onIteration?.(this.asSeenFromOutside(step, system, twoLevel));
      const own = residuals[step.system];
      own.push(step.residual);
      if (!plan && own.length > judged && own.length + LEAST_LEFT <= maxIterations) {
        judged = own.length;
        plan = preconditioning.advise(equation, {
          residuals: own,
          tolerance: tolerances[system],
          systems: open.length,
          bytes: this.roomBeside(Math.max(judged, SHORTEST_BASIS), open.length),
        });
      }
      const isNearlyDone = step.residual < NEARLY_DONE * tolerances[system];
      if (plan && !isNearlyDone && own.length < maxIterations) step.stop();
    };
    const operator = equation.operator({ signal: task.signal });
    const ends = await gmresMany(
      twoLevel ? withAmplifiedErrors(operator, twoLevel.inverseNorm) : operator,
      open.map((system) => this.rightHandSides[system]),
      {
        ...{ ...task, tolerance, maxIterations, onIteration, recycle: limits.recycle },
        restart: this.restartFor(open.length),
        initialGuesses: open.map((i) => results[i]?.solution ?? limits.initialGuesses?.[i]),
        preconditioner: preconditioner?.operator ?? equation.preconditioner(),
        solutionMetric: preconditioner?.metric,
        innerProduct: weightedInnerProduct(weights),
        basisPrecision: basisPrecisionFor(limits.tolerance),
      },
    );
    for (const [i, end] of ends.entries())
      results[open[i]] = joined(results[open[i]], end, twoLevel);
    preconditioning.record(ends.map(({ iterations }) => iterations));
    return plan;
  }

  /** A step as if all runs were one, with the diagonal scaling alone. */
  private asSeenFromOutside(step: GmresIteration, system: number, twoLevel?: TwoLevel) {
    const { iterations = 0, inverseNorm = 0 } = this.results[system] ?? {};
    return {
      ...step,
      system,
      iteration: iterations + step.iteration,
      // Within a run, only this bound from above is known.
      inverseNorm: () => Math.max(inverseNorm, step.inverseNorm() * (twoLevel?.inverseNorm ?? 1)),
      tighten: (tolerance: number) => {
        step.tighten(tolerance);
        this.tolerances[system] = Math.min(this.tolerances[system], tolerance);
      },
    };
  }
}

/** A run's result, after the `earlier` ones of its system. */
function joined(earlier: GmresResult | undefined, end: GmresResult, twoLevel?: TwoLevel) {
  const { amplification = Infinity, ...result } = end;
  const bound = end.inverseNorm * (twoLevel?.inverseNorm ?? 1);
  const seen = Math.min(UNSEARCHED * amplification, bound);
  return {
    ...result,
    iterations: (earlier?.iterations ?? 0) + end.iterations,
    history: earlier ? [...earlier.history, ...end.history.slice(1)] : end.history,
    inverseNorm: Math.max(earlier?.inverseNorm ?? 0, twoLevel?.inverseNorm ?? 0, seen),
  };
}

/**
 * GMRES, which gets a preconditioner if it proves slow. Whichever it has, `inverseNorm` is that of
 * the equation with its diagonal scaling alone, and `iterations` counts all steps.
 */
export function iterate(
  equation: Equation,
  rightHandSides: readonly Float64Array[],
  limits: IterationLimits,
  task: Task,
): Promise<GmresResult[]> {
  return new Iteration(equation, rightHandSides, limits, task).finish();
}
