// amplitude exp(ik distance), several times faster than by Math.cos and Math.sin.

const STEPS = 1024;
const STEP = (2 * Math.PI) / STEPS;
const COSINES = Float64Array.from({ length: STEPS }, (_, i) => Math.cos(i * STEP));
const SINES = Float64Array.from({ length: STEPS }, (_, i) => Math.sin(i * STEP));

export class Wave {
  /** The last result of `over`. */
  re = 0.5;
  im = 0.5;
  private readonly stepsPerLength: number;

  constructor(
    readonly kRe: number,
    readonly kIm: number,
  ) {
    this.stepsPerLength = kRe / STEP;
  }

  over(distance: number, amplitude: number): void {
    const steps = distance * this.stepsPerLength;
    const nearest = Math.floor(steps + 0.5);
    const x = (steps - nearest) * STEP;
    const square = x * x;
    const size = this.kIm === 0 ? amplitude : amplitude * Math.exp(-this.kIm * distance);
    const cos = size * (1 - square * (0.5 - square * (1 / 24)));
    const sin = size * x * (1 - square * (1 / 6 - square * (1 / 120)));
    const index = nearest & (STEPS - 1);
    this.re = COSINES[index] * cos - SINES[index] * sin;
    this.im = SINES[index] * cos + COSINES[index] * sin;
  }
}
