// Regular spherical waves at the points of a box. Over its sources they sum to its moments, and at its
// targets they give the field of its local expansion.
import {
  type Evaluation,
  LINE,
  PACKET,
  PADDING,
  packedAt,
  type Scheme,
  sumAt,
  type Tier,
} from '../scheme.js';
import { findInner, momentCount } from '../waves/expansion.js';
import { Harmonics } from '../waves/harmonics.js';

export class RegularWaves {
  private readonly harmonics: Harmonics;
  /** Re, im pairs of the present point's J. */
  private readonly inner: Float64Array;
  /** The box's centre, then the present point from there and in its side, and a direction. */
  private readonly frame = new Float64Array(9);
  private readonly squareRe: number;
  private readonly squareIm: number;

  constructor(
    private readonly scheme: Scheme,
    private readonly evaluation: Evaluation,
    private readonly tier: Tier,
  ) {
    this.harmonics = new Harmonics(tier.order);
    this.inner = new Float64Array(2 * tier.order + 4);
    const [re, im] = [scheme.wavenumberRe * tier.side, scheme.wavenumberIm * tier.side];
    this.squareRe = re * re - im * im;
    this.squareIm = 2 * re * im;
  }

  centreOn(centres: Float64Array, box: number): void {
    for (let axis = 0; axis < 3; axis++) this.frame[axis] = centres[3 * box + axis];
  }

  /** Finds J at the point whose coordinates are `stride` apart. */
  private moveTo(points: Float64Array, at: number, stride: number): void {
    const { frame, tier } = this;
    let square = 0;
    for (let axis = 0; axis < 3; axis++) {
      frame[3 + axis] = (points[at + axis * stride] - frame[axis]) / tier.side;
      square += frame[3 + axis] * frame[3 + axis];
    }
    findInner(tier.order, this.squareRe * square, this.squareIm * square, this.inner);
  }

  /** Finds the harmonics with their slopes along the direction, and gives its product with the point. */
  private fillHarmonics(): number {
    const { frame } = this;
    this.harmonics.fill(frame[3], frame[4], frame[5], frame[6], frame[7], frame[8]);
    return frame[3] * frame[6] + frame[4] * frame[7] + frame[5] * frame[8];
  }

  /** Writes the moments of each density, `spacing` apart. */
  findMoments(
    first: number,
    end: number,
    pool: Float64Array,
    start: number,
    spacing: number,
  ): void {
    const length = 2 * momentCount(this.tier.order);
    for (let density = 0; density < this.evaluation.densities; density++) {
      pool.fill(0, start + density * spacing, start + density * spacing + length);
    }
    for (let source = first; source < end; source++) this.addSource(source, pool, start, spacing);
  }

  private addSource(j: number, pool: Float64Array, start: number, spacing: number): void {
    const { sources, sourceCount } = this.scheme;
    const { strengths, densities, dipoles } = this.evaluation;
    const { inner, squareRe, squareIm } = this;
    const { order, side } = this.tier;
    const { values, slopes } = this.harmonics;
    const stride = sourceCount + PADDING;
    this.moveTo(sources, j, stride);
    for (let axis = 0; axis < 3; axis++) {
      this.frame[6 + axis] = dipoles ? sources[(3 + axis) * stride + j] : 0;
    }
    const height = this.fillHarmonics();
    for (let density = 0; density < densities; density++) {
      const from = density * (dipoles ? 4 : 2) * stride + j;
      const chargeRe = strengths[from];
      const chargeIm = strengths[from + stride];
      const dipoleRe = dipoles ? strengths[from + 2 * stride] / side : 0;
      const dipoleIm = dipoles ? strengths[from + 3 * stride] / side : 0;
      // The slope of J_l is -k² n·y J_(l+1) / (2l + 3).
      const bendRe = height * (dipoleRe * squareRe - dipoleIm * squareIm);
      const bendIm = height * (dipoleRe * squareIm + dipoleIm * squareRe);
      for (let l = 0, term = 0, to = start + density * spacing; l <= order; l++) {
        const re = inner[2 * l];
        const im = inner[2 * l + 1];
        const nextRe = inner[2 * l + 2] / (2 * l + 3);
        const nextIm = inner[2 * l + 3] / (2 * l + 3);
        const valueRe = chargeRe * re - chargeIm * im - (bendRe * nextRe - bendIm * nextIm);
        const valueIm = chargeRe * im + chargeIm * re - (bendRe * nextIm + bendIm * nextRe);
        const slopeRe = dipoleRe * re - dipoleIm * im;
        const slopeIm = dipoleRe * im + dipoleIm * re;
        for (; term < (l + 1) * (l + 1); term++) {
          pool[to++] += valueRe * values[term] + slopeRe * slopes[term];
          pool[to++] += valueIm * values[term] + slopeIm * slopes[term];
        }
      }
    }
  }

