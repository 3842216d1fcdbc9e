// The fits over some neighbouring knots, and what they predict between them, with its error.
import type { Vec3 } from '@scatterwave/support';
import { type Complex, complex, squaredNorm } from '../support/complex.js';
import { Course } from './course.js';
import { Fit } from './fit/fit.js';
import { combine, delayed, type Knot, type Measure, sizeBy, type Track } from './series.js';

/** Noise below this share of the tolerance is not worth explaining, and no solve is trusted beyond it. */
const QUIET = 0.05;

/** One series at a wavenumber that was not solved. */
export interface Prediction {
  /** For each knot, the factor on its values without their delays: re, im pairs. */
  readonly coefficients: Float64Array;
  readonly values: Float64Array;
  /** By how much a solve there is expected to differ, as a relative error. */
  readonly deviation: number;
  /** The relative error that the errors of the solves pass on. */
  readonly inherited: number;
}

interface Family {
  /** Undefined if there is nothing to fit, as when all values are 0. */
  readonly fit: Fit | undefined;
  readonly levels: readonly number[];
}

/** A course with the factors on the fit's variance that its values turn out to need. */
interface Fitted extends Family {
  readonly course: Course;
  /** For each knot and value, the square of its surprise when the knot is left out. */
  readonly surprises: readonly Float64Array[];
  readonly meanSurprise: Float64Array;
}

function fitFamily(
  places: readonly number[],
  courses: readonly Course[],
  hints: readonly Complex[],
): Family {
  const products = new Float64Array(2 * places.length ** 2);
  const squares = new Float64Array(places.length);
  for (const course of courses) course.addTo(products, squares);
  const levels = Array.from(squares, Math.sqrt);
  return {
    levels,
    fit: Fit.of(places, products, levels, QUIET * courses[0].series.tolerance, hints),
  };
}

function calibrate(course: Course, family: Family): Fitted {
  const { rows, allowances, delays } = course;
  const surprises = rows.map((row, j) => {
    const coefficients = family.fit?.leavingOut(j);
    if (!coefficients) return allowances[j].map((_, i) => row[2 * i] ** 2 + row[2 * i + 1] ** 2);
    const misses = combine(rows, coefficients);
    return allowances[j].map((_, i) => misses[2 * i] ** 2 + misses[2 * i + 1] ** 2);
  });
  const meanSurprise = delays.map(
    (_, i) => surprises.reduce((sum, own) => sum + own[i], 0) / rows.length,
  );
  return { ...family, course, surprises, meanSurprise };
}

export class Band {
  /** The poles of all fits, as complex wavenumbers. */
  readonly poles: readonly Complex[];
  /** For each track, the point about which delays are taken. */
  readonly foci: readonly Vec3[];
  private readonly fitted: Fitted[][];
  private readonly middle: number;
  private readonly radius: number;

  constructor(
    private readonly tracks: readonly Track[],
    readonly knots: readonly Knot[],
    /** Poles that an earlier band found. */
    suspects: readonly Complex[],
  ) {
    const [low, high] = [knots[0].wavenumber, knots[knots.length - 1].wavenumber];
    [this.middle, this.radius] = [(low + high) / 2, (high - low) / 2];
    const places = knots.map(({ wavenumber }) => this.placeOf(wavenumber));
    this.foci = tracks.map((track, t) =>
      track.focusOf(
        knots.map(({ wavenumber, readings }) => ({ wavenumber, reading: readings[t] })),
      ),
    );
    const courses = tracks.map((track, t) =>
      track.delaysAbout(this.foci[t]).map((delays, s) => {
        const entries = knots.map(({ wavenumber, readings }) => {
          const { values, measures, errors } = readings[t];
          return { wavenumber, values: values[s], measures: measures[s], error: errors[s] };
        });
        return new Course(track.series[s], delays, entries);
      }),
    );
    const found: Complex[] = [];
    const hints = suspects.map(({ re, im }) => complex(this.placeOf(re), im / this.radius));
    const families = new Map<string, Family>();
    const familyOf = (name: string) => {
      let family = families.get(name);
      if (family) return family;
      const members = courses.flat().filter(({ series }) => series.family === name);
      family = fitFamily(places, members, [...hints, ...found]);
      families.set(name, family);
      found.push(...(family.fit?.resonances ?? []));
      return family;
    };
    this.fitted = courses.map((own) =>
      own.map((course) => calibrate(course, familyOf(course.series.family))),
    );
    this.poles = found.map(({ re, im }) =>
      complex(this.middle + this.radius * re, this.radius * im),
    );
  }

  private placeOf(wavenumber: number): number {
    return (wavenumber - this.middle) / this.radius;
  }

  /** Each series of a track, at a wavenumber between the first knot and the last. */
  async predict(track: number, wavenumber: number): Promise<Prediction[]> {
    const { knots } = this;
    const above = knots.findIndex((knot) => knot.wavenumber > wavenumber);
    const [low, high] = [knots[above - 1], knots[above]];
    const share = (wavenumber - low.wavenumber) / (high.wavenumber - low.wavenumber);
    const between = (below: number, beyond: number) => below ** (1 - share) * beyond ** share;

    const parts = this.fitted[track].map(({ course, fit, levels }) => {
      const { coefficients, variance } = fit?.at(
        this.placeOf(wavenumber),
        between(levels[above - 1], levels[above]),
      ) ?? { coefficients: new Float64Array(2 * knots.length), variance: 1 };
      const trend = course.trendAt(wavenumber);
      const sum = combine(course.rows, coefficients);
      for (let i = 0; i < sum.length; i++) if (!course.isKnown[i >> 1]) sum[i] = NaN;
      const values = delayed(sum, course.delays, wavenumber, trend);
      return { coefficients, variance, trend, values };
    });
    const measures = await this.tracks[track].weigh(wavenumber, {
      values: parts.map(({ values }) => values),
      rmsRatio: between(low.readings[track].rmsRatio, high.readings[track].rmsRatio),
    });
    return parts.map(({ coefficients, variance, trend, values }, s) => {
      const { course, surprises, meanSurprise } = this.fitted[track][s];
      // What the fit cannot explain is often local, and shows in the knots on either side.
      const surprise = Math.max(
        sizeBy(measures[s], (i) => meanSurprise[i]),
        sizeBy(measures[s], (i) => (surprises[above - 1][i] + surprises[above][i]) / 2),
      );
      return {
        coefficients: coefficients.map(
          (x, i) => (x * trend) / course.trendAt(knots[i >> 1].wavenumber),
        ),
        values,
        deviation: trend * Math.sqrt(variance) * surprise,
        inherited: trend * inheritedBy(course, coefficients, measures[s]),
      };
    });
  }
}

/**
 * The solves' errors add up as if independent, but are not taken to average out: on like meshes they
 * are alike. They count for more where the result is weaker than the solves.
 */
function inheritedBy(course: Course, coefficients: Float64Array, measures: readonly Measure[]) {
  const squares = new Float64Array(course.isKnown.length);
  course.entries.forEach(({ error, measures: own, wavenumber }, j) => {
    const allowance = course.allowances[j];
    const there = course.trendAt(wavenumber) * sizeBy(own, (i) => allowance[i]);
    const factor = (coefficients[2 * j] ** 2 + coefficients[2 * j + 1] ** 2) * (error / there) ** 2;
    if (there > 0) for (let i = 0; i < squares.length; i++) squares[i] += factor * allowance[i];
  });
  const averaging = Math.min(1, Math.sqrt(squaredNorm(coefficients))) || 1;
  return sizeBy(measures, (i) => squares[i]) / averaging;
}
