import { createGrid, type Grid } from '@scatterwave/rp-quadrature';
import { Equation } from './equation.js';
import type { Numerics } from './layers.js';
import { type Footprint, footprintOf, runtimeBytes, systemBytes } from './memory.js';
import { type Mesh, withOrders } from './mesh.js';
import type { TaskOptions } from './options.js';
import type { Problem } from './problem.js';
import { lowerOrder } from './resolution.js';
import { type Settings, tolerancesFor } from './settings.js';

const MAX_BATCH = 16;

/** One mesh, and its equation for as long as that is wanted. */
class Stage {
  private equation?: Equation;

  private constructor(
    readonly mesh: Mesh,
    readonly grid: Grid,
    readonly bytes: Footprint,
    private readonly problem: Problem,
    private readonly numerics: Numerics & { readonly mayRelax: boolean },
  ) {}

  static async plan(mesh: Mesh, problem: Problem, settings: Settings, numerics: Numerics) {
    const grid = createGrid(
      mesh.map(({ patch }) => patch),
      { nodes: settings.nodes, order: (_, i) => mesh[i].order },
    );
    const bytes = await footprintOf(mesh, grid, problem, numerics);
    const mayRelax = settings.fixed.sum === undefined;
    return new Stage(mesh, grid, bytes, problem, { ...numerics, mayRelax });
  }

  async open(task: TaskOptions): Promise<Equation> {
    this.equation ??= await Equation.create(
      this.mesh,
      this.grid,
      this.problem,
      this.numerics,
      task,
    );
    return this.equation;
  }

  rest(): void {
    this.equation?.rest();
  }

  close(): void {
    this.equation?.dispose();
    this.equation = undefined;
  }
}

/**
 * A mesh with the two equations that a solve needs: its own, and the one at lower order that
 * estimates the error. Where memory is short they take turns.
 */
export class Level {
  private constructor(
    readonly problem: Problem,
    readonly settings: Settings,
    /** The factor by which the parts' tolerances are tightened. */
    readonly margin: number,
    readonly numerics: Numerics,
    private readonly fine: Stage,
    private readonly coarse: Stage,
  ) {}

  /** Sizes the equations without setting them up. */
  static async plan(mesh: Mesh, problem: Problem, settings: Settings, margin = 1): Promise<Level> {
    const { method, rule, engine } = settings;
    const tolerances = tolerancesFor(settings, margin);
    const numerics = { wavenumber: problem.wavenumber, method, rule, engine, tolerances };
    const lowered = withOrders(mesh, lowerOrder);
    // At one tolerance both would use the same rules, and their common error would go unseen.
    const own = (settings.fixed.quadrature === undefined ? 3 : 1) * tolerances.quadrature;
    const quadrature = coarseQuadrature(lowered, Math.min(own, 0.1), margin);
    const looser = { ...numerics, tolerances: { ...tolerances, quadrature } };
    const fine = await Stage.plan(mesh, problem, settings, numerics);
    const coarse = await Stage.plan(lowered, problem, settings, looser);
    return new Level(problem, settings, margin, numerics, fine, coarse);
  }

  get mesh(): Mesh {
    return this.fine.mesh;
  }

  get unknowns(): number {
    return this.fine.grid.size;
  }

  /** The peak of one solve. */
  get bytes(): number {
    return this.equationBytes + this.systemBytes;
  }

  /** How many systems to solve together. */
  get batchSize(): number {
    const room = Math.min((this.settings.memoryLimit - this.bytes) / 4, 1e9);
    return Math.max(1, Math.min(MAX_BATCH, Math.floor(room / this.systemBytes)));
  }

  /** The longest Krylov basis that fits for each of `systems`. */
  restart(systems: number): number {
    const { memoryLimit, restart } = this.settings;
    const room = (memoryLimit - this.equationBytes) / systems;
    const fits = (length: number) =>
      systemBytes(this.unknowns, this.numerics.tolerances.gmres, length) <= room;
    let length = restart;
    while (length > 20 && !fits(length)) length = Math.floor(0.8 * length);
    return length;
  }

  openFine(task: TaskOptions): Promise<Equation> {
    if (this.holdsBoth) this.coarse.rest();
    else this.coarse.close();
    return this.fine.open(task);
  }

  openCoarse(task: TaskOptions): Promise<Equation> {
    if (this.holdsBoth) this.fine.rest();
    else this.fine.close();
    return this.coarse.open(task);
  }

  close(): void {
    this.fine.close();
    this.coarse.close();
  }

  private get systemBytes(): number {
    return systemBytes(this.unknowns, this.numerics.tolerances.gmres);
  }

  /** The fine equation at work, on its own. */
  private get fineBytes(): number {
    const { held, working } = this.fine.bytes;
    return held + working + runtimeBytes(this.unknowns);
  }

  private get holdsBoth(): boolean {
    const both = this.fineBytes + this.coarse.bytes.held + this.systemBytes;
    return both < this.settings.memoryLimit / 2;
  }

  private get equationBytes(): number {
    const [fine, coarse] = [this.fine.bytes.held, this.coarse.bytes.held];
    return this.fineBytes + (this.holdsBoth ? coarse : Math.max(0, coarse - fine));
  }
}

/**
 * At one or two nodes a side, a tight quadrature would make most of the surface "near", to no purpose:
 * the order limits the accuracy first. The floor falls with the `margin`, or a resonance that amplifies
 * the quadrature's error would keep the estimate high on every mesh.
 */
function coarseQuadrature(mesh: Mesh, tolerance: number, margin: number): number {
  const orders = mesh.map(({ order }) => Math.min(...order)).sort((a, b) => a - b);
  const floor = 0.3 * 0.03 ** orders[Math.floor(orders.length / 4)];
  return Math.max(tolerance, floor / margin);
}
