// The contract between planning and the backends. A scheme is plain data that lists every loop of
// one evaluation; `native/ifgf/scheme.h` reads the same fields.

/** Targets come in packets of this many, as the x, then the y, then the z of each. */
export const PACKET = 16;
/** Packets come in tiles of this many. A mask picks packets from a tile, one bit each. */
export const TILE = 16;
/** Each array of sources ends in this many spare values, for whole-vector loads. */
export const PADDING = 16;

/** Expansions that are translated start on a line of this many values. */
export const LINE = 16;

/** Where the x of a target is among the packets. Its y and z follow, each PACKET further on. */
export const packedAt = (target: number): number => 3 * target - 2 * (target & (PACKET - 1));

/** The code of a step from one centre to another, whose parts are whole numbers from -7 to 7. */
export const wayOf = (x: number, y: number, z: number): number =>
  (x + 8) | ((y + 8) << 4) | ((z + 8) << 8);

/** What a step does. Its tasks write to separate memory, so they can run in any order. */
export const StepKind = {
  /** Fit whole columns of cones. A task: first box, end box, first cone, end cone. */
  upward: 0,
  /** Add fitted cones at targets. A task: tile, first visit, end visit, unused. */
  cousins: 1,
  /** Add sources at targets term by term. A task: first target, end target, first run, end run. */
  direct: 2,
  /** Find the moments of the boxes that have an expansion. A task: first box, end box, unused. */
  moments: 3,
  /** Find the moments of a box of a tier. A task: first source, end source, line, centre. */
  leaves: 4,
  /** Clear some lines, and translate into them. A task: first line, end line, first shift, end shift. */
  translate: 5,
  /** Add a box's local expansion at its targets. A task: first target, end target, line, centre. */
  locals: 6,
} as const;

/** Numbers per step (kind, level, first task, end task), per task, and per visit (box, mask). */
export const STEP = 4;
export const TASK = 4;
export const VISIT = 2;
/** Numbers per run of sources: first, count. */
export const RUN = 2;
/** Numbers per shift, which is a run of pairs: table, order in, order out, first pair, end pair. */
export const SHIFT = 5;
/**
 * Numbers per pair of boxes: the line to read, and a code. The code's low 12 bits are the way between
 * their centres, and the rest count the line to add to from its task's first.
 */
export const BOX_PAIR = 2;

/**
 * The integers that describe a box: its run of sources, where its cone words start, the slot where
 * its moments start, and the numbers of the children that feed its cones. -1 stands for none.
 */
export const BoxField = {
  first: 0,
  count: 1,
  cones: 2,
  expansion: 3,
  children: 4,
  size: 12,
} as const;

/** How the space around a box is cut into cones. */
export interface ConeGrid {
  /** Cells along the edge of each face of the cube of directions. */
  readonly angular: number;
  /** Cells from infinity in to the inner radius, equal in 1 / r. */
  readonly radial: number;
}

/** Interpolation in one cone, in coordinates from 0 to 1 (radial) and from -1/2 to 1/2 (angles). */
export interface Interpolant {
  /** The degree of each radial power's slab. */
  readonly shape: Int32Array;
  /** The last radial factor is (radial - pivot), and the others are (radial - 1/2). */
  readonly pivot: number;
  /** Radial, a, b of each node. There are as many nodes as terms. */
  readonly nodes: Float64Array;
  /** Row p holds the coefficients of the polynomial that is 1 at node p and 0 at the others. */
  readonly fit: Float64Array;
}

export const nodeCount = (interpolant: Pick<Interpolant, 'nodes'>): number =>
  interpolant.nodes.length / 3;

/** The room for a cone's real coefficients, and again for its imaginary ones. */
export const strideOf = (interpolant: Pick<Interpolant, 'nodes'>): number =>
  PADDING * Math.ceil(nodeCount(interpolant) / PADDING);

/** The boxes of one size. */
export interface Level extends ConeGrid, Interpolant {
  readonly side: number;
  /** The highest degree of the expansions, or 0 if there are none. */
  readonly order: number;
  /** The most cones that are alive at once. Moments take whole slots among them. */
  readonly slots: number;
}

