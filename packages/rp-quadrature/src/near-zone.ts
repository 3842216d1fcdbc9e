// Where the plain rule of a patch falls short of the tolerance.
//
// Along a straight line of n Gauss nodes the error falls as ρ^(-2n), where ρ names the Bernstein
// ellipse through the singularity of the kernel. In space, the targets of one ρ form the spheroid
// whose foci are the ends of the line. The near zone is the union of these spheroids over the
// lines of nodes in both directions, so it follows the shape and the orders of the patch.
import { chebyshevBasis } from '@scatterwave/chebyshev';
import { evaluateGrid, type Patch, patchLengths } from '@scatterwave/geometry-patches';
import type { Problem } from './options.js';
import { type NodeFamily, nodeRule } from './rules.js';

/** The plain rule's error in a double layer, right above a patch, is about this times ρ^(-2n). */
const ERROR_CONSTANT = 3;

/** Two foci, and the sum of the distances to them. */
const SPHEROID_LENGTH = 7;

/** cosh ln ρ, for a line of `order` nodes whose half-length is `phase` radians. */
function semiMajorAxis(family: NodeFamily, order: number, phase: number, decay: number): number {
  // The density grows into the complex plane as exp(phase sinh ln ρ).
  const growth = Math.min(phase, 0.7 * order);
  const flat = decay / (2 * order);
  let logRho = flat + Math.min(growth * Math.sinh(Math.min(1.3 * flat, 1.5)), decay) / (2 * order);
  if (family === 'chebyshev') {
    // Fejér's rule is exact to half the degree, but the next terms alias with small weights.
    const aliased = (decay - 2 * Math.log(order)) / (order + (order % 2));
    logRho = Math.max(logRho, aliased + (logRho - flat));
  }
  return Math.cosh(logRho);
}

/** The near zone of one patch at a time. */
export class NearZone {
  /** Encloses the zone: least x, y, z and then greatest x, y, z. */
  readonly box = new Float64Array(6);
  private spheroids = new Float64Array(64 * SPHEROID_LENGTH);
  private length = 0;
  private readonly basis = new Float64Array(65);
  private readonly line = new Float64Array(12);

  constructor(private readonly problem: Problem) {}

  moveTo(patchIndex: number): void {
    const { grid, polar } = this.problem;
    const patch = grid.patches[patchIndex];
    this.length = 0;
    this.box.fill(Infinity, 0, 3).fill(-Infinity, 3);
    if (polar?.proximity !== undefined) {
      this.addBalls(patch, polar.proximity);
      return;
    }
    const [alongU, alongV] = grid.orders.subarray(2 * patchIndex, 2 * patchIndex + 2);
    this.addLines(patch, 'u', alongU, alongV);
    this.addLines(patch, 'v', alongV, alongU);
  }

  contains(x: number, y: number, z: number): boolean {
    const { spheroids } = this;
    for (let at = 0; at < this.length; at += SPHEROID_LENGTH) {
      const first = (x - spheroids[at]) ** 2 + (y - spheroids[at + 1]) ** 2;
      const second = (x - spheroids[at + 3]) ** 2 + (y - spheroids[at + 4]) ** 2;
      const toFirst = first + (z - spheroids[at + 2]) ** 2;
      const toSecond = second + (z - spheroids[at + 5]) ** 2;
      // √a + √b ≤ c, squared twice.
      const slack = spheroids[at + 6] ** 2 - toFirst - toSecond;
      if (slack >= 0 && 4 * toFirst * toSecond <= slack * slack) return true;
    }
    return false;
  }

  private addLines(patch: Patch, along: 'u' | 'v', order: number, lines: number): void {
    const { grid, wavenumber, tolerance } = this.problem;
    const { basis, line } = this;
    const { coefficients, degreeU, degreeV } = patch;
    const [degree, across] = along === 'u' ? [degreeU, degreeV] : [degreeV, degreeU];
    const [step, acrossStep] = along === 'u' ? [3, 3 * (degreeU + 1)] : [3 * (degreeU + 1), 3];
    const decay = Math.log(ERROR_CONSTANT / Math.min(tolerance, 0.03));
    for (const position of nodeRule(grid.nodes, lines).nodes) {
      chebyshevBasis(position, across + 1, basis);
      line.fill(0);
      let higherTerms = 0;
      for (let m = 0; m <= degree; m++) {
        for (let axis = 0; axis < 3; axis++) {
          let term = 0;
          for (let j = 0; j <= across; j++) {
            term += coefficients[m * step + j * acrossStep + axis] * basis[j];
          }
          if (m < 4) line[3 * m + axis] = term;
          else higherTerms += Math.abs(term);
        }
      }
      const size = (m: number) =>
        Math.sqrt(line[3 * m] ** 2 + line[3 * m + 1] ** 2 + line[3 * m + 2] ** 2);
      const a = semiMajorAxis(grid.nodes, order, wavenumber * size(1), decay);
      // A bent line leaves its chord by at most this much on the ellipse.
      const bulge = size(2) * (2 * a * a - 1) + (size(3) + higherTerms) * a * (4 * a * a - 3);
      const cap = a * (size(1) + size(2) + size(3) + higherTerms);
      this.add(line, a * size(1) + Math.min(bulge, cap));
    }
  }

  /** Covers all that is within `proximity` sides of the patch, and a little more. */
  private addBalls(patch: Patch, proximity: number): void {
    const count = 8;
    const centres = Float64Array.from({ length: count }, (_, i) => (2 * i + 1) / count - 1);
    const { points, du, dv } = evaluateGrid(patch, centres, centres);
    const reach = proximity * Math.max(...patchLengths(patch));
    this.line.fill(0);
    for (let at = 0; at < points.length; at += 3) {
      const diagonal = (sign: number) =>
        Math.hypot(...[at, at + 1, at + 2].map((i) => du[i] + sign * dv[i]));
      this.line.set(points.subarray(at, at + 3));
      this.add(this.line, reach + (1.1 * Math.max(diagonal(1), diagonal(-1))) / count);
    }
  }

  /** `line` starts with the centre, and the vector from there to a focus. */
  private add(line: Float64Array, semiMajor: number): void {
    const { spheroids, box, length } = this;
    const minorSquared = semiMajor ** 2 - line[3] ** 2 - line[4] ** 2 - line[5] ** 2;
    for (let axis = 0; axis < 3; axis++) {
      spheroids[length + axis] = line[axis] - line[3 + axis];
      spheroids[length + 3 + axis] = line[axis] + line[3 + axis];
      const extent = Math.sqrt(Math.max(minorSquared, 0) + line[3 + axis] ** 2);
      box[axis] = Math.min(box[axis], line[axis] - extent);
      box[axis + 3] = Math.max(box[axis + 3], line[axis] + extent);
    }
    spheroids[length + 6] = 2 * semiMajor;
    this.length += SPHEROID_LENGTH;
  }
}
