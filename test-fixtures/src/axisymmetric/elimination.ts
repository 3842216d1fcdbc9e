// Gaussian elimination with row pivoting, on rows of re, im pairs.
import { type Complex, complex, divide } from '../complex.js';

const entry = (row: Float64Array, j: number) => complex(row[2 * j], row[2 * j + 1]);

/** row -= factor × other, in the columns from `first` up to `end`. */
export function subtractRow(
  row: Float64Array,
  { re, im }: Complex,
  other: Float64Array,
  first = 0,
  end = row.length / 2,
): void {
  for (let j = 2 * first; j < 2 * end; j += 2) {
    row[j] -= re * other[j] - im * other[j + 1];
    row[j + 1] -= re * other[j + 1] + im * other[j];
  }
}

/** Subtracts four pivot rows in one pass, with the factors that the row holds in their columns. */
function subtractFour(row: Float64Array, rows: readonly Float64Array[], first: number): void {
  const [a, b, c, d] = [rows[first], rows[first + 1], rows[first + 2], rows[first + 3]];
  const [p, q, r, s] = [0, 1, 2, 3].map((n) => entry(row, first + n));
  const { re: pRe, im: pIm } = p;
  const { re: qRe, im: qIm } = q;
  const { re: rRe, im: rIm } = r;
  const { re: sRe, im: sIm } = s;
  for (let j = 2 * (first + 4); j < row.length; j += 2) {
    const aRe = a[j];
    const aIm = a[j + 1];
    const bRe = b[j];
    const bIm = b[j + 1];
    const cRe = c[j];
    const cIm = c[j + 1];
    const dRe = d[j];
    const dIm = d[j + 1];
    row[j] -=
      pRe * aRe -
      pIm * aIm +
      (qRe * bRe - qIm * bIm) +
      (rRe * cRe - rIm * cIm + (sRe * dRe - sIm * dIm));
    row[j + 1] -=
      pRe * aIm +
      pIm * aRe +
      (qRe * bIm + qIm * bRe) +
      (rRe * cIm + rIm * cRe + (sRe * dIm + sIm * dRe));
  }
}

function bringUpPivot(rows: Float64Array[], column: number): void {
  const size = (i: number) => Math.abs(rows[i][2 * column]) + Math.abs(rows[i][2 * column + 1]);
  let best = column;
  for (let i = column + 1; i < rows.length; i++) if (size(i) > size(best)) best = i;
  [rows[column], rows[best]] = [rows[best], rows[column]];
}

/** Solves n equations, each with its right-hand side in column n. The rows are overwritten. */
export function eliminate(rows: Float64Array[]): Complex[] {
  const n = rows.length;
  for (let first = 0; first < n; first += 4) {
    const end = Math.min(first + 4, n);
    for (let column = first; column < end; column++) {
      bringUpPivot(rows, column);
      const pivot = rows[column];
      for (let j = first; j < column; j++) subtractRow(pivot, entry(pivot, j), rows[j], end);
      const { re, im } = divide(complex(1), entry(pivot, column));
      for (let i = column + 1; i < n; i++) {
        const row = rows[i];
        const value = entry(row, column);
        row[2 * column] = value.re * re - value.im * im;
        row[2 * column + 1] = value.re * im + value.im * re;
        subtractRow(row, entry(row, column), pivot, column + 1, end);
      }
    }
    for (let i = end; i < n; i++) subtractFour(rows[i], rows, first);
  }
  const solution = new Array<Complex>(n);
  for (let i = n - 1; i >= 0; i--) {
    const row = rows[i];
    const rest = entry(row, n);
    for (let j = i + 1; j < n; j++) {
      rest.re -= row[2 * j] * solution[j].re - row[2 * j + 1] * solution[j].im;
      rest.im -= row[2 * j] * solution[j].im + row[2 * j + 1] * solution[j].re;
    }
    solution[i] = divide(rest, entry(row, i));
  }
  return solution;
}
