// The spherical-wave expansions of one level: their moments, and their values at nodes.
import { findInner, findOuter, momentCount } from '../cones/expansion.js';
import {
  BoxField,
  type Evaluation,
  type Level,
  nodeCount,
  PADDING,
  type Scheme,
  strideOf,
} from '../scheme.js';
import { Harmonics } from './harmonics.js';

export class Expansions {
  private readonly level: Level;
  private readonly pool: Float64Array;
  private readonly harmonics: Harmonics;
  private readonly terms: number;
  private readonly kRe: number;
  private readonly kIm: number;
  /** Re, im pairs of one source's J, and of each node's H. */
  private readonly inner: Float64Array;
  private readonly outer: Float64Array[];
  private readonly angular: Float64Array;

  constructor(
    private readonly scheme: Scheme,
    private readonly evaluation: Evaluation,
    level: number,
  ) {
    this.level = scheme.levels[level];
    const { order, side } = this.level;
    this.pool = evaluation.pools[level] as Float64Array;
    this.harmonics = new Harmonics(order);
    this.terms = momentCount(order);
    this.kRe = scheme.wavenumberRe * side;
    this.kIm = scheme.wavenumberIm * side;
    this.inner = new Float64Array(2 * order + 4);
    this.outer = Array.from({ length: nodeCount(this.level) }, () => this.inner.slice());
    this.angular = new Float64Array(nodeCount(this.level) * this.terms);
  }

  /** Where a box's moments start in the pool, or a negative number if it has none. */
  startOf(box: number): number {
    const slot = this.scheme.boxes[BoxField.size * box + BoxField.expansion];
    return slot * this.evaluation.densities * 2 * strideOf(this.level);
  }

  /** Finds the moments of a task's boxes. */
  run([firstBox, endBox]: Int32Array): void {
    const { boxes } = this.scheme;
    for (let box = firstBox; box < endBox; box++) {
      const start = this.startOf(box);
      if (start < 0) continue;
      this.pool.fill(0, start, start + 2 * this.terms * this.evaluation.densities);
      const first = boxes[BoxField.size * box + BoxField.first];
      const end = first + boxes[BoxField.size * box + BoxField.count];
      for (let source = first; source < end; source++) this.addSource(box, source, start);
    }
  }

  private addSource(box: number, j: number, start: number): void {
    const { sources, centres, sourceCount } = this.scheme;
    const { strengths, densities, dipoles } = this.evaluation;
    const { pool, inner, kRe, kIm } = this;
    const { order, side } = this.level;
    const { values, slopes } = this.harmonics;
    const stride = sourceCount + PADDING;
    const x = (sources[j] - centres[3 * box]) / side;
    const y = (sources[stride + j] - centres[3 * box + 1]) / side;
    const z = (sources[2 * stride + j] - centres[3 * box + 2]) / side;
    const nx = dipoles ? sources[3 * stride + j] : 0;
    const ny = dipoles ? sources[4 * stride + j] : 0;
    const nz = dipoles ? sources[5 * stride + j] : 0;
    const squareRe = kRe * kRe - kIm * kIm;
    const squareIm = 2 * kRe * kIm;
    const radiusSquare = x * x + y * y + z * z;
    const height = x * nx + y * ny + z * nz;
    this.harmonics.fill(x, y, z, nx, ny, nz);
    findInner(order, squareRe * radiusSquare, squareIm * radiusSquare, inner);
    for (let density = 0, to = start; density < densities; density++) {
      const from = density * (dipoles ? 4 : 2) * stride + j;
      const chargeRe = strengths[from];
      const chargeIm = strengths[from + stride];
      const dipoleRe = dipoles ? strengths[from + 2 * stride] / side : 0;
      const dipoleIm = dipoles ? strengths[from + 3 * stride] / side : 0;
      // The slope of J_l is -k² n·y J_(l+1) / (2l + 3).
      const bendRe = height * (dipoleRe * squareRe - dipoleIm * squareIm);
      const bendIm = height * (dipoleRe * squareIm + dipoleIm * squareRe);
      for (let l = 0, term = 0; l <= order; l++) {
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

  /** Finds the waves at the nodes of a cone, as `placeNodes` gives them. */
  moveTo(nodes: Float64Array): void {
    for (let node = 0; node < this.outer.length; node++) {
      this.harmonics.fill(nodes[4 * node], nodes[4 * node + 1], nodes[4 * node + 2], 0, 0, 0);
      this.angular.set(this.harmonics.values, node * this.terms);
      findOuter(this.level.order, this.kRe, this.kIm, nodes[4 * node + 3], this.outer[node]);
    }
  }

  /** Writes a re, im pair per node and density. */
  evaluate(start: number, into: Float64Array): void {
    const { pool, angular, terms } = this;
    const { order } = this.level;
    for (let node = 0, to = 0; node < this.outer.length; node++) {
      const outer = this.outer[node];
      for (let density = 0, from = start; density < this.evaluation.densities; density++) {
        let re = 0;
        let im = 0;
        for (let l = 0, term = node * terms; l <= order; l++) {
          let partRe = 0;
          let partIm = 0;
          for (const end = term + 2 * l + 1; term < end; term++, from += 2) {
            partRe += angular[term] * pool[from];
            partIm += angular[term] * pool[from + 1];
          }
          re += outer[2 * l] * partRe - outer[2 * l + 1] * partIm;
          im += outer[2 * l] * partIm + outer[2 * l + 1] * partRe;
        }
        into[to++] = re;
        into[to++] = im;
      }
    }
  }
}
