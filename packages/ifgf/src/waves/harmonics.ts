// Real solid harmonics. Degree l takes places l² to l² + 2l: m = 0, then cosine and sine of each m.
import { momentCount } from './expansion.js';

export class Harmonics {
  readonly values: Float64Array;
  /** The derivatives along the normal. */
  readonly slopes: Float64Array;
  /** The recurrence's factors on the two degrees below. */
  private readonly last: Float64Array;
  private readonly before: Float64Array;

  constructor(private readonly order: number) {
    [this.values, this.slopes, this.last, this.before] = [0, 1, 2, 3].map(
      () => new Float64Array(momentCount(order)),
    );
    this.values[0] = 1;
    for (let l = 1; l <= order; l++) {
      for (let i = 0; i < 2 * l - 1; i++) {
        const m = (i + 1) >> 1;
        this.last[l * l + i] = (2 * l - 1) / Math.sqrt(l * l - m * m);
        this.before[l * l + i] = Math.sqrt(((l - 1) ** 2 - m * m) / (l * l - m * m));
      }
    }
  }

  fill(x: number, y: number, z: number, nx: number, ny: number, nz: number): void {
    const { values, slopes, last, before } = this;
    const square = x * x + y * y + z * z;
    const squareSlope = 2 * (x * nx + y * ny + z * nz);
    values[1] = z;
    values[2] = x;
    values[3] = y;
    slopes[1] = nz;
    slopes[2] = nx;
    slopes[3] = ny;
    for (let l = 2; l <= this.order; l++) {
      let at = l * l;
      for (let a = (l - 1) * (l - 1), b = (l - 2) * (l - 2); a < l * l; a++, b++, at++) {
        values[at] = last[at] * z * values[a] - before[at] * square * values[b];
        slopes[at] =
          last[at] * (z * slopes[a] + nz * values[a]) -
          before[at] * (square * slopes[b] + squareSlope * values[b]);
      }
      const factor = Math.sqrt(1 - 0.5 / l);
      const cos = l * l - 2;
      const sin = l * l - 1;
      values[at] = factor * (x * values[cos] - y * values[sin]);
      values[at + 1] = factor * (x * values[sin] + y * values[cos]);
      slopes[at] =
        factor * (x * slopes[cos] + nx * values[cos] - y * slopes[sin] - ny * values[sin]);
      slopes[at + 1] =
        factor * (x * slopes[sin] + nx * values[sin] + y * slopes[cos] + ny * values[cos]);
    }
  }
}
