// Integrals of the kernel times T_i(s) T_j(t) over a cell, line by line.

import { clamp } from '@scatterwave/support';
import type { Cell } from '../batch.js';
import type { Integrals } from '../options.js';
import { gaussRules, gradedRules, type LineRule, MAX_CELL_DEGREE, MAX_ORDER } from '../rules.js';
import { Anchor } from './anchor.js';
import { Clearance } from './clearance.js';
import {
  addGauss,
  addGraded,
  addPanel,
  addPanels,
  type Demand,
  Nodes,
  temper,
} from './sinh-rule.js';
import { cosineAndSine } from './turns.js';

/** Moments that are being summed for one pair. */
export interface Moments {
  readonly orderS: number;
  readonly orderT: number;
  /** The sign of the normal relative to ∂t × ∂s. */
  readonly orientation: number;
  /** For each operator: re, im of the single layer's factor, then of the double layer's. */
  readonly factors: Float64Array;
  /** The re, im pair of operator c and T_i(s) T_j(t) starts at 2 ((c orderS + i) orderT + j). */
  readonly values: Float64Array;
}

const TINY = 1e-100;
/** The double layer's peak is a double pole, which a rule misses by this much more than a kink. */
const PEAK_ERROR = 6;

export class CellIntegrator {
  private readonly anchor = new Anchor();
  private readonly lines = new Nodes();
  private readonly points = new Nodes();
  private readonly demand: Demand = { rules: gaussRules(), decay: 0, smoothCount: 0 };
  private readonly clearances = new WeakMap<Cell, Clearance>();
  private readonly graded?: LineRule;
  private readonly target = new Float64Array(3);
  /** For each power of t: x, y, z of y - x on the current line, and of its derivative along s. */
  private readonly line = new Float64Array(6 * (MAX_CELL_DEGREE + 1));
  private readonly lineMoments = new Float64Array(4 * MAX_ORDER);
  private readonly wave = new Float64Array(2);
  private readonly root = { at: 0, height: 0 };

  constructor(private readonly integrals: Integrals) {
    const { polar } = integrals;
    this.graded = polar && gradedRules(polar.points, polar.grading);
  }

  /** `node` holds the patch's own s and t of the target, if it is a node of that patch. */
  add(moments: Moments, cell: Cell, point: Float64Array, node?: readonly number[]): void {
    const { anchor, lines, points, demand, graded, target } = this;

    for (let axis = 0; axis < 3; axis++) {
      target[axis] = (point[axis] - cell.origin[axis]) / cell.size;
    }
    lines.count = points.count = 0;
    const clearance = graded ? undefined : this.clearanceOf(cell);
    const isClear = clearance?.isClear(target);
    if (clearance && isClear) {
      anchor.centre(cell, target);
      addGauss(lines, demand.rules, clearance.alongS);
      addGauss(points, demand.rules, clearance.alongT);
    } else {
      this.placeLines(cell, node);
    }
    for (let line = 0; line < lines.count; line++) {
      this.moveToLine(cell, lines.steps[line]);
      if (!graded && !isClear) this.placePoints(cell, lines.weights[line]);
      this.integrateLine(moments, cell);
      const s = cell.s.centre + cell.s.half * (anchor.s + lines.steps[line]);
      this.addLine(moments, s, lines.weights[line]);
    }
  }

  private clearanceOf(cell: Cell): Clearance {
    let clearance = this.clearances.get(cell);
    if (!clearance) {
      clearance = new Clearance(cell, -Math.log(this.integrals.tolerance));
      this.clearances.set(cell, clearance);
    }
    return clearance;
  }

  /** Finds the anchor, and the rule across the lines. */
  private placeLines(cell: Cell, node?: readonly number[]): void {
    const { anchor, lines, points, demand, graded, target } = this;
    const local = node && [
      (node[0] - cell.s.centre) / cell.s.half,
      (node[1] - cell.t.centre) / cell.t.half,
    ];
    anchor.locate(cell, target, local?.every((x) => Math.abs(x) <= 1) ? local : undefined);
    if (graded) {
      addGraded(lines, graded, -1 - anchor.s, 1 - anchor.s);
      addGraded(points, graded, -1 - anchor.t, 1 - anchor.t);
    } else {
      demand.decay = -Math.log(this.integrals.tolerance);
      demand.smoothCount = cell.s.smoothCount;
      addPanels(lines, demand, -1 - anchor.s, 1 - anchor.s, anchor);
    }
  }

  private moveToLine(cell: Cell, step: number): void {
    const { line } = this;
    const { series } = this.anchor;
    const row = 3 * (cell.t.degree + 1);
    for (let j = 0; j <= cell.t.taylorDegree; j++) {
      for (let axis = 0; axis < 3; axis++) {
        let value = 0;
        let slope = 0;
        for (let at = cell.s.taylorDegree * row + 3 * j + axis; at >= 0; at -= row) {
          slope = slope * step + value;
          value = value * step + series[at];
        }
        line[6 * j + axis] = value;
        line[6 * j + 3 + axis] = slope;
      }
    }
  }

