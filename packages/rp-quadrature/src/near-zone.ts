// Where the plain rule of a patch falls short of the tolerance.
//
// Along a straight line of n Gauss nodes the error falls as ρ^(-2n), where ρ names the Bernstein
// ellipse through the singularity of the kernel. In space, the targets of one ρ form the spheroid
// whose foci are the ends of the line. The near zone is the union of these spheroids over the
// lines of nodes in both directions, so it follows the shape and the orders of the patch.

import { chebyshevBasis } from '@scatterwave/chebyshev';
import { evaluateGrid, type Patch, patchLengths } from '@scatterwave/geometry-patches';
import { normFrom } from '@scatterwave/support';
import type { Integrals } from './options.js';
import { MAX_DEGREE, MAX_ORDER, type NodeFamily, nodeRule } from './rules.js';

/**
 * The double layer's error shrinks with the sine of the target's elevation. Below this sine the
 * single layer's error is the larger, so the zone is flattened no further.
 */
const LEVEL = 0.15;

/** Two foci, and the semi-major axes for targets level with the patch and right above it. */
const SPHEROID_LENGTH = 8;

/** The centre of a line, and its next three Chebyshev terms. */
const LINE_LENGTH = 12;

/** cosh ln ρ, for a line of `order` nodes whose half-length is `phase` radians. */
function semiMajorAxis(family: NodeFamily, order: number, phase: number, wanted: number): number {
  // With less, the zone would not hold the corners of the patch.
  const decay = Math.max(wanted, Math.min(2 + order, 5.5));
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

/** The semi-major axis around a bent line, which on the ellipse strays from its chord. */
function reach(lines: Float64Array, at: number, a: number): number {
  const second = normFrom(lines, at + 6);
  const third = normFrom(lines, at + 9);
  const chord = a * normFrom(lines, at + 3);
  const bulge = second * (2 * a * a - 1) + third * a * (4 * a * a - 3);
  return chord + Math.min(bulge, chord + a * (second + third));
}

/** The near zone of one patch at a time. */
export class NearZone {
  /** Encloses the zone: least x, y, z and then greatest x, y, z. */
  readonly box = new Float64Array(6);
  private readonly spheroids = new Float64Array(2 * MAX_ORDER * SPHEROID_LENGTH);
  private length = 0;
  /** Where in the grid's points the nodes are from which a target's elevation is measured. */
  private readonly probes = new Uint32Array(5);
  private readonly basis = new Float64Array(MAX_DEGREE + 1);
  private readonly lines = new Float64Array(MAX_ORDER * LINE_LENGTH);

  constructor(private readonly integrals: Integrals) {}

  moveTo(index: number): void {
    const { grid, polar } = this.integrals;
    const { probes } = this;
    const patch = grid.patches[index];
    const alongU = grid.orders[2 * index];
    const alongV = grid.orders[2 * index + 1];
    probes[0] = 3 * grid.offsets[index];
    probes[1] = probes[0] + 3 * (alongU - 1);
    probes[2] = probes[0] + 3 * ((alongV >> 1) * alongU + (alongU >> 1));
    probes[3] = probes[0] + 3 * (alongV - 1) * alongU;
    probes[4] = probes[3] + 3 * (alongU - 1);
    this.length = 0;
    for (let i = 0; i < 6; i++) this.box[i] = i < 3 ? Infinity : -Infinity;
    if (polar?.proximity !== undefined) {
      this.addBalls(patch, polar.proximity);
    } else {
      this.addLines(patch, true, alongU, alongV);
      this.addLines(patch, false, alongV, alongU);
    }
  }

  /** Whether the point that starts at `targets[first]` is in the zone. */
  contains(targets: Float64Array, first: number): boolean {
    const { spheroids, probes } = this;
    const x = targets[first];
    const y = targets[first + 1];
    const z = targets[first + 2];
    // From 0 for the level spheroids to 1 for the full ones, once it is needed.
    let raised = -1;
    for (let at = 0; at < this.length; at += SPHEROID_LENGTH) {
      const toFirst = Math.sqrt(
        (x - spheroids[at]) ** 2 + (y - spheroids[at + 1]) ** 2 + (z - spheroids[at + 2]) ** 2,
      );
      const toSecond = Math.sqrt(
        (x - spheroids[at + 3]) ** 2 + (y - spheroids[at + 4]) ** 2 + (z - spheroids[at + 5]) ** 2,
      );
      const semiMajor = (toFirst + toSecond) / 2;
      if (semiMajor > spheroids[at + 7]) continue;
      if (semiMajor <= spheroids[at + 6]) return true;
      if (raised < 0) {
        const { points, normals } = this.integrals.grid;
        let sineSquared = 0;
        for (let i = 0; i < probes.length; i++) {
          const node = probes[i];
          const dx = x - points[node];
          const dy = y - points[node + 1];
          const dz = z - points[node + 2];
          const height = dx * normals[node] + dy * normals[node + 1] + dz * normals[node + 2];
          const ratio = (height * height) / (dx * dx + dy * dy + dz * dz);
          if (ratio > sineSquared) sineSquared = ratio;
        }
        // This bounds the growth of ln ρ with the logarithm of the sine.
        raised = 1.3 * Math.sqrt(Math.max(0, Math.sqrt(sineSquared) - LEVEL / 2));
      }
      if (semiMajor - spheroids[at + 6] <= raised * (spheroids[at + 7] - spheroids[at + 6])) {
        return true;
      }
    }
    return false;
  }

  private addLines(patch: Patch, alongU: boolean, order: number, count: number): void {
    const { grid, wavenumber, tolerance } = this.integrals;
    const { basis, lines } = this;
    const { coefficients, degreeU, degreeV } = patch;
    const degree = alongU ? degreeU : degreeV;
    const across = alongU ? degreeV : degreeU;
    const step = alongU ? 3 : 3 * (degreeU + 1);
    const acrossStep = alongU ? 3 * (degreeU + 1) : 3;
    const { nodes } = nodeRule(grid.nodes, count);
    // Terms past the third widen the whole zone instead.
    let margin = 0;
    for (let m = 4; m <= degree; m++) {
      for (let j = 0; j <= across; j++) margin += normFrom(coefficients, m * step + j * acrossStep);
    }
    let longest = 0;
    for (let line = 0; line < count; line++) {
      chebyshevBasis(nodes[line], across + 1, basis);
      for (let m = 0, at = line * LINE_LENGTH; m < 4; m++) {
        for (let axis = 0; axis < 3; axis++) {
          let term = 0;
          for (let j = 0; m <= degree && j <= across; j++) {
            term += coefficients[m * step + j * acrossStep + axis] * basis[j];
          }
          lines[at++] = term;
        }
      }
      longest = Math.max(longest, normFrom(lines, line * LINE_LENGTH + 3));
    }

    const phase = wavenumber * longest;
    const decay = -Math.log(Math.min(tolerance, 0.03));
    const minor = Math.sinh(decay / (2 * order));
    // The error is ρ^(-2n) times this, which is greatest where the patch fills the target's view.
    const constant = 1 + 2 / (1 + minor * minor);
    const levelShare = Math.min(1, LEVEL + (phase * minor) / (2 * order));
    const level = semiMajorAxis(grid.nodes, order, phase, decay + Math.log(levelShare * constant));
    const full = semiMajorAxis(grid.nodes, order, phase, decay + Math.log(constant));
    margin *= 2 * Math.min(full, 2) ** 4;
    for (let at = 0; at < count * LINE_LENGTH; at += LINE_LENGTH) {
      this.add(at, reach(lines, at, level) + margin, reach(lines, at, full) + margin);
    }
  }

  /** Covers all that is within `proximity` sides of the patch, and a little more. */
  private addBalls(patch: Patch, proximity: number): void {
    const count = 8;
    const centres = Float64Array.from({ length: count }, (_, i) => (2 * i + 1) / count - 1);
    const { points, du, dv } = evaluateGrid(patch, centres, centres);
    const distance = proximity * Math.max(...patchLengths(patch));
    this.lines.fill(0);
    for (let at = 0; at < points.length; at += 3) {
      const diagonal = (sign: number) =>
        Math.hypot(...[at, at + 1, at + 2].map((i) => du[i] + sign * dv[i]));
      this.lines.set(points.subarray(at, at + 3));
      const radius = distance + (1.1 * Math.max(diagonal(1), diagonal(-1))) / count;
      this.add(0, radius, radius);
    }
  }

  /** Adds the spheroids around the chord of the line that starts at `lines[first]`. */
  private add(first: number, level: number, full: number): void {
    const { spheroids, box, length, lines } = this;
    const minorSquared = Math.max(full ** 2 - normFrom(lines, first + 3) ** 2, 0);
    for (let axis = 0; axis < 3; axis++) {
      const centre = lines[first + axis];
      const toFocus = lines[first + 3 + axis];
      const extent = Math.sqrt(minorSquared + toFocus ** 2);
      spheroids[length + axis] = centre - toFocus;
      spheroids[length + 3 + axis] = centre + toFocus;
      box[axis] = Math.min(box[axis], centre - extent);
      box[axis + 3] = Math.max(box[axis + 3], centre + extent);
    }
    spheroids[length + 6] = level;
    spheroids[length + 7] = full;
    this.length += SPHEROID_LENGTH;
  }
}
