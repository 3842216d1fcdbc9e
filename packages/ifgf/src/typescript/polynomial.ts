// Evaluates the polynomials of the cones of one level.
import { countBits, type Location } from '../cones/grid.js';
import { rowLength } from '../cones/terms.js';
import { BoxField, type Evaluation, type Level, type Scheme, strideOf } from '../scheme.js';

export function hasCone({ boxes, coneWords }: Scheme, box: number, cone: number): boolean {
  const word = boxes[BoxField.size * box + BoxField.cones] + 2 * (cone >> 5);
  return (coneWords[word] & (1 << (cone & 31))) !== 0;
}

export class Polynomials {
  readonly level: Level;
  readonly pool: Float64Array;
  readonly stride: number;
  /** The last value as a re, im pair; after `slopes`, the derivatives by radial, a and b too. */
  readonly result = new Float64Array(8);
  /** The length of each row, in the order of storage. */
  private readonly rows: Int32Array;

  constructor(
    private readonly scheme: Scheme,
    private readonly evaluation: Evaluation,
    level: number,
  ) {
    this.level = scheme.levels[level];
    this.pool = evaluation.pools[level] as Float64Array;
    this.stride = strideOf(this.level);
    const rowsOf = (degree: number): number[] =>
      Array.from({ length: degree + 1 }, (_, j) => rowLength(degree, degree - j));
    this.rows = Int32Array.from([...this.level.shape].reverse().flatMap(rowsOf));
  }

  /** Where in the pool a cone's coefficients start. Each density takes twice the stride. */
  startOf(box: number, cone: number): number {
    const { boxes, coneWords } = this.scheme;
    if (!hasCone(this.scheme, box, cone)) throw new Error('IFGF met a cone that was not planned.');
    const word = boxes[BoxField.size * box + BoxField.cones] + 2 * (cone >> 5);
    const slot = coneWords[word + 1] + countBits(coneWords[word] & ~(-1 << (cone & 31)));
    return slot * this.evaluation.densities * 2 * this.stride;
  }

  value(start: number, { radial, a, b }: Location): void {
    const { pool, stride, rows } = this;
    const { shape, pivot } = this.level;
    let re = 0;
    let im = 0;
    for (let m = shape.length - 1, row = 0, at = start; m >= 0; m--) {
      let slabRe = 0;
      let slabIm = 0;
      for (let j = shape[m]; j >= 0; j--) {
        let rowRe = pool[at];
        let rowIm = pool[at + stride];
        const end = at + rows[row++];
        for (at++; at < end; at++) {
          rowRe = rowRe * a + pool[at];
          rowIm = rowIm * a + pool[at + stride];
        }
        slabRe = slabRe * b + rowRe;
        slabIm = slabIm * b + rowIm;
      }
      const factor = radial - (m === 0 ? pivot : 0.5);
      re = re * factor + slabRe;
      im = im * factor + slabIm;
    }
    this.result[0] = re;
    this.result[1] = im;
  }

  slopes(start: number, { radial, a, b }: Location): void {
    const { pool, rows, result } = this;
    const { shape, pivot } = this.level;
    result.fill(0);
    for (let part = 0; part < 2; part++) {
      for (let m = shape.length - 1, row = 0, at = start + part * this.stride; m >= 0; m--) {
        let slab = 0;
        let slabByA = 0;
        let slabByB = 0;
        for (let j = shape[m]; j >= 0; j--) {
          let value = 0;
          let byA = 0;
          for (const end = at + rows[row++]; at < end; at++) {
            byA = byA * a + value;
            value = value * a + pool[at];
          }
          slabByB = slabByB * b + slab;
          slabByA = slabByA * b + byA;
          slab = slab * b + value;
        }
        const factor = radial - (m === 0 ? pivot : 0.5);
        result[2 + part] = result[2 + part] * factor + result[part];
        result[4 + part] = result[4 + part] * factor + slabByA;
        result[6 + part] = result[6 + part] * factor + slabByB;
        result[part] = result[part] * factor + slab;
      }
    }
  }
}
