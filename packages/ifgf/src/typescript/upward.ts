// Fits the cones of boxes, from their expansions, their children's cones or their sources.
import { locate, newLocation, octantOffset, placeNodes } from '../cones/grid.js';
import { BoxField, type Evaluation, nodeCount, type Scheme } from '../scheme.js';
import { Expansions } from './expansions.js';
import { hasCone, Polynomials } from './polynomial.js';
import { SourceSums } from './sources.js';
import { Wave } from './wave.js';

export class UpwardStage {
  private readonly own: Polynomials;
  private readonly children: Polynomials | undefined;
  private readonly expansions: Expansions;
  private readonly sources: SourceSums;
  private readonly wave: Wave;
  private readonly nodes: Float64Array;
  /** Per node and density, a re, im pair. */
  private readonly values: Float64Array;
  private readonly frame = new Float64Array(4);
  private readonly location = newLocation();

  constructor(
    private readonly scheme: Scheme,
    private readonly evaluation: Evaluation,
    level: number,
  ) {
    this.own = new Polynomials(scheme, evaluation, level);
    this.children = scheme.levels[level + 1] && new Polynomials(scheme, evaluation, level + 1);
    this.expansions = new Expansions(scheme, evaluation, level);
    this.sources = new SourceSums(scheme, evaluation);
    const { side } = this.own.level;
    this.wave = new Wave(scheme.wavenumberRe * side, scheme.wavenumberIm * side);
    this.frame[3] = side;
    this.nodes = new Float64Array(4 * nodeCount(this.own.level));
    this.values = new Float64Array(2 * evaluation.densities * nodeCount(this.own.level));
  }

  run([firstBox, endBox, firstCone, endCone]: Int32Array): void {
    const { expansions, nodes, own } = this;
    for (let cone = firstCone; cone < endCone; cone++) {
      let placed = false;
      let expanded = false;
      for (let box = firstBox; box < endBox; box++) {
        if (!hasCone(this.scheme, box, cone)) continue;
        if (!placed) placeNodes(own.level, own.level.nodes, cone, nodes);
        placed = true;
        const moments = expansions.startOf(box);
        if (moments >= 0) {
          if (!expanded) expansions.moveTo(nodes);
          expanded = true;
          expansions.evaluate(moments, this.values);
        } else {
          this.gather(box);
        }
        this.fit(own.startOf(box, cone));
      }
    }
  }

  private gather(box: number): void {
    const { boxes, centres } = this.scheme;
    this.frame.set(centres.subarray(3 * box, 3 * box + 3));
    this.values.fill(0);
    let leaf = true;
    for (let octant = 0; octant < 8; octant++) {
      const child = boxes[BoxField.size * box + BoxField.children + octant];
      if (child < 0) continue;
      leaf = false;
      if (this.children && boxes[BoxField.size * child + BoxField.cones] >= 0) {
        this.addChild(this.children, child, octant);
      } else {
        this.addSources(child);
      }
    }
    if (leaf) this.addSources(box);
  }

  private addSources(box: number): void {
    const { nodes, values, sources } = this;
    const first = this.scheme.boxes[BoxField.size * box + BoxField.first];
    const end = first + this.scheme.boxes[BoxField.size * box + BoxField.count];
    for (let node = 0, to = 0; node < nodes.length; node += 4) {
      sources.atNode(first, end, nodes, node, this.frame);
      for (let from = 0; from < sources.totals.length; from += 8) {
        values[to++] += sources.totals[from];
        values[to++] += sources.totals[from + 1];
        sources.totals[from] = sources.totals[from + 1] = 0;
      }
    }
  }

  private addChild(children: Polynomials, child: number, octant: number): void {
    const { nodes, values, wave, location } = this;
    const { result } = children;
    const x = octantOffset(octant, 0);
    const y = octantOffset(octant, 1);
    const z = octantOffset(octant, 2);
    for (let node = 0, to = 0; node < nodes.length; node += 4) {
      const s = nodes[node + 3];
      const excess =
        (3 / 16) * s - 2 * (nodes[node] * x + nodes[node + 1] * y + nodes[node + 2] * z);
      const ratio = Math.sqrt(1 + s * excess);
      wave.over(excess / (1 + ratio), 1 / ratio);
      const u = nodes[node] - s * x;
      const v = nodes[node + 1] - s * y;
      const w = nodes[node + 2] - s * z;
      locate(children.level, u, v, w, s / (2 * ratio), location);
      const start = children.startOf(child, location.cone);
      for (let density = 0; density < this.evaluation.densities; density++) {
        children.value(start + 2 * density * children.stride, location);
        values[to++] += wave.re * result[0] - wave.im * result[1];
        values[to++] += wave.re * result[1] + wave.im * result[0];
      }
    }
  }

  private fit(start: number): void {
    const { pool, stride, level } = this.own;
    const { densities } = this.evaluation;
    const { fit } = level;
    const { values } = this;
    const terms = nodeCount(level);
    for (let density = 0, to = start; density < densities; density++, to += 2 * stride) {
      for (let term = 0; term < terms; term++) {
        let re = 0;
        let im = 0;
        for (let at = term, from = 2 * density; at < fit.length; at += terms) {
          re += fit[at] * values[from];
          im += fit[at] * values[from + 1];
          from += 2 * densities;
        }
        pool[to + term] = re;
        pool[to + stride + term] = im;
      }
    }
  }
}
