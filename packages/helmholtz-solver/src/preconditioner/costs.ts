// What iterating and factorising cost. These are operation counts times fixed prices, never a clock's
// reading, so the same input always takes the same path.

/** In nanoseconds on one AVX-512 core, from profiles of ducts, horns and plates. Only their ratios matter. */
const PRICES = {
  native: {
    call: 1e5,
    /** For each source and each target of the fast sum, with the near weights. */
    summedPoint: 1100,
    directPair: 0.3,
    projectedPair: 0.5,
    /** A complex multiply-add in the LU. */
    eliminated: 0.06,
    substituted: 0.5,
  },
  ts: {
    call: 1e4,
    summedPoint: 40_000,
    directPair: 30,
    projectedPair: 50,
    eliminated: 2,
    substituted: 2,
  },
};
/** What runs in JavaScript on either backend, for each node. */
const PER_NODE = { step: 300, orthogonalised: 3, built: 20_000, preconditioned: 150 };
/** Code that runs for the first time, and the calls of one cluster after another. */
const FIXED_BUILD = 5e6;

/** The size of an equation. */
export interface Work {
  readonly backend: keyof typeof PRICES;
  readonly nodes: number;
  /** The points at which a row samples the field. */
  readonly samples: number;
  /** Those of all rows, where a point that several share counts once. */
  readonly targets: number;
}

/** The size of a preconditioner. */
export interface Extent {
  readonly nodes: number;
  readonly modes: number;
}

/** Of `steps` steps of GMRES. */
export function iterationCost(
  { backend, nodes, targets }: Work,
  steps: number,
  preconditioner: Extent = { nodes: 0, modes: 0 },
): number {
  const prices = PRICES[backend];
  const sum = Math.min(prices.summedPoint * (nodes + targets), prices.directPair * nodes * targets);
  const perNode = PER_NODE.step + (PER_NODE.orthogonalised * steps) / 2;
  const applied =
    PER_NODE.preconditioned * preconditioner.nodes + prices.substituted * preconditioner.modes ** 2;
  return steps * (2 * prices.call + sum + nodes * perNode + applied);
}

function assemblyCost({ backend, samples }: Work, nodes: number): number {
  return FIXED_BUILD + nodes * (PER_NODE.built + PRICES[backend].projectedPair * samples * nodes);
}

export function buildCost(work: Work, { nodes, modes }: Extent): number {
  return assemblyCost(work, nodes) + (PRICES[work.backend].eliminated * modes ** 3) / 3;
}

/** The modes whose LU costs half as much as their matrix does in any case. */
export function cheapModes(work: Work, nodes: number): number {
  return Math.cbrt((1.5 * assemblyCost(work, nodes)) / PRICES[work.backend].eliminated);
}
