import type {
  Backend,
  Block,
  Finder,
  LayerFactors,
  Product,
  RowPoints,
  WeightStore,
} from './backend.js';
import type { Cell, CellAxis } from './cells.js';
import type { Integrals } from './options.js';
import { operatorScale, roundingLimit } from './precision.js';
import { basisTable, gaussRules, gradedRules } from './rules.js';

type Simd = NonNullable<Backend['simd']>;

/** The functions of native/binding/rp.cc. Searches and stores are opaque. */
export interface QuadratureCalls {
  rpCreateSearch(call: object): object;
  rpFindNear(
    search: object,
    zone: Float64Array,
    spheroids: number,
    nearPoints: Uint8Array,
    found: Uint32Array,
    count: number,
  ): number;
  rpCreateStore(): object;
  rpAddWeights(store: object, call: object): Promise<number>;
  rpApplyWeights(store: object, call: object): Promise<void>;
  rpReadWeights(store: object, call: object): number;
  rpClearStore(store: object): void;
}

const CELL_HEADER = 19;

function packAxis(axis: CellAxis, numbers: Float64Array, at: number): void {
  numbers[at] = axis.degree;
  numbers[at + 1] = axis.taylorDegree;
  numbers[at + 2] = axis.centre;
  numbers[at + 3] = axis.half;
  numbers[at + 4] = axis.smoothCount;
  numbers[at + 5] = axis.bend;
}

function packCells(cells: readonly Cell[]): Float64Array {
  const length = cells.reduce((total, cell) => total + CELL_HEADER + cell.powers.length, 0);
  const numbers = new Float64Array(length);
  let at = 0;
  for (const cell of cells) {
    packAxis(cell.s, numbers, at);
    packAxis(cell.t, numbers, at + 6);
    numbers[at + 12] = cell.thinness;
    numbers[at + 13] = cell.logCutoff;
    numbers[at + 14] = cell.noise;
    numbers[at + 15] = cell.size;
    numbers.set(cell.origin, at + 16);
    numbers.set(cell.powers, at + CELL_HEADER);
    at += CELL_HEADER + cell.powers.length;
  }
  return numbers;
}

function packBlocks(
  integrals: Integrals,
  layers: readonly LayerFactors[],
  blocks: readonly Block[],
) {
  const pairs = blocks.reduce((total, block) => total + block.rows.length, 0);
  const rows = new Uint32Array(pairs);
  const nearPoints = new Uint8Array(pairs);
  const words: number[] = [];
  const scales: number[] = [];
  const cells: Cell[] = [];
  let pair = 0;
  blocks.forEach((block, index) => {
    if (block.cells !== blocks[index - 1]?.cells) cells.push(...block.cells);
    const single = block.cells.every((cell) => cell.singlePrecision);
    words.push(block.patch, Number(block.transposed), Number(single));
    words.push(cells.length - block.cells.length, block.cells.length, block.rows.length);
    for (const operator of layers) scales.push(operatorScale(integrals, operator, block));
    rows.set(block.rows, pair);
    nearPoints.set(block.nearPoints, pair);
    pair += block.rows.length;
  });
  return {
    blocks: new Uint32Array(words),
    scales: new Float64Array(scales),
    cells: packCells(cells),
    rows,
    nearPoints,
  };
}

export function nativeBackend(kernels: QuadratureCalls, simd: Simd, threads: number): Backend {
  /** Runs a call of the addon, which stops soon after the first control word is set. */
  async function run<Result>(call: (execution: object) => Promise<Result>, signal?: AbortSignal) {
    signal?.throwIfAborted();
    const control = new Int32Array(new SharedArrayBuffer(8));
    const cancel = () => Atomics.store(control, 0, 1);
    signal?.addEventListener('abort', cancel);
    try {
      const result = await call({ simd, threads, control });
      signal?.throwIfAborted();
      return result;
    } finally {
      signal?.removeEventListener('abort', cancel);
    }
  }

  function createFinder(targets: RowPoints, folded: RowPoints): Finder {
    const search = kernels.rpCreateSearch({ targets, folded, rows: targets.rows.length, simd });
    return (zone, nearPoints, found, count) =>
      kernels.rpFindNear(search, zone.numbers, zone.spheroids, nearPoints, found, count);
  }

  function createStore(given: Integrals, layers: readonly LayerFactors[]): WeightStore {
    const store = kernels.rpCreateStore();
    const { grid, polar } = given;
    const integrals = {
      ...given,
      layers,
      roundingLimit: roundingLimit(given),
      gauss: gaussRules(),
      basis: basisTable(grid.nodes, grid.orders),
      graded: polar && gradedRules(polar.points, polar.grading),
    };
    const sizes = { nodes: grid.size, rows: given.targets.length / 3 };
    return {
      add(blocks, signal) {
        const batch = { integrals, ...packBlocks(given, layers, blocks) };
        return run((execution) => kernels.rpAddWeights(store, { ...batch, ...execution }), signal);
      },
      apply: (products: readonly Product[], signal) =>
        run(
          (execution) => kernels.rpApplyWeights(store, { products, ...sizes, ...execution }),
          signal,
        ),
      read: (patch, into) =>
        kernels.rpReadWeights(store, { firstNode: grid.offsets[patch], ...into }),
      clear: () => kernels.rpClearStore(store),
    };
  }

  return { name: 'native', simd, threads, createFinder, createStore };
}
