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

/** A node from which a target's elevation is measured, and its normal. */
const PROBE_LENGTH = 6;
const FIRST_PROBE = 6;

/**
 * The centre, the step to a focus, and the semi-major axes for targets level with the patch and
 * right above it.
 */
const SPHEROID_LENGTH = 8;
const FIRST_SPHEROID = FIRST_PROBE + 5 * PROBE_LENGTH;

/** The centre of a line and its next three Chebyshev terms, each followed by its length. */
const LINE_LENGTH = 16;

const bases: Record<NodeFamily, Float64Array[]> = { gauss: [], chebyshev: [] };

/** T_0 to T_MAX_DEGREE at each node of a line. */
function basisAtNodes(family: NodeFamily, order: number): Float64Array {
  if (bases[family][order]) return bases[family][order];
  const basis = new Float64Array(order * (MAX_DEGREE + 1));
  nodeRule(family, order).nodes.forEach((x, i) => {
    chebyshevBasis(x, MAX_DEGREE + 1, basis.subarray(i * (MAX_DEGREE + 1)));
  });
  bases[family][order] = basis;
  return basis;
}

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

/** The phase is rounded up to a multiple of this, which adds at most 2% to the pairs. */
const PHASE_STEP = 1 / 256;

/** The semi-major axes of straight lines, in half-lengths. Most patches find theirs already known. */
class AxisTable {
  private readonly known = new Map<number, Float64Array>();

  constructor(private readonly integrals: Integrals) {}

  /** For targets level with the patch, and right above it. The phase is `steps` times `PHASE_STEP`. */
  get(order: number, steps: number, hasSingleLayer: boolean): Float64Array {
    const key = 2 * (steps * MAX_ORDER + order) + (hasSingleLayer ? 1 : 0);
    return this.known.get(key) ?? this.compute(key, order, steps * PHASE_STEP, hasSingleLayer);
  }

  private compute(key: number, order: number, phase: number, hasSingleLayer: boolean) {
    const { grid, tolerance } = this.integrals;
    const decay = -Math.log(Math.min(tolerance, 0.03));
    const minor = Math.sinh(decay / (2 * order));
    // The error is ρ^(-2n) times this, which is greatest where the patch fills the target's view.
    const constant = 1 + 2 / (1 + minor * minor);
    // A single layer weighs about k times a double one, and gains on it with the distance.
    const gain = hasSingleLayer ? (phase * minor) / (2 * order) : 0;
    const levelShare = Math.min(1, LEVEL + gain);
    const axes = Float64Array.of(
      semiMajorAxis(grid.nodes, order, phase, decay + Math.log(levelShare * constant)),
      semiMajorAxis(grid.nodes, order, phase, decay + Math.log(constant)),
    );
    this.known.set(key, axes);
    return axes;
  }
}

/** How far the ellipse of semi-major axis `a` around a bent line strays from that of its chord. */
function bulge(chord: number, second: number, third: number, a: number): number {
  const terms = second * (2 * a * a - 1) + third * a * (4 * a * a - 3);
  return Math.min(terms, a * (chord + second + third));
}

/** The near zone of one patch at a time. */
export class NearZone {
  /** The box around the zone (least x, y, z, then greatest), five probes, and the spheroids. */
  readonly numbers = new Float64Array(FIRST_SPHEROID + 2 * MAX_ORDER * SPHEROID_LENGTH);
  spheroids = 0;
  private readonly lines = new Float64Array(MAX_ORDER * LINE_LENGTH);
  private readonly axes: AxisTable;
  private hasSingleLayer = true;

  constructor(private readonly integrals: Integrals) {
    this.axes = new AxisTable(integrals);
  }

  moveTo(index: number, hasSingleLayer = true): void {
    this.hasSingleLayer = hasSingleLayer;
    const { grid, polar } = this.integrals;
    const patch = grid.patches[index];
    const alongU = grid.orders[2 * index];
    const alongV = grid.orders[2 * index + 1];
    const first = grid.offsets[index];
    const last = first + alongU * alongV - 1;
    this.setProbe(0, first);
    this.setProbe(1, first + alongU - 1);
    this.setProbe(2, first + (alongV >> 1) * alongU + (alongU >> 1));
    this.setProbe(3, last - (alongU - 1));
    this.setProbe(4, last);
    this.spheroids = 0;
    if (polar?.proximity !== undefined) {
      this.addBalls(patch, polar.proximity);
    } else {
      this.addLines(patch, true, alongU, alongV);
      this.addLines(patch, false, alongV, alongU);
    }
    this.setBox();
  }

  /** Whether the point that starts at `targets[first]` is in the zone. */
  contains(targets: Float64Array, first: number): boolean {
    const { numbers } = this;
    // From 0 for the level spheroids to 1 for the full ones, once it is needed.
    let raised = -1;
    for (let i = 0, at = FIRST_SPHEROID; i < this.spheroids; i++, at += SPHEROID_LENGTH) {
      const x = targets[first] - numbers[at];
      const y = targets[first + 1] - numbers[at + 1];
      const z = targets[first + 2] - numbers[at + 2];
      const focusX = numbers[at + 3];
      const focusY = numbers[at + 4];
      const focusZ = numbers[at + 5];
      const squares = x * x + y * y + z * z + focusX * focusX + focusY * focusY + focusZ * focusZ;
      const axial = x * focusX + y * focusY + z * focusZ;
      const spread = Math.sqrt(Math.abs(squares * squares - 4 * axial * axial));
      const semiMajor = Math.sqrt((squares + spread) / 2);
      const level = numbers[at + 6];
      if (!(semiMajor <= numbers[at + 7])) continue;
      if (semiMajor <= level) return true;
      if (raised < 0) raised = this.raisedBy(targets, first);
      if (semiMajor - level <= raised * (numbers[at + 7] - level)) return true;
    }
    return false;
  }

