// The spherical-wave expansions of one level: their moments, and their values at nodes.

import {
  BoxField,
  type Evaluation,
  type Level,
  nodeCount,
  type Scheme,
  strideOf,
} from '../scheme.js';
import { findOuter, momentCount } from '../waves/expansion.js';
import { Harmonics } from '../waves/harmonics.js';
import { RegularWaves } from './regular.js';

export class Expansions {
  private readonly level: Level;
  private readonly pool: Float64Array;
  private readonly harmonics: Harmonics;
  private readonly terms: number;
  private readonly kRe: number;
  private readonly kIm: number;
  private readonly regular: RegularWaves;
  /** Re, im pairs of each node's H. */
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
    this.regular = new RegularWaves(scheme, evaluation, this.level);
    this.outer = Array.from(
      { length: nodeCount(this.level) },
      () => new Float64Array(2 * order + 4),
    );
    this.angular = new Float64Array(nodeCount(this.level) * this.terms);
  }

  /** Where a box's moments start in the pool, or a negative number if it has none. */
  startOf(box: number): number {
    const slot = this.scheme.boxes[BoxField.size * box + BoxField.expansion];
    return slot * this.evaluation.densities * 2 * strideOf(this.level);
  }

  /** Finds the moments of a task's boxes. */
  run([firstBox, endBox]: Int32Array): void {
    const { boxes, centres } = this.scheme;
    for (let box = firstBox; box < endBox; box++) {
      const start = this.startOf(box);
      if (start < 0) continue;
      const first = boxes[BoxField.size * box + BoxField.first];
      const end = first + boxes[BoxField.size * box + BoxField.count];
      this.regular.centreOn(centres, box);
      this.regular.findMoments(first, end, this.pool, start, 2 * this.terms);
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
