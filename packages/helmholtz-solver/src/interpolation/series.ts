// What is interpolated, with no physics in it: values that vary with the wavenumber, and their measures.
import type { Vec3 } from '@scatterwave/support';
import { addMultiple, complex } from '../support/complex.js';

/** The values of one output that stand for all of it. */
export interface Series {
  /** The series of one family share a fit. */
  readonly family: string;
  /** The relative error that it may have. */
  readonly tolerance: number;
}

/** Weights on the values of a series: Σ weight |error|² is the square of a relative error. */
export type Measure = Float64Array;

/** One run of each frequency: an excitation, or the monostatic sweep. */
export interface Track {
  readonly series: readonly Series[];
  /** The point about which the delays of these solves are best taken. */
  focusOf(solves: readonly { wavenumber: number; reading: Reading }[]): Vec3;
  /** For each series and value, the length in metres of a path whose phase is taken out before fitting. */
  delaysAbout(focus: Vec3): Float64Array[];
  /** The measures of each series. A value that is NaN gets no weight. */
  weigh(wavenumber: number, reading: Pick<Reading, 'values' | 'rmsRatio'>): Promise<Measure[][]>;
}

/** A track at one wavenumber. */
export interface Reading {
  /** For each series, re, im pairs. */
  readonly values: readonly Float64Array[];
  /** For each series, the estimate of its relative error. */
  readonly errors: readonly number[];
  /** The rms of the far field over that of its series, which may hit or miss a narrow lobe. */
  readonly rmsRatio: number;
}

/** A wavenumber that was solved, with a reading of each track. */
export interface Knot {
  /** Its position among the distinct wavenumbers, in ascending order. */
  readonly position: number;
  readonly wavenumber: number;
  readonly readings: readonly (Reading & { readonly measures: readonly Measure[][] })[];
}

/** The relative error by the measure that makes it largest, from the square of each value's error. */
export function sizeBy(measures: readonly Measure[], squareAt: (index: number) => number): number {
  let largest = 0;
  for (const weights of measures) {
    let sum = 0;
    for (let i = 0; i < weights.length; i++) if (weights[i]) sum += weights[i] * squareAt(i);
    largest = Math.max(largest, sum);
  }
  return Number.isNaN(largest) ? Infinity : Math.sqrt(largest);
}

/** Each value times factor × exp(i wavenumber delay), as a new vector. */
export function delayed(
  values: Float64Array,
  delays: Float64Array,
  wavenumber: number,
  factor = 1,
): Float64Array {
  const result = new Float64Array(values.length);
  for (let i = 0; i < delays.length; i++) {
    const re = factor * Math.cos(wavenumber * delays[i]);
    const im = factor * Math.sin(wavenumber * delays[i]);
    result[2 * i] = re * values[2 * i] - im * values[2 * i + 1];
    result[2 * i + 1] = re * values[2 * i + 1] + im * values[2 * i];
  }
  return result;
}

/** Σ coefficient × row */
export function combine(rows: readonly Float64Array[], coefficients: Float64Array): Float64Array {
  const sum = new Float64Array(rows[0].length);
  for (const [j, row] of rows.entries())
    addMultiple(sum, complex(coefficients[2 * j], coefficients[2 * j + 1]), row);
  return sum;
}
