// How large a plain Gauss rule over a cell must be for a target.
//
// Along a straight line, the rule's rate is set by the spheroid through the target whose foci are
// the ends of the line. The least such spheroid is sought among a few lines each way. Each stands
// for a strip, so the strip's half-width is taken off the target's distances from its ends.
import type { Cell, CellAxis } from '../batch.js';
import { nodesNeeded } from './sinh-rule.js';

const LINES = 8;
const STATIONS = Array.from({ length: LINES }, (_, i) => -Math.cos((Math.PI * i) / (LINES - 1)));

/** The most nodes along one parameter. */
const LARGEST_RULE = 48;
/** Closer targets could be on the cell, for all that the sampled lines show. */
const LEAST_SEMI_MAJOR = 1.01;

/** For each end x, y, z and the square of the strip's half-width; then 1 / length. */
const LINE_LENGTH = 9;

const squaredDistance = (a: Float64Array, at: number, b: Float64Array, from: number) =>
  (a[at] - b[from]) ** 2 + (a[at + 1] - b[from + 1]) ** 2 + (a[at + 2] - b[from + 2]) ** 2;

/** The points of a cell at each pair of stations, with t running fastest. */
function sampleCell({ t, powers }: Cell): Float64Array {
  const samples = new Float64Array(3 * LINES * LINES);
  const line = new Float64Array(3 * (t.degree + 1));
  for (let i = 0, at = 0; i < LINES; i++) {
    line.fill(0);
    for (let m = powers.length - 1; m >= 0; m--) {
      line[m % line.length] = line[m % line.length] * STATIONS[i] + powers[m];
    }
    for (let j = 0; j < LINES; j++, at += 3) {
      for (let m = line.length - 1; m >= 0; m--) {
        samples[at + (m % 3)] = samples[at + (m % 3)] * STATIONS[j] + line[m];
      }
    }
  }
  return samples;
}

/** The sampled lines along one parameter. */
class Family {
  private readonly lines = new Float64Array(LINES * LINE_LENGTH);
  /** A line strays from its chord by at most this times (1 - x²), in half-lengths. */
  private bulge = 0;

  constructor(
    samples: Float64Array,
    step: number,
    lineStep: number,
    private readonly axis: CellAxis,
  ) {
    for (let line = 0, at = 0; line < LINES; line++, at += LINE_LENGTH) {
      const first = line * lineStep;
      const last = first + (LINES - 1) * step;
      for (let side = 0, end = first; side < 2; side++, end = last) {
        const before = line > 0 ? squaredDistance(samples, end, samples, end - lineStep) : 0;
        const after = line < LINES - 1 ? squaredDistance(samples, end, samples, end + lineStep) : 0;
        for (let k = 0; k < 3; k++) this.lines[at + 4 * side + k] = samples[end + k];
        this.lines[at + 4 * side + 3] = Math.max(before, after) / 4;
      }
      const perLength = 1 / Math.sqrt(squaredDistance(samples, first, samples, last) + 1e-8);
      this.lines[at + 8] = perLength;
      for (let i = 1; axis.degree > 1 && i < LINES - 1; i++) {
        const x = STATIONS[i];
        let stray = 0;
        for (let k = 0; k < 3; k++) {
          const chord = ((1 - x) * samples[first + k] + (1 + x) * samples[last + k]) / 2;
          stray += (samples[first + i * step + k] - chord) ** 2;
        }
        this.bulge = Math.max(this.bulge, (2 * Math.sqrt(stray) * perLength) / (1 - x * x));
      }
    }
  }

  nodesFor(target: Float64Array, decay: number): number {
    const { lines } = this;
    let chordal = 1e6;
    for (let at = 0; at < lines.length; at += LINE_LENGTH) {
      const toFirst = Math.max(squaredDistance(target, 0, lines, at) - lines[at + 3], 0);
      const toLast = Math.max(squaredDistance(target, 0, lines, at + 4) - lines[at + 7], 0);
      chordal = Math.min(chordal, (Math.sqrt(toFirst) + Math.sqrt(toLast)) * lines[at + 8]);
    }
    // On the ellipse of semi-major axis a, a bent line reaches at most a + bulge a².
    const semiMajor = (2 * chordal) / (1 + Math.sqrt(1 + 4 * this.bulge * chordal));
    if (!(semiMajor > LEAST_SEMI_MAJOR)) return Infinity;
    return nodesNeeded(Math.acosh(semiMajor), decay, 1, this.axis.smoothCount);
  }
}

export class Clearance {
  /** The nodes that the last target needs, if it was clear. */
  alongS = 0;
  alongT = 0;
  private readonly familyS: Family;
  private readonly familyT: Family;
  private readonly mostNodes: number;

  /** `decay` is ln(1 / tolerance). */
  constructor(
    cell: Cell,
    private readonly decay: number,
  ) {
    const samples = sampleCell(cell);
    this.familyS = new Family(samples, 3 * LINES, 3, cell.s);
    this.familyT = new Family(samples, 3, 3 * LINES, cell.t);
    // About the nodes of the sinh rule, with what it costs to place them.
    this.mostNodes = 40 + 2 * decay * decay + 2 * cell.s.smoothCount * cell.t.smoothCount;
  }

  /** Whether a plain rule is cheaper than the sinh rule, for a target in the cell's coordinates. */
  isClear(target: Float64Array): boolean {
    const alongS = this.familyS.nodesFor(target, this.decay);
    const alongT = this.familyT.nodesFor(target, this.decay);
    this.alongS = Math.floor(alongS) + 1;
    this.alongT = Math.floor(alongT) + 1;
    return Math.max(alongS, alongT) < LARGEST_RULE && alongS * alongT < this.mostNodes;
  }
}
