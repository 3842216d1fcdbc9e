import { createPlan, directSum, type Plan } from '@scatterwave/ifgf';
import type { Grid } from '@scatterwave/rp-quadrature';
import { asStage, type TaskOptions } from '../support/task.js';
import type { Kernel } from './kernel.js';
import type { Numerics } from './layers.js';

const LOOSEST_TOLERANCE = 1e-2;
/** A plan this much looser is about twice as fast, which soon repays making it. */
const WORTH_A_PLAN = 8;
/** A plan that must be tightened goes this much further, or a slack that shrinks would bring one with each step. */
const PLAN_HEADROOM = 3;
/** A fast sum costs each target about as much as this many sources do, term by term. */
const MOST_DIRECT_SOURCES = 1000;

/** Densities times the weights of the nodes. */
export interface Sources {
  readonly charges?: Float64Array;
  readonly dipoles?: Float64Array;
  /** The l2 norm of what the sum will be added to. Its error need not be small beside less. */
  readonly referenceNorm?: number;
}

/** The nodes at which anything radiates, if they are few, as those of a small driver are. */
function fewLoudNodes(sources: readonly Sources[], size: number): number[] | undefined {
  const strengths = sources
    .flatMap(({ charges, dipoles }) => [charges, dipoles])
    .filter((values) => values !== undefined);
  const most = Math.min(MOST_DIRECT_SOURCES / sources.length, size / 2);
  const nodes: number[] = [];
  for (let node = 0; node < size && nodes.length <= most; node++) {
    let isLoud = false;
    for (const values of strengths) isLoud ||= values[2 * node] !== 0 || values[2 * node + 1] !== 0;
    if (isLoud) nodes.push(node);
  }
  return nodes.length > 0 && nodes.length <= most ? nodes : undefined;
}

/** The `width` numbers of each of some nodes. */
function pick(values: Float64Array, width: number, nodes: readonly number[] | undefined) {
  if (!nodes) return values;
  const picked = new Float64Array(width * nodes.length);
  for (let i = 0; i < picked.length; i++) {
    picked[i] = values[width * nodes[Math.floor(i / width)] + (i % width)];
  }
  return picked;
}

/**
 * The plain quadrature of layer potentials at fixed targets, which is wrong close to the surface.
 * It holds one plan at a time, since a plan is large but costs only about one sum to make.
 */
export class PlainSum {
  private held?: { readonly plan: Plan; readonly tolerance: number };

  constructor(
    private readonly grid: Grid,
    private readonly targets: Float64Array,
    private readonly kernel: Kernel,
    private readonly numerics: Numerics,
  ) {}

  /** Makes the plan ahead of the first sum. */
  async prepare(task: TaskOptions): Promise<void> {
    if (this.numerics.method === 'ifgf') await this.planFor(1, task);
  }

  /** The sums may be `slack` times less accurate than the tolerance. */
  async apply(sources: readonly Sources[], { signal }: TaskOptions, slack = 1) {
    const { grid } = this;
    const nodes = fewLoudNodes(sources, grid.size);
    if (this.numerics.method === 'ifgf' && !nodes) {
      const plan = await this.planFor(slack, { signal });
      return (await plan.applyMany(sources, { signal })).map(({ potential }) => potential);
    }
    const potentials: Float64Array[] = [];
    for (const { charges, dipoles } of sources) {
      const { potential } = await directSum({
        ...{ ...this.common, targets: this.targets, signal },
        sources: pick(grid.points, 3, nodes),
        normals: pick(grid.normals, 3, nodes),
        charges: charges && pick(charges, 2, nodes),
        dipoles: dipoles && pick(dipoles, 2, nodes),
      });
      potentials.push(potential);
    }
    return potentials;
  }

  /** Frees the plan. The next sum makes another. */
  release(): void {
    this.held?.plan.dispose();
    this.held = undefined;
  }

  private get common() {
    const { grid } = this;
    // A plan whose targets are its sources holds them only once.
    const targets = this.targets === grid.points ? undefined : this.targets;
    const [{ wavenumber }, { engine }] = [this.kernel, this.numerics];
    return { sources: grid.points, normals: grid.normals, targets, wavenumber, ...engine };
  }

  private async planFor(slack: number, task: TaskOptions): Promise<Plan> {
    const { sum } = this.numerics.tolerances;
    const allowed = Math.min(slack * sum, LOOSEST_TOLERANCE);
    const looserBy = allowed / (this.held?.tolerance ?? allowed);
    if (this.held && looserBy >= 1 && looserBy < WORTH_A_PLAN) return this.held.plan;
    const tolerance = looserBy < 1 ? Math.max(sum, allowed / PLAN_HEADROOM) : allowed;
    this.release();
    const plan = await createPlan({ ...this.common, tolerance, ...asStage(task, 'plan') });
    this.held = { plan, tolerance };
    return plan;
  }
}
