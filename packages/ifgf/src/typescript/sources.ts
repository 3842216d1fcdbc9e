// Sums a run of sources at one point, for every density of an evaluation.
import { type Evaluation, PADDING, type Scheme } from '../scheme.js';
import { Wave } from './wave.js';

/** Runs are cut into blocks of this many, whose kernel values serve all densities. */
const BLOCK = 256;

export class SourceSums {
  /** Per density and component, a re, im pair. The sums add to it. */
  readonly totals: Float64Array;
  private readonly stride: number;
  private readonly wave: Wave;
  /** Per source of a block: the field of a unit charge and of a unit dipole. */
  private readonly kernel = new Float64Array(4 * BLOCK);

  constructor(
    private readonly scheme: Scheme,
    private readonly evaluation: Evaluation,
  ) {
    this.stride = scheme.sourceCount + PADDING;
    this.wave = new Wave(scheme.wavenumberRe, scheme.wavenumberIm);
    this.totals = new Float64Array(8 * evaluation.densities);
  }

  /** Adds exp(ikr) / r and the slopes that are asked for, at a target. Its normal starts at [4]. */
  atTarget(first: number, end: number, target: Float64Array): void {
    for (let from = first; from < end; from += BLOCK) {
      const to = Math.min(end, from + BLOCK);
      this.greenAt(from, to, target);
      this.add(from, to, 0);
      for (let slope = 0; slope < this.evaluation.slopes; slope++) {
        for (let axis = 0; axis < 3 && this.evaluation.slopes === 3; axis++) {
          target[4 + axis] = +(axis === slope);
        }
        this.slopeAt(from, to, target);
        this.add(from, to, 1 + slope);
      }
    }
  }

  /**
   * Adds the field over that of a unit charge at the centre of `frame` (x, y, z, side). The node at
   * `at` is a unit direction from there, followed by the side over its distance.
   */
  atNode(first: number, end: number, nodes: Float64Array, at: number, frame: Float64Array): void {
    for (let from = first; from < end; from += BLOCK) {
      const to = Math.min(end, from + BLOCK);
      this.factoredAt(from, to, nodes, at, frame);
      this.add(from, to, 0);
    }
  }

  private greenAt(first: number, end: number, target: Float64Array): void {
    const { sources } = this.scheme;
    const { stride, wave } = this;
    const { dipoles } = this.evaluation;
    for (let j = first; j < end; j++) {
      const x = target[0] - sources[j];
      const y = target[1] - sources[stride + j];
      const z = target[2] - sources[2 * stride + j];
      const square = x * x + y * y + z * z;
      const inverse = square < 1e-300 ? 0 : 1 / Math.sqrt(square);
      wave.over(square * inverse, inverse);
      this.keep(j - first, dipoles ? this.alongNormal(j, x, y, z) * inverse : 0, inverse);
    }
  }

  private factoredAt(
    first: number,
    end: number,
    nodes: Float64Array,
    at: number,
    frame: Float64Array,
  ): void {
    const { sources } = this.scheme;
    const { stride, wave } = this;
    const { dipoles } = this.evaluation;
    const s = nodes[at + 3] / frame[3];
    for (let j = first; j < end; j++) {
      const x = sources[j] - frame[0];
      const y = sources[stride + j] - frame[1];
      const z = sources[2 * stride + j] - frame[2];
      const u = nodes[at] - s * x;
      const v = nodes[at + 1] - s * y;
      const w = nodes[at + 2] - s * z;
      // (R² - r²) / r, which gives R - r without cancellation.
      const excess = -x * (nodes[at] + u) - y * (nodes[at + 1] + v) - z * (nodes[at + 2] + w);
      const ratio = Math.sqrt(1 + s * excess);
      const inverse = 1 / ratio;
      wave.over(excess / (1 + ratio), inverse);
      this.keep(j - first, dipoles ? this.alongNormal(j, u, v, w) * inverse : 0, s * inverse);
    }
  }

  /** With α = ik - 1 / r, a charge gives α G and a dipole -α cosine G. */
  private slopeAt(first: number, end: number, target: Float64Array): void {
    const { sources } = this.scheme;
    const { stride, wave, kernel } = this;
    const { dipoles } = this.evaluation;
    for (let j = first, at = 0; j < end; j++, at += 4) {
      const x = target[0] - sources[j];
      const y = target[1] - sources[stride + j];
      const z = target[2] - sources[2 * stride + j];
      const square = x * x + y * y + z * z;
      const inverse = square < 1e-300 ? 0 : 1 / Math.sqrt(square);
      wave.over(square * inverse, inverse);
      const along = (x * target[4] + y * target[5] + z * target[6]) * inverse;
      const re = -wave.kIm - inverse;
      const im = wave.kRe;
      kernel[at] = along * (re * wave.re - im * wave.im);
      kernel[at + 1] = along * (re * wave.im + im * wave.re);
      if (!dipoles) continue;
      const both = along * this.alongNormal(j, x, y, z) * inverse;
      const across = (this.alongNormal(j, target[4], target[5], target[6]) - both) * inverse;
      const dipoleRe = -both * (re * re - im * im + inverse * inverse) - across * re;
      const dipoleIm = -both * 2 * re * im - across * im;
      kernel[at + 2] = dipoleRe * wave.re - dipoleIm * wave.im;
      kernel[at + 3] = dipoleRe * wave.im + dipoleIm * wave.re;
    }
  }

  private alongNormal(j: number, x: number, y: number, z: number): number {
    const { sources } = this.scheme;
    const at = 3 * this.stride + j;
    return x * sources[at] + y * sources[at + this.stride] + z * sources[at + 2 * this.stride];
  }

  /** Keeps the wave's last value, and that times cosine (inverse - ik) for the dipole. */
  private keep(place: number, cosine: number, inverse: number): void {
    const { wave, kernel } = this;
    const re = cosine * (inverse + wave.kIm);
    const im = -cosine * wave.kRe;
    kernel[4 * place] = wave.re;
    kernel[4 * place + 1] = wave.im;
    kernel[4 * place + 2] = re * wave.re - im * wave.im;
    kernel[4 * place + 3] = re * wave.im + im * wave.re;
  }

  private add(first: number, end: number, component: number): void {
    const { strengths, densities, dipoles } = this.evaluation;
    const { stride, kernel, totals } = this;
    const kinds = dipoles ? 2 : 1;
    for (let column = 0; column < densities * kinds; column++) {
      let re = 0;
      let im = 0;
      const from = 2 * column * stride;
      for (let j = from + first, at = 2 * (column % kinds); j < from + end; j++, at += 4) {
        re += kernel[at] * strengths[j] - kernel[at + 1] * strengths[j + stride];
        im += kernel[at] * strengths[j + stride] + kernel[at + 1] * strengths[j];
      }
      const to = 8 * Math.floor(column / kinds) + 2 * component;
      totals[to] += re;
      totals[to + 1] += im;
    }
  }
}
