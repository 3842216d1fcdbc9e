// When to build a preconditioner: once the steps that it would save cost more than it does.

import { matrixBytes, unknownsWithin } from '../dense/backend.js';
import { buildCost, iterationCost, type Work } from './costs.js';
import { modeCount } from './mode-space.js';
import { directPlan, type Plan, spaceFor, wavePlan } from './plan.js';
import { operatorOf, type System } from './system.js';
import { TwoLevel } from './two-level.js';

/** The rate of fewer steps says little. A resonance that some modes miss is a plateau of up to 15. */
const LEAST_STEPS = { direct: 3, waves: 10, moreWaves: 20 };
/** GMRES speeds up as it goes, so a plan must promise to repay its cost this many times. */
const MARGIN = 2;
/** A plateau may end at any step, so no more than this many times the steps so far are foreseen. */
const FORESIGHT = 4;
/** The other order and the check follow a solve, and take about this many times its steps. */
const FOLLOWING = 1;
/** The steps of a preconditioned solve, with the products that start and confirm it. */
const STEPS_AFTER = { direct: 6, waves: { fixed: 4, perDigit: 4 } };

/** What paid at one wavenumber is built at once up to this ratio from it, and is then tried afresh. */
const HINDSIGHT_REACH = 1.25;

/** What a sweep remembers: where GMRES last proved slow, and what it then got. */
export interface Hindsight {
  paid?: { readonly wavenumber: number; readonly kind: Plan['kind'] };
}

/** How a run of GMRES is going. */
export interface Run {
  /** Since the preconditioner last changed. */
  readonly residuals: readonly number[];
  readonly tolerance: number;
  readonly systems: number;
  /** The memory that a preconditioner may take. */
  readonly bytes: number;
}

/** The steps still to come, at the rate of the last half of those so far. */
function stepsLeft({ residuals, tolerance }: Run): number {
  const steps = residuals.length - 1;
  const earlier = Math.floor(steps / 2);
  const perStep = Math.log(residuals[earlier] / residuals[steps]) / (steps - earlier);
  const left = Math.log(residuals[steps] / tolerance);
  return left <= 0 ? 0 : Math.min(FORESIGHT * steps, perStep > 0 ? left / perStep : Infinity);
}

function workOf(system: System): Work {
  const [{ grid, model }, potential] = [system, operatorOf(system)];
  const { inner, points } = potential.rows;
  const samples = model.kernel.images.length * (inner ? 2 : 1);
  return {
    backend: potential.engine.backend,
    nodes: grid.size,
    samples,
    targets: points.length / 3,
  };
}

const isNear = (wavenumber: number, { model }: System) =>
  Math.abs(Math.log(model.kernel.wavenumber / wavenumber)) < Math.log(HINDSIGHT_REACH);

/** The preconditioner of all equations at one frequency, if any has been worth building. */
export class Preconditioning {
  active?: TwoLevel;
  /** The last plan that was carried out, even if it failed, and on which grid. */
  private last?: { readonly plan: Plan; readonly grid: WeakRef<System['grid']> };
  /** The solves since then. Many quick ones can pay for a preconditioner as one slow one does. */
  private past = { systems: 0, steps: 0 };

  constructor(private readonly hindsight: Hindsight) {}

  get bytes(): number {
    return this.active ? matrixBytes(modeCount(this.active.space)) : 0;
  }

  /** The plan to carry out before the first step, if one paid at a wavenumber nearby. */
  foresee(system: System, bytes: number): Plan | undefined {
    const { paid } = this.hindsight;
    if (this.last || !paid || !isNear(paid.wavenumber, system)) return undefined;
    const most = unknownsWithin(bytes);
    return paid.kind === 'direct'
      ? directPlan(system, most)
      : wavePlan(system, workOf(system), most);
  }

  /** The plan that would save most, if any saves anything. */
  advise(system: System, run: Run): Plan | undefined {
    const steps = run.residuals.length - 1;
    if (steps < LEAST_STEPS.direct || system.potential.regions.length > 1) return undefined;
    const work = workOf(system);
    const left = stepsLeft(run);
    const { past } = this;
    const digits = Math.log10(run.residuals[0] / run.tolerance);
    const present = this.active && this.last?.plan;
    const saving = (after: number, plan?: Plan) => {
      const gain = (before: number) =>
        iterationCost(work, before, present) - iterationCost(work, after, plan);
      const earlier = past.systems && past.systems * gain(past.steps / past.systems);
      const later = Math.max(run.systems * FOLLOWING * gain(steps + left), earlier);
      return run.systems * gain(left) + later - (plan ? MARGIN * buildCost(work, plan) : 0);
    };

    // The present matrix may outlive its last use, until the garbage collector comes by.
    const most = unknownsWithin(run.bytes - this.bytes);
    const isTried = this.last?.plan.kind === 'direct' && this.last.grid.deref() === system.grid;
    const direct = isTried ? undefined : directPlan(system, most);
    const afterWaves = STEPS_AFTER.waves.fixed + STEPS_AFTER.waves.perDigit * digits;
    // Planning for waves casts rays, which is wasted unless even a free preconditioner would pay.
    const mayPay =
      steps >= LEAST_STEPS[this.last ? 'moreWaves' : 'waves'] && saving(afterWaves) > 0;
    const waves = mayPay ? wavePlan(system, work, most, this.last?.plan) : undefined;
    const byDirect = direct ? saving(STEPS_AFTER.direct, direct) : 0;
    const byWaves = waves ? saving(afterWaves, waves) : 0;
    if (Math.max(byDirect, byWaves) <= 0) return undefined;
    return byDirect > byWaves ? direct : waves;
  }

  /** Notes the steps that each system of a finished solve took with the present preconditioner. */
  record(steps: readonly number[]): void {
    this.past.systems += steps.length;
    for (const count of steps) this.past.steps += count;
  }

  async build(system: System, plan: Plan, signal?: AbortSignal): Promise<void> {
    const { paid } = this.hindsight;
    if (!this.last && !(paid && isNear(paid.wavenumber, system)))
      this.hindsight.paid = { wavenumber: system.model.kernel.wavenumber, kind: plan.kind };
    this.drop();
    const space = await spaceFor(system, plan, signal);
    if (modeCount(space) > 0) this.active = await TwoLevel.create(system, space, signal);
    this.last = { plan, grid: new WeakRef(system.grid) };
  }

  drop(): void {
    this.active = this.last = undefined;
    this.past = { systems: 0, steps: 0 };
  }
}
