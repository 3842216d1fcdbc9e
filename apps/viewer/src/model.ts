// The data inside a report: what Node writes and the page reads.
import type { Vec3 } from '@scatterwave/support';

export type Interval = readonly [number, number];
export type CoordinatePlane = 'xy' | 'xz' | 'yz';

/** The first, second and normal axis of each coordinate plane. */
export const AXES = { xy: [0, 1, 2], xz: [0, 2, 1], yz: [1, 2, 0] } as const;
export const PLANES = ['xz', 'yz', 'xy'] as const;

/** Base64 of 32-bit numbers: floats, unless said otherwise. */
export type Packed = string;

export interface SurfaceView {
  /** Points are relative to this, so that single precision serves far from the origin too. */
  origin: Vec3;
  points: Packed;
  /** Unsigned integers, four to a face. A triangle repeats a corner. */
  quads: Packed;
  /** re, im pairs; absent where the field is zero throughout. */
  pressure?: Packed;
  velocity?: Packed;
  thinned: boolean;
}

/** A rectangle parallel to a coordinate plane, `at` its third coordinate. */
export interface Frame {
  plane: CoordinatePlane;
  at: number;
  range: readonly [Interval, Interval];
}

export interface PlaneView extends Frame {
  size: readonly [number, number];
  /** re, im pairs, first axis fastest; NaN outside the fluid. */
  total: Packed;
  thinned: boolean;
}

/** Far-field levels in dB. */
export interface PatternView {
  /** Polar angles by azimuths, ends included, azimuth fastest. */
  grid: readonly [number, number];
  levels: Packed;
  /** From 0° to 360°, ends included, from the plane's first axis towards its second. */
  cuts: Record<CoordinatePlane, Packed>;
}

/** Levels in dB at directions or points. Every run of a job keeps the same ones. */
export interface SamplesView {
  levels: Packed;
  /** How many there were before thinning. */
  count: number;
  /** Degrees along an arc, or x, y, z triples. */
  at: { plane: CoordinatePlane; from: number; step: number } | Packed;
  /** Present if the directions are a grid of polar angles by azimuths: its counts, and its last angles. */
  grid?: { size: readonly [number, number]; to: readonly [number, number] };
}

/** What a report draws of one run. It is plain JSON data, to be kept but not looked into. */
export interface RunView {
  version: 1;
  surface?: SurfaceView;
  planes?: PlaneView[];
  pattern?: PatternView;
  farField?: SamplesView;
  monostatic?: SamplesView;
  points?: SamplesView;
}

export type ExcitationView =
  | { readonly planeWave: readonly number[] }
  | { readonly pointSources: readonly (readonly number[])[] };

/** The figures of a run, named as in result.json. */
export interface RunFigures {
  /** Hz. */
  frequency: number;
  /** rad/m. */
  wavenumber: number;
  /** From 0; null for a monostatic sweep. */
  excitation: number | null;
  /** Present if the run was not solved. */
  interpolated?: true;
  unknowns: number;
  iterations: number;
  residual: number;
  converged: boolean;
  errorEstimate: number;
  fieldErrorEstimate?: number;
  check?: { difference: number };
  /** W. */
  power?: { radiated: number };
  /** m². */
  crossSections?: { scattering?: number; absorption?: number; extinction?: number };
  /** dB. */
  transmissionLoss?: number;
  backend: string | null;
  simd: string | null;
  seconds: { setup: number; solve: number; outputs: number; endedAt?: number };
  peakMemoryBytes: number;
}

export interface Run extends Omit<RunFigures, 'wavenumber'> {
  /** Pairs of iteration and relative residual. */
  history?: [number, number][];
  view?: RunView;
}

export interface InfinitePlane {
  point: readonly number[];
  normal: readonly number[];
  boundary: string;
}

/** A group of a body, or a body that has none. */
export interface PartView {
  name: string;
  boundary: string;
  mesh: SurfaceView;
}

/** What is known of a job before it is solved. */
export interface Setting {
  title: string;
  bodies: string[];
  parts: PartView[];
  ground?: InfinitePlane;
  /** Whether there is sound inside a body. In a room there is none outside. */
  hollow?: 'room' | 'bodies';
  /** Long lists of sources are cut short; `sources` is their true number. */
  excitations: (ExcitationView & { sources?: number })[];
  job: string;
}

/** Warnings that differ only in their figures, by the worst of them. */
export interface Notice {
  message: string;
  /** Whether it tells of a solve that failed or missed the tolerance. */
  isFault: boolean;
  /** Their number and the worst one's index, unless it holds alike for all runs. */
  runs?: { count: number; worst: number };
}

export interface Report extends Setting {
  version: string;
  complete: boolean;
  tolerance: number;
  medium: { soundSpeed: number; density: number };
  /** Whether the job asks for fields on planes or on the bodies. */
  wantsNearField: boolean;
  notices: Notice[];
  runs: Run[];
  /** While any run was at work. */
  seconds: number;
}

/** Some of the `count` points at which the field is wanted. */
export interface Microphones {
  points: number[][];
  count: number;
}

export interface Preview extends Setting {
  microphones: Microphones;
  frames: readonly Frame[];
  /** The shortest and the longest. */
  wavelengths?: Interval;
  /** Some of `count` lines, as x, y, z triples. */
  defects: { lines: number[][]; count: number };
  /** Of all coordinates. */
  unit: string;
  notices: Notice[];
}

/** At most `count` items, evenly spread, with the first and the last among them. */
export function spread<Item>(items: readonly Item[], count: number): Item[] {
  if (items.length <= count) return [...items];
  const step = (items.length - 1) / (count - 1);
  return Array.from({ length: count }, (_, i) => items[Math.round(i * step)]);
}
