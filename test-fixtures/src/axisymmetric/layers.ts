// The single and double layer potentials at one target, as weights for the values at the nodes.
import { type Segment, step } from './outline.js';
import { type Panel, type Station, stationOn } from './panels.js';
import type { Place } from './problem.js';
import { RingKernel } from './ring-kernel.js';
import { PanelRule } from './rule.js';

export interface SurfaceNode extends Station {
  readonly panel: Panel;
  readonly t: number;
  readonly place: Place;
  /** Of the panel's rule, in length along the profile. */
  readonly weight: number;
}

interface Target {
  readonly anchor: Place;
  readonly offset: Place;
  /** The segment that it lies on, if any. */
  readonly segment?: Segment;
}

const FINE = new PanelRule(12);

function distanceBetween(from: Target, to: Station): number {
  const dr = to.anchor[0] - from.anchor[0] + (to.offset[0] - from.offset[0]);
  const dz = to.anchor[1] - from.anchor[1] + (to.offset[1] - from.offset[1]);
  return Math.sqrt(dr * dr + dz * dz);
}

const radiusOf = ({ anchor, offset }: Target) => anchor[0] + offset[0];

export class RingLayers {
  readonly nodes: readonly SurfaceNode[];
  /** The weights for the latest target, as re, im pairs. */
  readonly single: Float64Array;
  readonly double: Float64Array;
  private readonly kernel: RingKernel;
  private readonly basis: Float64Array;
  private readonly middles: readonly Station[];

  constructor(
    readonly panels: readonly Panel[],
    readonly rule: PanelRule,
    wavenumber: number,
  ) {
    this.nodes = panels.flatMap((panel) =>
      Array.from(rule.nodes, (t, j) => {
        const { anchor, offset, normal, speed } = stationOn(panel, t);
        const [place, weight] = [step(anchor, offset, 1), speed * rule.weights[j]];
        return { anchor, offset, normal, speed, panel, t, place, weight };
      }),
    );
    this.single = new Float64Array(2 * this.nodes.length);
    this.double = new Float64Array(2 * this.nodes.length);
    this.kernel = new RingKernel(wavenumber);
    this.basis = new Float64Array(rule.order);
    this.middles = panels.map((panel) => stationOn(panel, 0.5));
  }

  /** At a place off the surface. */
  aimAt(place: Place): void {
    this.fill({ anchor: place, offset: [0, 0], segment: undefined });
  }

  /** The double layer is the principal value. */
  aimAtNode(node: SurfaceNode): void {
    this.fill({ anchor: node.anchor, offset: node.offset, segment: node.panel.segment }, node);
  }

  private fill(target: Target, node?: SurfaceNode): void {
    this.single.fill(0);
    this.double.fill(0);
    this.panels.forEach((panel, index) => {
      // A corner's panel spends most of its degree on the map, and has less left for the kernel.
      const reach = 1.5 * panel.length * panel.power ** 2;
      if (panel === node?.panel) this.addAround(target, index, node);
      else if (distanceBetween(target, this.middles[index]) > reach) this.addPlain(target, index);
      else this.addPiece(target, index, 0, 1);
    });
  }

  private evaluate(target: Target, segment: Segment, station: Station): void {
    const { anchor, offset, normal } = station;
    const dr = anchor[0] - target.anchor[0] + (offset[0] - target.offset[0]);
    const dz = anchor[1] - target.anchor[1] + (offset[1] - target.offset[1]);
    const gap2 = dr * dr + dz * dz;
    // Along one segment the product with the normal would be mostly rounding.
    const lean =
      segment === target.segment ? (segment.curvature * gap2) / 2 : dr * normal[0] + dz * normal[1];
    this.kernel.evaluate(radiusOf(target), anchor[0] + offset[0], gap2, lean, normal[0]);
  }

  private add(j: number, singleWeight: number, doubleWeight: number): void {
    const { kernel, single, double } = this;
    single[2 * j] += singleWeight * kernel.singleRe;
    single[2 * j + 1] += singleWeight * kernel.singleIm;
    double[2 * j] += doubleWeight * kernel.doubleRe;
    double[2 * j + 1] += doubleWeight * kernel.doubleIm;
  }

  private addPlain(target: Target, index: number): void {
    const { order } = this.rule;
    for (let j = index * order; j < (index + 1) * order; j++) {
      const node = this.nodes[j];
      this.evaluate(target, node.panel.segment, node);
      this.add(j, node.weight, node.weight);
    }
  }

  private addPoint(target: Target, index: number, t: number, weight: number): void {
    const panel = this.panels[index];
    const station = stationOn(panel, t);
    this.evaluate(target, panel.segment, station);
    const basis = this.rule.basis(t, this.basis);
    // The flux is unbounded at a soft corner, so there the polynomial is the flux per unit of t.
    const isUnbounded = panel.power > 1 && panel.segment.wall === 'soft';
    const plain = weight * station.speed;
    const perRadius = weight / (station.anchor[0] + station.offset[0]);
    for (let j = 0; j < basis.length; j++) {
      const column = index * basis.length + j;
      const node = this.nodes[column];
      const singleWeight = isUnbounded ? perRadius * node.speed * node.place[0] : plain;
      this.add(column, singleWeight * basis[j], plain * basis[j]);
    }
  }

  /** Halves a range of t until each piece is far from the target for its length. */
  private addPiece(target: Target, index: number, from: number, to: number): void {
    const panel = this.panels[index];
    const middle = (from + to) / 2;
    const span = stationOn(panel, to).speed * (to - from);
    if (distanceBetween(target, stationOn(panel, middle)) < 0.8 * span) {
      this.addPiece(target, index, from, middle);
      this.addPiece(target, index, middle, to);
      return;
    }
    for (let i = 0; i < FINE.order; i++) {
      const t = from + (to - from) * FINE.nodes[i];
      this.addPoint(target, index, t, (to - from) * FINE.weights[i]);
    }
  }

  /** The panel of the target itself, on which the kernels have a logarithm. */
  private addAround(target: Target, index: number, { t, speed, place }: SurfaceNode): void {
    const core = 1e-3 * Math.min(t, 1 - t, place[0] / speed);
    for (const side of [-1, 1]) {
      let width = side < 0 ? t : 1 - t;
      for (; width > core; width /= 4) {
        const [inner, outer] = [t + (side * width) / 4, t + side * width];
        this.addPiece(target, index, Math.min(inner, outer), Math.max(inner, outer));
      }
      FINE.nodes.forEach((x, i) => {
        const weight = 4 * x ** 3 * width * FINE.weights[i];
        this.addPoint(target, index, t + side * width * x ** 4, weight);
      });
    }
  }
}