  private raisedBy(targets: Float64Array, first: number): number {
    const { numbers } = this;
    let sineSquared = 0;
    for (let at = FIRST_PROBE; at < FIRST_SPHEROID; at += PROBE_LENGTH) {
      const x = targets[first] - numbers[at];
      const y = targets[first + 1] - numbers[at + 1];
      const z = targets[first + 2] - numbers[at + 2];
      const height = x * numbers[at + 3] + y * numbers[at + 4] + z * numbers[at + 5];
      const ratio = (height * height) / (x * x + y * y + z * z);
      if (ratio > sineSquared) sineSquared = ratio;
    }
    // This bounds the growth of ln ρ with the logarithm of the sine.
    return 1.3 * Math.sqrt(Math.max(0, Math.sqrt(sineSquared) - LEVEL / 2));
  }

  private setProbe(probe: number, node: number): void {
    const { points, normals } = this.integrals.grid;
    for (let axis = 0, at = FIRST_PROBE + probe * PROBE_LENGTH; axis < 3; axis++, at++) {
      this.numbers[at] = points[3 * node + axis];
      this.numbers[at + 3] = normals[3 * node + axis];
    }
  }

  private addLines(patch: Patch, alongU: boolean, order: number, count: number): void {
    const { grid, wavenumber } = this.integrals;
    const { lines, numbers } = this;
    const { coefficients, degreeU, degreeV } = patch;
    const degree = alongU ? degreeU : degreeV;
    const across = alongU ? degreeV : degreeU;
    const step = alongU ? 3 : 3 * (degreeU + 1);
    const acrossStep = alongU ? 3 * (degreeU + 1) : 3;
    const basis = basisAtNodes(grid.nodes, count);
    let longest = 0;
    for (let line = 0; line < count; line++) {
      for (let m = 0; m < 4 && m <= degree; m++) {
        let x = 0;
        let y = 0;
        let z = 0;
        for (let j = 0, from = m * step; j <= across; j++, from += acrossStep) {
          const factor = basis[line * (MAX_DEGREE + 1) + j];
          x += coefficients[from] * factor;
          y += coefficients[from + 1] * factor;
          z += coefficients[from + 2] * factor;
        }
        const at = line * LINE_LENGTH + 4 * m;
        lines[at] = x;
        lines[at + 1] = y;
        lines[at + 2] = z;
        lines[at + 3] = Math.sqrt(x * x + y * y + z * z);
      }
      longest = Math.max(longest, lines[line * LINE_LENGTH + 7]);
    }

    const steps = Math.ceil((wavenumber * longest) / PHASE_STEP);
    const axes = this.axes.get(order, steps, this.hasSingleLayer);
    // Terms past the third widen the whole zone instead.
    let margin = 0;
    for (let m = 4; m <= degree; m++) {
      for (let j = 0; j <= across; j++) margin += normFrom(coefficients, m * step + j * acrossStep);
    }
    if (margin > 0) margin *= 2 * Math.min(axes[1], 2) ** 4;
    for (let from = 0; from < count * LINE_LENGTH; from += LINE_LENGTH) {
      const at = FIRST_SPHEROID + this.spheroids++ * SPHEROID_LENGTH;
      for (let axis = 0; axis < 3; axis++) {
        numbers[at + axis] = lines[from + axis];
        numbers[at + 3 + axis] = lines[from + 4 + axis];
      }
      const chord = lines[from + 7];
      for (let i = 0; i < 2; i++) {
        const third = degree > 2 ? lines[from + 15] : 0;
        const bent = degree > 1 ? bulge(chord, lines[from + 11], third, axes[i]) : 0;
        numbers[at + 6 + i] = axes[i] * chord + bent + margin;
      }
    }
  }

  /** Covers all that is within `proximity` sides of the patch, and a little more. */
  private addBalls(patch: Patch, proximity: number): void {
    const count = 8;
    const centres = Float64Array.from({ length: count }, (_, i) => (2 * i + 1) / count - 1);
    const { points, du, dv } = evaluateGrid(patch, centres, centres);
    const distance = proximity * Math.max(...patchLengths(patch));
    for (let at = 0; at < points.length; at += 3) {
      const diagonal = (sign: number) =>
        Math.hypot(...[at, at + 1, at + 2].map((i) => du[i] + sign * dv[i]));
      const radius = distance + (1.1 * Math.max(diagonal(1), diagonal(-1))) / count;
      const ball = [...points.subarray(at, at + 3), 0, 0, 0, radius, radius];
      this.numbers.set(ball, FIRST_SPHEROID + this.spheroids++ * SPHEROID_LENGTH);
    }
  }

  private setBox(): void {
    const { numbers } = this;
    const end = FIRST_SPHEROID + this.spheroids * SPHEROID_LENGTH;
    for (let at = FIRST_SPHEROID; at < end; at += SPHEROID_LENGTH) {
      const chordSquared = numbers[at + 3] ** 2 + numbers[at + 4] ** 2 + numbers[at + 5] ** 2;
      const minorSquared = Math.max(numbers[at + 7] ** 2 - chordSquared, 0);
      for (let axis = 0; axis < 3; axis++) {
        const extent = Math.sqrt(minorSquared + numbers[at + 3 + axis] ** 2);
        const low = numbers[at + axis] - extent;
        const high = numbers[at + axis] + extent;
        if (at === FIRST_SPHEROID || low < numbers[axis]) numbers[axis] = low;
        if (at === FIRST_SPHEROID || high > numbers[axis + 3]) numbers[axis + 3] = high;
      }
    }
  }
}
