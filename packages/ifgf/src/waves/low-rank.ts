// Two distant boxes see each other under a small angle, so few waves pass between them. Each order of a
// translation then has a low rank, and the high orders have none.
import { findInner } from './expansion.js';

/** Distances from a box's centre, each of which stands for as many points. More lie far out than do in a cube. */
const RADII = [0.87, 0.81, 0.75, 0.68, 0.6, 0.5, 0.39, 0.26];

/**
 * The root mean square of a term of each degree, over the charges and dipoles of a box. Both have a
 * field of size 1. `size` is the side times |k|.
 */
export function termSizes(size: number, order: number): Float64Array {
  const squares = new Float64Array(order + 1);
  const waves = new Float64Array(2 * order + 4);
  for (const radius of RADII) {
    findInner(order, (size * radius) ** 2, 0, waves);
    for (let l = 0, power = 1; l <= order; l++, power *= radius) {
      // The slope of a dipole's field is least for the farthest box, 7 sides away.
      const slope = (l / radius) ** 2 / (size * size + 1 / 49);
      squares[l] += ((waves[2 * l] * power) ** 2 * Math.max(1, slope)) / (2 * l + 1);
    }
  }
  return squares.map((square) => Math.sqrt(square / RADII.length));
}

/** Takes complex square matrices apart into products of a column and a row, by full pivoting. */
export class CrossApproximation {
  /** Row by row, in re, im pairs. Each step leaves the rest that is not yet accounted for. */
  readonly matrix: Float64Array;
  /** Step by step, the column and the row. */
  readonly columns: Float64Array;
  readonly rows: Float64Array;
  private pivot = 0;

  constructor(largest: number) {
    this.matrix = new Float64Array(2 * largest * largest);
    this.columns = this.matrix.slice();
    this.rows = this.matrix.slice();
  }

  /** The steps after which the squares of the rest sum to no more than `allowed`, or -1 if over `most`. */
  run(size: number, allowed: number, most: number): number {
    this.columns.fill(0, 0, 2 * size);
    for (let rank = 0; ; rank++) {
      if (this.subtract(size, 2 * size * Math.max(0, rank - 1)) <= allowed) return rank;
      if (rank >= most) return -1;
      this.takeCross(size, 2 * size * rank);
    }
  }

  private takeCross(size: number, at: number): void {
    const { matrix, columns, rows, pivot } = this;
    const column = pivot % (2 * size);
    const square = matrix[pivot] ** 2 + matrix[pivot + 1] ** 2;
    const re = matrix[pivot] / square;
    const im = -matrix[pivot + 1] / square;
    for (let i = 0; i < 2 * size; i += 2) {
      const from = i * size + column;
      columns[at + i] = matrix[from] * re - matrix[from + 1] * im;
      columns[at + i + 1] = matrix[from] * im + matrix[from + 1] * re;
      rows[at + i] = matrix[pivot - column + i];
      rows[at + i + 1] = matrix[pivot - column + i + 1];
    }
  }

  /** Finds the next pivot too, and gives the sum of the squares that are left. */
  private subtract(size: number, at: number): number {
    const { matrix, columns, rows } = this;
    let total = 0;
    let largest = 0;
    for (let i = 0, entry = 0; i < 2 * size; i += 2) {
      const factorRe = columns[at + i];
      const factorIm = columns[at + i + 1];
      for (let j = at; j < at + 2 * size; j += 2, entry += 2) {
        const re = matrix[entry] - factorRe * rows[j] + factorIm * rows[j + 1];
        const im = matrix[entry + 1] - factorRe * rows[j + 1] - factorIm * rows[j];
        matrix[entry] = re;
        matrix[entry + 1] = im;
        const square = re * re + im * im;
        total += square;
        if (square <= largest) continue;
        largest = square;
        this.pivot = entry;
      }
    }
    return total;
  }
}
