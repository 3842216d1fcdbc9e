// How the values of an output at two wavenumbers go together: as echoes with a spread of delays,
// plus resonances, plus the noise of each solve. Wavenumbers are scaled to x from -1 to 1.
import { type Complex, modulus, squaredNorm } from '../../support/complex.js';
import { Cholesky } from './hermitian.js';

/** The power of the echoes against their delay: an even burst of power 1, and a tail that dies away. */
export interface Echoes {
  /** The middle and half the length of the burst. */
  readonly delay: number;
  readonly spread: number;
  /** The power of the tail, which starts with the burst, and the delay over which it falls by e. */
  readonly tail: number;
  readonly decay: number;
  /** Of a solve, in units of its level. */
  readonly noise: number;
}

/** The term residue / (x - pole), with a residue of this mean square. */
export interface Resonance {
  readonly re: number;
  readonly im: number;
  readonly power: number;
}

export interface Covariance {
  readonly echoes: Echoes;
  readonly resonances: readonly Resonance[];
}

/** The solves that are fitted. */
export interface Observations {
  /** Ascending. */
  readonly places: readonly number[];
  /** For each solve, the size of an error that would count as 1. */
  readonly levels: readonly number[];
  /** The columns of a lower triangular Y, where Y Yᴴ holds the inner products of the solves' values. */
  readonly columns: readonly Float64Array[];
}

/** Keeps a matrix of some tens of rows definite in double precision. */
const ROUNDING = 1e-14;
/** A pole that is farther out is a constant, and Newton's steps would take it on until it overflows. */
const FARTHEST_POLE = 1e3;

/** Writes the covariance of the echoes at two places that are `distance` apart. */
function writeEchoes(into: Float64Array, at: number, distance: number, echoes: Echoes): void {
  const { delay, spread, tail, decay } = echoes;
  const width = distance * spread;
  const sine = Math.sin(width);
  const cosine = Math.cos(width);
  // sinc(width) + tail exp(-i width) / (1 - i lag), turned by the delay
  const lag = distance * decay;
  const share = tail / (1 + lag * lag);
  const re = (width === 0 ? 1 : sine / width) + share * (cosine + lag * sine);
  const im = share * (lag * cosine - sine);
  const turnRe = Math.cos(distance * delay);
  const turnIm = Math.sin(distance * delay);
  into[at] = re * turnRe - im * turnIm;
  into[at + 1] = re * turnIm + im * turnRe;
}

/** 1 / (x - pole) at each place. */
export function shapeOf(pole: Complex, places: readonly number[]) {
  const shape = new Float64Array(2 * places.length);
  for (let i = 0; i < places.length; i++) {
    const offset = places[i] - pole.re;
    const square = offset * offset + pole.im * pole.im;
    shape[2 * i] = offset / square;
    shape[2 * i + 1] = pole.im / square;
  }
  return shape;
}

/** Adds (re + i im) × conj(shape) to the first `count` entries from `start`. */
function addResonance(
  into: Float64Array,
  start: number,
  count: number,
  shape: Float64Array,
  re: number,
  im: number,
): void {
  for (let i = 0; i < 2 * count; i += 2) {
    into[start + i] += re * shape[i] + im * shape[i + 1];
    into[start + i + 1] += im * shape[i] - re * shape[i + 1];
  }
}

/** The factor of the covariance matrix of the solves. */
export function factorise({ echoes, resonances }: Covariance, { places, levels }: Observations) {
  const size = places.length;
  const matrix = new Float64Array(2 * size * size);
  const shapes = resonances.map((pole) => shapeOf(pole, places));
  for (let row = 0; row < size; row++) {
    const start = 2 * row * size;
    for (let column = 0; column <= row; column++)
      writeEchoes(matrix, start + 2 * column, places[row] - places[column], echoes);
    for (let n = 0; n < shapes.length; n++) {
      const shape = shapes[n];
      const { power } = resonances[n];
      addResonance(
        matrix,
        start,
        row + 1,
        shape,
        power * shape[2 * row],
        power * shape[2 * row + 1],
      );
    }
    matrix[start + 2 * row] *= 1 + ROUNDING;
    matrix[start + 2 * row] += (echoes.noise * levels[row]) ** 2;
  }
  return Cholesky.of(matrix, size);
}

/** The covariances of the solves with the value at `place`, and the variance of that, without noise. */
export function covarianceWith(
  { echoes, resonances }: Covariance,
  places: readonly number[],
  place: number,
) {
  const column = new Float64Array(2 * places.length);
  for (const [i, other] of places.entries()) writeEchoes(column, 2 * i, place - other, echoes);
  let variance = 1 + echoes.tail;
  for (const pole of resonances) {
    const [re, im] = shapeOf(pole, [place]);
    const { power } = pole;
    addResonance(column, 0, places.length, shapeOf(pole, places), power * re, power * im);
    variance += power * (re * re + im * im);
  }
  for (let i = 1; i < column.length; i += 2) column[i] = -column[i];
  return { column, variance: variance * (1 + ROUNDING) };
}

/** A covariance with how well it explains some solves. */
export interface Trial {
  readonly covariance: Covariance;
  readonly factor: Cholesky;
  /** L⁻¹ Y, by columns. */
  whitened(): readonly Float64Array[];
  /** The factor on the covariance that suits the solves best. */
  readonly scale: number;
  /** Minus the log of the likelihood of one value's course over the solves, at that scale. */
  readonly cost: number;
}

export function tryOn(observations: Observations, covariance: Covariance): Trial | undefined {
  if (!covariance.resonances.every((pole) => modulus(pole) < FARTHEST_POLE)) return undefined;
  const factor = factorise(covariance, observations);
  if (!factor) return undefined;
  const { columns } = observations;
  const scratch = new Float64Array(2 * factor.size);
  let scale = 0;
  for (let i = 0; i < columns.length; i++)
    scale += squaredNorm(factor.whiten(columns[i], i, scratch)) / factor.size;
  const cost = factor.size * Math.log(scale) + factor.logDeterminant;
  if (!Number.isFinite(cost)) return undefined;
  let whitened: Float64Array[] | undefined;
  return {
    covariance,
    factor,
    scale,
    cost,
    whitened() {
      whitened ??= columns.map((column, i) => factor.whiten(column, i));
      return whitened;
    },
  };
}

export const better = (trial: Trial, other: Trial | undefined): Trial =>
  other && other.cost < trial.cost ? other : trial;
