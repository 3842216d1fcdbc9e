import type {
  CoordinatePlane,
  ExcitationView,
  Frame,
  InfinitePlane,
  Interval,
  RunFigures,
  RunView,
} from '../model.js';

/** A grid over the sphere, followed by three great circles. */
export interface PatternSampling {
  /** Polar angles by azimuths. */
  grid: readonly [number, number];
  /** Directions on each circle. */
  cut: number;
  /** Unit vectors as x, y, z triples. */
  directions: Float64Array;
}

export interface SurfaceInput {
  points: Float64Array;
  /** Four indices of points for each face, counter-clockwise as seen from the fluid. */
  quads: Uint32Array;
  /** Pa, at each point. */
  pressure?: Float64Array;
  /** m/s, at each point. */
  normalVelocity?: Float64Array;
}

export interface PlaneField {
  plane: CoordinatePlane;
  /** The third coordinate. */
  at: number;
  range: readonly [Interval, Interval];
  /** Samples along each axis, ends included. The first axis runs fastest. */
  size: readonly [number, number];
  /** Pa. */
  total: Float64Array;
}

export interface FarField {
  /** How a job names these directions. Angles are in degrees. */
  set:
    | { directions: unknown }
    | { grid: readonly [number, number] }
    | { arc: { plane: CoordinatePlane; from: number; to: number } };
  directions: Float64Array;
  values: Float64Array;
}

/**
 * The fields of one run. Points and directions are x, y, z triples, lengths are in metres, and
 * fields are re, im pairs with NaN outside the fluid.
 */
export interface RunFields {
  surface?: SurfaceInput;
  planes?: readonly PlaneField[];
  /** The far field at the directions of `patternSampling`. */
  pattern?: Omit<PatternSampling, 'directions'> & { values: Float64Array };
  farField?: FarField;
  monostatic?: FarField;
  points?: { points: Float64Array; total: Float64Array };
}

type Warnings = readonly { code?: string; message: string }[];

/** A group of a body, or a body that has none, as a mesh without a field. */
export interface PartInput extends Pick<SurfaceInput, 'points' | 'quads'> {
  name: string;
  /** As a job gives it. */
  boundary?: string | object;
}

/** The parts of result.json that a report reads. */
export interface Result {
  version: string;
  complete: boolean;
  job: {
    bodies: readonly {
      name?: string;
      shape?: string;
      file?: string | readonly string[];
      interior?: boolean;
      boundary: string | object;
      groups?: Record<string, string | object>;
    }[];
    medium: { soundSpeed: number; density: number };
    plane?: InfinitePlane;
    tolerance: number;
    excitations: readonly ExcitationView[];
    outputs?: { planes?: readonly Frame[]; surface?: boolean };
  };
  warnings: Warnings;
  failures: readonly { frequency: number; message: string }[];
  runs: readonly (RunFigures & { warnings: Warnings; residualHistory?: readonly number[] })[];
}

/** What a report is made of. */
export interface ReportInput {
  title: string;
  /** The contents of result.json. */
  result: Result;
  /** For each of `result.runs`, what `thinRun` gave: at once, in several parts, or not at all. */
  runs: readonly (RunView | readonly RunView[] | undefined)[];
  /** For a figure that tells the groups apart. */
  parts?: readonly PartInput[];
}

/** What a page shows of a job or a mesh that has not been solved. */
export interface PreviewInput {
  title: string;
  job?: Result['job'];
  parts?: readonly PartInput[];
  /** Hz. */
  frequencies?: readonly number[];
  /** Where the field is wanted, as x, y, z triples. */
  points?: Float64Array;
  warnings?: Warnings;
  /** Why the input cannot be solved, and where: polylines and polygons of x, y, z triples. */
  refusal?: {
    message: string;
    defects?: readonly { shape: 'edge' | 'face'; points: Float64Array }[];
  };
  /** Names the unit of all coordinates. Default `'m'`. */
  unit?: string;
}
