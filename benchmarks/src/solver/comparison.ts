import {
  createSolver,
  type IncidentField,
  type Solution,
  type SolverOptions,
} from '@scatterwave/helmholtz-solver';

/** One figure beside the largest value that is acceptable. */
export interface Comparison {
  readonly subject: string;
  readonly measure: string;
  readonly value: number;
  readonly bound: number;
  /** The solves behind the figure. */
  readonly solutions: readonly Solution[];
}

export interface Settings {
  /** Holds `meshes` and `references`. */
  readonly folder: string;
  readonly threads: number;
  /** How many frequencies of a table are solved, evenly across it. */
  readonly frequencies: number;
}

export type Case = (settings: Settings) => Promise<Comparison>;

export async function solveOnce(
  options: SolverOptions,
  incident?: IncidentField,
): Promise<Solution> {
  const solver = await createSolver(options);
  try {
    return await solver.solve(incident);
  } finally {
    solver.dispose();
  }
}
