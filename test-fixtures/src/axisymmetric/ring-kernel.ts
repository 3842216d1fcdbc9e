// The fields of a ring of sources and of a ring of dipoles, each of unit density.
//
// Around the ring R² = a - b cos φ. The means of the powers of R obey Legendre's recurrence, so the
// Taylor series of exp(ikR) / R can be averaged term by term, however close the target is.

/** Cancellation in the series costs about exp(kR) roundings, which leaves six digits here. */
const LARGEST_PHASE = 26;

const INVERSES = Float64Array.from({ length: 256 }, (_, n) => 1 / n);

export class RingKernel {
  singleRe = 0;
  singleIm = 0;
  doubleRe = 0;
  doubleIm = 0;

  constructor(private readonly k: number) {}

  /**
   * For a target at radius `r` and a ring of radius `rho`, with `gap2` the square of their distance.
   * `lean` is the ring's normal times the step from the target to the ring in the half plane, and
   * `normalR` is that normal's radial part.
   */
  evaluate(r: number, rho: number, gap2: number, lean: number, normalR: number): void {
    const b = 2 * r * rho;
    const phase = this.k * Math.sqrt(gap2 + 2 * b);
    const isRemote = gap2 > 1000 * b || (phase > 12 && gap2 > 0.02 * b);
    if (isRemote) this.byMidpoints(r, rho, gap2, lean, normalR);
    else if (phase < LARGEST_PHASE) this.bySeries(b, rho, gap2, lean, normalR, phase);
    else throw new Error('The reference solver takes bodies of up to four wavelengths across.');
  }

  private byMidpoints(r: number, rho: number, gap2: number, lean: number, normalR: number): void {
    const { k } = this;
    const b = 2 * r * rho;
    const swing = k * (Math.sqrt(gap2 + 2 * b) - Math.sqrt(gap2));
    const count = Math.ceil(1 + 14 / Math.acosh(1 + gap2 / b) + 0.5 * swing + 3 * Math.cbrt(swing));
    let [singleRe, singleIm, doubleRe, doubleIm] = [0, 0, 0, 0];
    for (let i = 0; i < count; i++) {
      const versine = 1 - Math.cos((Math.PI * (i + 0.5)) / count);
      const range = Math.sqrt(gap2 + b * versine);
      const re = Math.cos(k * range) / range;
      const im = Math.sin(k * range) / range;
      const slope = (lean + normalR * r * versine) / (range * range);
      singleRe += re;
      singleIm += im;
      doubleRe -= slope * (re + k * range * im);
      doubleIm -= slope * (im - k * range * re);
    }
    const weight = rho / (2 * count);
    this.singleRe = weight * singleRe;
    this.singleIm = weight * singleIm;
    this.doubleRe = weight * doubleRe;
    this.doubleIm = weight * doubleIm;
  }

  private bySeries(
    b: number,
    rho: number,
    gap2: number,
    lean: number,
    normalR: number,
    phase: number,
  ): void {
    const { k } = this;
    const a = gap2 + b;
    const product = gap2 * (a + b);

    // The arithmetic-geometric mean of the least and greatest R gives the means of 1 / R and R.
    let high = Math.sqrt(a + b);
    let low = Math.sqrt(gap2);
    let deficit = 0;
    for (let weight = 1; high - low > 1e-15 * high; weight *= 2) {
      const half = (high - low) / 2;
      deficit += weight * half * half;
      low = Math.sqrt(high * low);
      high -= half;
    }

    // Means of R^m and R^(m - 2): odd m for the real part, and m + 1 for the imaginary part.
    let odd = 1 / high;
    let oddBefore = ((a - deficit) * odd) / product;
    let even = 1;
    let evenBefore = 0;
    let factor = 1;
    let bound = 1;
    // Means of g = exp(ikR) / R, of R g' and of g' / R.
    let gRe = 0;
    let gIm = 0;
    let timesRe = 0;
    let timesIm = 0;
    let overRe = 0;
    let overIm = 0;
    for (let m = -1; bound > 1e-16 || m < 4; m += 2) {
      gRe += factor * odd;
      timesRe += m * factor * odd;
      overRe += m * factor * oddBefore;
      factor *= k * INVERSES[m + 2];
      gIm += factor * even;
      timesIm += (m + 1) * factor * even;
      overIm += (m + 1) * factor * evenBefore;
      factor *= -k * INVERSES[m + 3];
      bound *= phase * phase * INVERSES[m + 2] * INVERSES[m + 3];
      const nextOdd = (2 * (m + 1) * a * odd - m * product * oddBefore) * INVERSES[m + 2];
      const nextEven = (2 * (m + 2) * a * even - (m + 1) * product * evenBefore) * INVERSES[m + 3];
      oddBefore = odd;
      evenBefore = even;
      odd = nextOdd;
      even = nextEven;
    }

    // The normal times the step in space is lean + normalR (R² - gap2) / 2 rho.
    const tilt = (rho * lean) / 2 - (normalR * gap2) / 4;
    this.singleRe = (rho * gRe) / 2;
    this.singleIm = (rho * gIm) / 2;
    this.doubleRe = tilt * overRe + (normalR * timesRe) / 4;
    this.doubleIm = tilt * overIm + (normalR * timesIm) / 4;
  }
}