  /** Finds where the line comes closest to the target, and maps a rule about that. */
  private placePoints(cell: Cell, lineWeight: number): void {
    const { line, root, anchor, demand } = this;
    const low = -1 - anchor.t;
    const high = 1 - anchor.t;
    let distanceSquared = 0;
    for (let steps = 0, t = 0; steps < 8; steps++) {
      let x = 0;
      let y = 0;
      let z = 0;
      let dx = 0;
      let dy = 0;
      let dz = 0;
      for (let at = 6 * cell.t.taylorDegree; at >= 0; at -= 6) {
        dx = dx * t + x;
        dy = dy * t + y;
        dz = dz * t + z;
        x = x * t + line[at];
        y = y * t + line[at + 1];
        z = z * t + line[at + 2];
      }
      const speed = dx * dx + dy * dy + dz * dz + TINY;
      const step = -(x * dx + y * dy + z * dz) / speed;
      const next = clamp(t + step, low, high);
      const miss = (x + step * dx) ** 2 + (y + step * dy) ** 2 + (z + step * dz) ** 2;
      root.at = t + step;
      root.height = Math.sqrt(miss / speed);
      distanceSquared = miss + speed * (root.at - next) ** 2;
      const moved = (next - t) ** 2 * cell.t.bend;
      if (moved <= 0.02 * (root.height + Math.abs(root.at - next))) break;
      t = next;
    }
    temper(root, low, high, cell.t.bend);
    // A line that carries little of the integral may be less accurate.
    const peak = (anchor.elevation * anchor.speed) / (distanceSquared + TINY);
    const weight = lineWeight * this.lines.count;
    const share = Math.min(weight / anchor.thinness, 1) + PEAK_ERROR * Math.min(weight * peak, 1);
    demand.decay = Math.max(2, Math.log(share / this.integrals.tolerance));
    demand.smoothCount = cell.t.smoothCount;
    this.points.count = 0;
    addPanel(this.points, demand, low, high, root);
  }

  private integrateLine({ orderT, orientation, factors }: Moments, cell: Cell): void {
    const { line, lineMoments, wave } = this;
    const { steps, weights, count } = this.points;
    const wavenumber = this.integrals.wavenumber * cell.size;
    const top = 6 * cell.t.taylorDegree;
    lineMoments.fill(0, 0, (factors.length / 2) * orderT);
    for (let point = 0; point < count; point++) {
      const t = steps[point];
      let x = line[top];
      let y = line[top + 1];
      let z = line[top + 2];
      let sx = line[top + 3];
      let sy = line[top + 4];
      let sz = line[top + 5];
      let tx = 0;
      let ty = 0;
      let tz = 0;
      for (let at = top - 6; at >= 0; at -= 6) {
        tx = tx * t + x;
        ty = ty * t + y;
        tz = tz * t + z;
        x = x * t + line[at];
        y = y * t + line[at + 1];
        z = z * t + line[at + 2];
        sx = sx * t + line[at + 3];
        sy = sy * t + line[at + 4];
        sz = sz * t + line[at + 5];
      }
      const nx = ty * sz - tz * sy;
      const ny = tz * sx - tx * sz;
      const nz = tx * sy - ty * sx;
      const squared = x * x + y * y + z * z + TINY;
      const distance = Math.sqrt(squared);
      const phase = wavenumber * distance;
      const amplitude = weights[point] / (4 * Math.PI * distance);
      cosineAndSine(phase, wave);
      const re = amplitude * wave[0];
      const im = amplitude * wave[1];
      // The kernels are G single and G double (1 - i phase).
      const single = cell.size * Math.sqrt(nx * nx + ny * ny + nz * nz);
      const double = (-orientation * (x * nx + y * ny + z * nz)) / squared;
      const parameter = cell.t.centre + cell.t.half * (this.anchor.t + t);
      for (let f = 0, at = 0; f < factors.length; f += 4) {
        const factorRe = factors[f] * single + double * (factors[f + 2] + factors[f + 3] * phase);
        const factorIm =
          factors[f + 1] * single + double * (factors[f + 3] - factors[f + 2] * phase);
        const valueRe = re * factorRe - im * factorIm;
        const valueIm = re * factorIm + im * factorRe;
        for (let j = 0, basis = 1, previous = parameter; j < orderT; j++, at += 2) {
          lineMoments[at] += basis * valueRe;
          lineMoments[at + 1] += basis * valueIm;
          const next = 2 * parameter * basis - previous;
          previous = basis;
          basis = next;
        }
      }
    }
  }

  private addLine({ orderS, orderT, factors, values }: Moments, s: number, weight: number): void {
    const { lineMoments } = this;
    const row = 2 * orderT;
    for (let first = 0, at = 0; first < (row * factors.length) / 4; first += row) {
      for (let i = 0, basis = weight, previous = weight * s; i < orderS; i++) {
        for (let j = 0; j < row; j++) values[at++] += basis * lineMoments[first + j];
        const next = 2 * s * basis - previous;
        previous = basis;
        basis = next;
      }
    }
  }
}
