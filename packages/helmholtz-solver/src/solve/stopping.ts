import type { GmresIteration, GmresResult } from '@scatterwave/gmres';
import type { Equation } from '../equation/equation.js';
import { type Forcing, scatteredLayers } from '../equation/forcing.js';
import { fieldSizes, sizeGain } from '../observables/sizes.js';
import { TIGHTEST } from '../problem/settings.js';
import { addMultiple, complex, squaredIntegral } from '../support/complex.js';
import type { TaskOptions } from '../support/task.js';

/** The residual must fall by this between two iterates for their difference to be the first one's error. */
const SEPARATION = 3;
/** Amplification up to this is within GMRES's share of the tolerance. */
const HARMLESS = 3.5;
const MAX_AMPLIFICATION = 1e6;
const LEAST_GOAL = TIGHTEST.gmres;
const SETTLING_DIRECTIONS = 600;
/** Iterates whose residuals are closer than this are not worth telling apart. */
const LEAST_SEPARATION = 2;
/** Iterates are kept from this many times the goal on, since forming one has a cost. */
const MARKING_RANGE = 100;
/** A lowered goal is this share of what is needed, so that the next measurement seldom lowers it again. */
const GOAL_MARGIN = 0.7;

/** How the error of one system goes with its residual. */
export interface Settling {
  /** The far field's error over the residual. */
  readonly farFieldFactor: number;
  /** The same if what is left of the residual radiates freely, which the steps so far cannot rule out. */
  readonly exposure: number;
}

/**
 * Keeps GMRES going until the far field has settled. On thin bodies and in cavities its error is many
 * times the residual. That factor, the amplification, is measured between two iterates as the
 * residual reaches its goal, and the goal is lowered to match.
 */
export class StoppingRule {
  /** For each system, once it is measured. */
  readonly settlings: (Settling | undefined)[];
  /** The residual to ask GMRES for. */
  readonly tolerance: number;
  private readonly goals: number[];
  private readonly marks: ({ readonly x: Float64Array; readonly residual: number } | undefined)[] =
    [];

  /**
   * `known.amplification` is the largest met so far, and is kept up to date. Where it is harmless,
   * a settling that is `given` is not measured again.
   */
  constructor(
    private readonly equation: Equation,
    private readonly forcings: readonly Forcing[],
    private readonly known: { amplification: number },
    private readonly task: TaskOptions,
    private readonly given: readonly (Settling | undefined)[] = [],
  ) {
    this.tolerance = this.goalFor(known.amplification);
    this.goals = forcings.map(() => this.tolerance);
    this.settlings = forcings.map((_, system) => given[system]);
  }

  get lowestGoal(): number {
    return Math.min(...this.goals);
  }

  async observe({ system, residual, iterate, tighten }: GmresIteration): Promise<void> {
    if (this.given[system] && this.known.amplification <= HARMLESS) return;
    const [goal, mark] = [this.goals[system], this.marks[system]];
    if (residual > goal) {
      const isFarEnough = !mark || residual > SEPARATION * goal;
      const isNew =
        !mark || (residual < mark.residual / LEAST_SEPARATION && residual < MARKING_RANGE * goal);
      if (isFarEnough && isNew) this.marks[system] = { x: await iterate(), residual };
      return;
    }
    if (residual < LEAST_GOAL) return;
    if (!mark) {
      this.marks[system] = { x: await iterate(), residual };
      return this.lower(system, residual / SEPARATION, tighten);
    }
    if (mark.residual < LEAST_SEPARATION * residual)
      return this.lower(system, mark.residual / SEPARATION, tighten);

    const x = await iterate();
    const { farField, exposure } = await this.changes(system, x, mark.x);
    this.settlings[system] = { farFieldFactor: farField / mark.residual, exposure };
    const amplification = Math.max(farField / mark.residual, exposure);
    this.known.amplification = Math.max(this.known.amplification, amplification);
    if (residual <= this.goalFor(amplification)) return;
    const lower = GOAL_MARGIN * this.goalFor(amplification);
    if (residual > SEPARATION * lower) this.marks[system] = { x, residual };
    this.lower(system, lower, tighten);
  }

  /** A solve that stalls on the noise of the fast sum, short of a lowered goal, has still converged. */
  judge(result: GmresResult): GmresResult {
    const isAtNoise = result.reason === 'stagnation' && result.residual <= this.goalFor(1);
    return isAtNoise ? { ...result, converged: true, reason: 'converged' } : result;
  }

  private lower(system: number, goal: number, tighten: GmresIteration['tighten']): void {
    if (this.equation.model.settings.fixed.gmres !== undefined) return;
    this.goals[system] = goal;
    tighten(goal);
  }

  private goalFor(amplification: number): number {
    const { numerics, model } = this.equation;
    const { settings } = model;
    if (settings.fixed.gmres !== undefined) return settings.fixed.gmres;
    const tightening = Math.max(1, amplification / HARMLESS);
    return Math.max(
      numerics.tolerances.gmres / Math.min(tightening, MAX_AMPLIFICATION),
      LEAST_GOAL,
    );
  }

  /** How far the far field has moved, relative to its size. */
  private async changes(system: number, x: Float64Array, earlier: Float64Array) {
    const { equation } = this;
    const { kernel } = equation.model;
    const { grid } = equation;
    const layers = scatteredLayers(equation, this.forcings[system], x);
    const step = equation.layersOf(addMultiple(x.slice(), complex(-1), earlier));
    const [field, change] = await fieldSizes(
      { grid, kernel, numerics: equation.numerics },
      [layers, step],
      { most: SETTLING_DIRECTIONS },
      this.task,
    );
    const drive = squaredIntegral(this.forcings[system].rightHandSide, grid.weights);
    return {
      farField: change.whole / field.whole || 0,
      exposure: sizeGain({ grid, kernel }, field.whole) * Math.sqrt(drive),
    };
  }
}