/** The boxes of one size whose expansions are translated. */
export interface Tier {
  readonly side: number;
  /** The highest degree that they keep. */
  readonly order: number;
}

/** A translation along z, laid out as in waves/coaxial.ts, and in single precision if its scheme is. */
export interface Coaxial {
  readonly fromOrder: number;
  readonly toOrder: number;
  readonly ranks: Int32Array;
  readonly factors: Float32Array | Float64Array;
}

/** Sources and targets, in the order that the backends use. */
export interface SortedPoints {
  readonly sourceCount: number;
  /** x, y, z and then the normals' x, y, z if there are any, each sourceCount + PADDING long. */
  readonly sources: Float64Array;
  /** Whole packets; the last repeats its last target. */
  readonly targets: Float64Array;
  /** Packed as the targets are, or empty. */
  readonly targetNormals: Float64Array;
  /** The lowest and the highest corner of each tile. */
  readonly tileBounds: Float64Array;
}

export interface Scheme extends SortedPoints {
  readonly wavenumberRe: number;
  readonly wavenumberIm: number;
  /** The targets are directions, and the sums are far-field amplitudes. */
  readonly farField: boolean;
  /** Cones and expansions are in single precision, and so are direct sums where that will do. */
  readonly single: boolean;
  /** The relative error that rounding may cause. */
  readonly rounding: number;
  /** Pairs within this share of the radius of a whole tile of targets are summed in double precision. */
  readonly closeness: number;
  /** The length that dipole strengths were compared with when they were scaled. */
  readonly length: number;
  /** Cones start this many box sides from the centre. */
  readonly innerRadius: number;
  readonly levels: readonly Level[];
  readonly boxes: Int32Array;
  readonly centres: Float64Array;
  /** From a box's `cones` on, per 32 cones: a bit for each relevant one, and the first's slot. */
  readonly coneWords: Int32Array;
  readonly steps: Int32Array;
  readonly tasks: Int32Array;
  readonly visits: Int32Array;
  readonly runs: Int32Array;
  readonly tiers: readonly Tier[];
  readonly coaxials: readonly Coaxial[];
  /** As `swapsFor` gives them. */
  readonly swaps: Float64Array;
  readonly shifts: Int32Array;
  readonly pairs: Int32Array;
  readonly leafCentres: Float64Array;
  /** The room for the tiers' expansions of one density. */
  readonly lines: number;
}

/** One run of a scheme, without the factor 1 / 4π. */
export interface Evaluation {
  readonly densities: number;
  readonly dipoles: boolean;
  /** The derivatives that follow each potential: none, one along the normal, or one along each axis. */
  readonly slopes: 0 | 1 | 3;
  /** Per density: re and im of the charges, then of the dipoles if any, padded as the sources. */
  readonly strengths: Float64Array;
  /** Per packet, density and component (potential, slopes): 16 re, then 16 im. Added to. */
  readonly sums: Float64Array;
  /** Per level, slot and density: the real, then the imaginary parts of a cone's coefficients. */
  readonly pools: readonly (Float32Array | Float64Array)[];
  /** Per density and line: re, im pairs of the tiers' expansions. One more line is spare. */
  readonly expansions: Float32Array | Float64Array;
  /** Setting [0] cancels the run; [1] counts finished tasks. */
  readonly control: Int32Array;
}

/** Where the real part of a sorted target's potential is. Its imaginary part is PACKET further on. */
export const sumAt = (
  { densities, slopes }: Pick<Evaluation, 'densities' | 'slopes'>,
  target: number,
  density: number,
): number => ((target >> 4) * densities + density) * (1 + slopes) * 2 * PACKET + (target & 15);

/** The kind of buffer that a backend reads and writes. */
export type Memory = ArrayBufferConstructor | SharedArrayBufferConstructor;

export interface Backend {
  readonly name: 'native' | 'ts';
  readonly simd: 'baseline' | 'avx2' | 'avx512' | 'none';
  readonly memory: Memory;
  run(scheme: Scheme, evaluation: Evaluation): Promise<void>;
}

/** What differs between Node and a browser. */
export interface Platform {
  cores(): number;
  /** In bytes. */
  memory(): number;
  backend(choice: 'auto' | 'native' | 'ts', threads: number): Promise<Backend>;
}