  /** Adds the local expansion that starts on a line at a target. */
  addLocal(target: number, line: number): void {
    const { targets, targetNormals, lines } = this.scheme;
    const { densities, slopes } = this.evaluation;
    const at = packedAt(target);
    this.moveTo(targets, at, PACKET);
    for (let slope = 0; slope < Math.max(1, slopes); slope++) {
      for (let axis = 0; axis < 3; axis++) {
        this.frame[6 + axis] = slopes === 1 ? targetNormals[at + axis * PACKET] : +(axis === slope);
      }
      const height = this.fillHarmonics();
      for (let density = 0; density < densities; density++) {
        const [from, to] = [
          (density * lines + line) * LINE,
          sumAt(this.evaluation, target, density),
        ];
        if (slope === 0) this.addSeries(from, this.harmonics.values, 0, to);
        if (slopes === 0) continue;
        this.addSeries(from, this.harmonics.slopes, 1, to + 2 * (1 + slope) * PACKET);
        this.addSeries(from, this.harmonics.values, 2, to + 2 * (1 + slope) * PACKET, height);
      }
    }
  }

  /** Part 0 is the value. Parts 1 and 2 are the slope's, through the harmonics and through J. */
  private addSeries(from: number, harmonics: Float64Array, part: number, to: number, height = 0) {
    const terms = this.evaluation.expansions as Float64Array;
    const { inner, tier } = this;
    const next = part === 2 ? 2 : 0;
    let re = 0;
    let im = 0;
    for (let l = 0, term = 0; l <= tier.order; l++) {
      let degreeRe = 0;
      let degreeIm = 0;
      for (; term < (l + 1) * (l + 1); term++) {
        degreeRe += harmonics[term] * terms[from + 2 * term];
        degreeIm += harmonics[term] * terms[from + 2 * term + 1];
      }
      const factor = part === 2 ? -height / (2 * l + 3) : 1;
      re += factor * (inner[2 * l + next] * degreeRe - inner[2 * l + next + 1] * degreeIm);
      im += factor * (inner[2 * l + next] * degreeIm + inner[2 * l + next + 1] * degreeRe);
    }
    const scale = part === 0 ? 1 / tier.side : 1 / (tier.side * tier.side);
    const scaleRe = part === 2 ? scale * this.squareRe : scale;
    const scaleIm = part === 2 ? scale * this.squareIm : 0;
    this.evaluation.sums[to] += scaleRe * re - scaleIm * im;
    this.evaluation.sums[to + PACKET] += scaleRe * im + scaleIm * re;
  }
}

export function leavesStage(scheme: Scheme, evaluation: Evaluation, tier: number) {
  const waves = new RegularWaves(scheme, evaluation, scheme.tiers[tier]);
  const pool = evaluation.expansions as Float64Array;
  return {
    run([first, end, line, centre]: Int32Array): void {
      waves.centreOn(scheme.leafCentres, centre);
      waves.findMoments(first, end, pool, line * LINE, scheme.lines * LINE);
    },
  };
}

export function localsStage(scheme: Scheme, evaluation: Evaluation, tier: number) {
  const waves = new RegularWaves(scheme, evaluation, scheme.tiers[tier]);
  return {
    run([first, end, line, centre]: Int32Array): void {
      waves.centreOn(scheme.leafCentres, centre);
      for (let target = first; target < end; target++) waves.addLocal(target, line);
    },
  };
}
