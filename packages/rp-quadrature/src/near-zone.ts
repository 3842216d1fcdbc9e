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

/**
 * The double layer's error shrinks with the sine of the target's elevation. Below this sine the
 * single layer's error is the larger, so the zone is flattened no further.
 */
const LEVEL = 0.15;

/** Two foci, and the semi-major axes for targets level with the patch and right above it. */
const SPHEROID_LENGTH = 8;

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

/** The semi-major axes, in half-lengths, for targets level with a line and right above it. */
function semiMajorAxes({ grid, tolerance }: Problem, order: number, phase: number): number[] {
  const decay = -Math.log(Math.min(tolerance, 0.03));
  const minor = Math.sinh(decay / (2 * order));
  // The error is ρ^(-2n) times this, which is greatest where the patch fills the target's view.
  const constant = 1 + 2 / (1 + minor * minor);
  const level = Math.min(1, LEVEL + (phase * minor) / (2 * order));
  // With less, the zone would not hold the corners of the patch.
  const least = Math.min(2 + order, 5.5);
  return [level * constant, constant].map((factor) =>
    semiMajorAxis(grid.nodes, order, phase, Math.max(decay + Math.log(factor), least)),
  );
}

/** The near zone of one patch at a time. */
export class NearZone {
  /** Encloses the zone: least x, y, z and then greatest x, y, z. */
  readonly box = new Float64Array(6);
  private spheroids = new Float64Array(64 * SPHEROID_LENGTH);
  private length = 0;
  /** Where in the grid's points the nodes are from which a target's elevation is measured. */
  private readonly probes = [0, 0, 0, 0, 0];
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
    const last = alongU * alongV - 1;
    const middle = (alongV >> 1) * alongU + (alongU >> 1);
    [0, alongU - 1, middle, last - alongU + 1, last].forEach((node, i) => {
      this.probes[i] = 3 * (grid.offsets[patchIndex] + node);
    });
    this.addLines(patch, 'u', alongU, alongV);
    this.addLines(patch, 'v', alongV, alongU);
  }

  contains(x: number, y: number, z: number): boolean {
    if (!this.isWithin(x, y, z, 1)) return false;
    const { points, normals } = this.problem.grid;
    let sineSquared = 0;
    for (const at of this.probes) {
      const dx = x - points[at];
      const dy = y - points[at + 1];
      const dz = z - points[at + 2];
      const height = dx * normals[at] + dy * normals[at + 1] + dz * normals[at + 2];
      const ratio = (height * height) / (dx * dx + dy * dy + dz * dz);
      if (ratio > sineSquared) sineSquared = ratio;
    }
    // This bounds the growth of ln ρ with the logarithm of the sine.
    const raised = 1.3 * Math.sqrt(Math.max(0, Math.sqrt(sineSquared) - LEVEL / 2));
    return raised >= 1 || this.isWithin(x, y, z, raised);
  }

  /** `raised` goes from 0 for the level spheroids to 1 for the full ones. */
  private isWithin(x: number, y: number, z: number, raised: number): boolean {
    const { spheroids } = this;
    for (let at = 0; at < this.length; at += SPHEROID_LENGTH) {
      const first = (x - spheroids[at]) ** 2 + (y - spheroids[at + 1]) ** 2;
      const second = (x - spheroids[at + 3]) ** 2 + (y - spheroids[at + 4]) ** 2;
      const toFirst = first + (z - spheroids[at + 2]) ** 2;
      const toSecond = second + (z - spheroids[at + 5]) ** 2;
      const semiMajor = spheroids[at + 6] + raised * (spheroids[at + 7] - spheroids[at + 6]);
      // √a + √b ≤ c, squared twice.
      const slack = 4 * semiMajor * semiMajor - toFirst - toSecond;
      if (slack >= 0 && 4 * toFirst * toSecond <= slack * slack) return true;
    }
    return false;
  }

  private addLines(patch: Patch, along: 'u' | 'v', order: number, lines: number): void {
    const { grid, wavenumber } = this.problem;
    const { basis, line } = this;
    const { coefficients, degreeU, degreeV } = patch;
    const [degree, across] = along === 'u' ? [degreeU, degreeV] : [degreeV, degreeU];
    const [step, acrossStep] = along === 'u' ? [3, 3 * (degreeU + 1)] : [3 * (degreeU + 1), 3];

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
      const [level, full] = semiMajorAxes(this.problem, order, wavenumber * size(1)).map((a) => {
        // A bent line leaves its chord by at most this much on the ellipse.
        const bulge = size(2) * (2 * a * a - 1) + (size(3) + higherTerms) * a * (4 * a * a - 3);
        const cap = a * (size(1) + size(2) + size(3) + higherTerms);
        return a * size(1) + Math.min(bulge, cap);
      });
      this.add(line, level, full);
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
      const radius = reach + (1.1 * Math.max(diagonal(1), diagonal(-1))) / count;
      this.add(this.line, radius, radius);
    }
  }

  /** `line` starts with the centre, and the vector from there to a focus. */
  private add(line: Float64Array, level: number, semiMajor: number): void {
    const { spheroids, box, length } = this;
    const minorSquared = semiMajor ** 2 - line[3] ** 2 - line[4] ** 2 - line[5] ** 2;
    for (let axis = 0; axis < 3; axis++) {
      spheroids[length + axis] = line[axis] - line[3 + axis];
      spheroids[length + 3 + axis] = line[axis] + line[3 + axis];
      const extent = Math.sqrt(Math.max(minorSquared, 0) + line[3 + axis] ** 2);
      box[axis] = Math.min(box[axis], line[axis] - extent);
      box[axis + 3] = Math.max(box[axis + 3], line[axis] + extent);
    }
    spheroids[length + 6] = level;
    spheroids[length + 7] = semiMajor;
    this.length += SPHEROID_LENGTH;
  }
}
