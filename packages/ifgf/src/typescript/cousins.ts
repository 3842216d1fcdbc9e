// Adds the field of a box at its cousins: exp(ikr) / r times the polynomial of each target's cone.
import { INNER_RADIUS, locate, lowestBit, newLocation, WARP, WARP_SCALE } from '../cones/grid.js';
import { type Evaluation, PACKET, packedAt, type Scheme, sumAt, TILE, VISIT } from '../scheme.js';
import { Polynomials } from './polynomial.js';
import { Wave } from './wave.js';

export class CousinsStage {
  private readonly cones: Polynomials;
  private readonly wave: Wave;
  private readonly location = newLocation();
  /** The present target, its normal, and its offset from the box's centre. */
  private readonly target = new Float64Array(3);
  private readonly normal = new Float64Array(3);
  private readonly offset = new Float64Array(3);

  constructor(
    private readonly scheme: Scheme,
    private readonly evaluation: Evaluation,
    level: number,
  ) {
    this.cones = new Polynomials(scheme, evaluation, level);
    this.wave = new Wave(scheme.wavenumberRe, scheme.wavenumberIm);
  }

  run([tile, firstVisit, endVisit]: Int32Array): void {
    const { visits, targets, targetNormals } = this.scheme;
    for (let visit = VISIT * firstVisit; visit < VISIT * endVisit; visit += VISIT) {
      for (let bits = visits[visit + 1]; bits; bits &= bits - 1) {
        const first = (tile * TILE + lowestBit(bits)) * PACKET;
        for (let i = first; i < first + PACKET; i++) {
          for (let axis = 0, at = packedAt(i); axis < 3; axis++, at += PACKET) {
            this.target[axis] = targets[at];
            if (this.evaluation.slopes === 1) this.normal[axis] = targetNormals[at];
          }
          this.visit(visits[visit], sumAt(this.evaluation, i, 0));
        }
      }
    }
  }

  private visit(box: number, sum: number): void {
    const { centres, farField } = this.scheme;
    const { cones, location, offset, target, wave } = this;
    let square = 0;
    let along = 0;
    for (let axis = 0; axis < 3; axis++) {
      offset[axis] = farField ? target[axis] : target[axis] - centres[3 * box + axis];
      square += offset[axis] * offset[axis];
      along -= target[axis] * centres[3 * box + axis];
    }
    const inverse = 1 / Math.sqrt(square);
    wave.over(farField ? along : square * inverse, inverse);
    const s = farField ? 0 : cones.level.side * inverse;
    locate(cones.level, offset[0], offset[1], offset[2], s, location);
    const start = cones.startOf(box, location.cone);
    for (let density = 0; density < this.evaluation.densities; density++) {
      const to = sum + density * (1 + this.evaluation.slopes) * 2 * PACKET;
      if (this.evaluation.slopes > 0) {
        cones.slopes(start + 2 * density * cones.stride, location);
        this.addGradient(to + 2 * PACKET, inverse);
      } else {
        cones.value(start + 2 * density * cones.stride, location);
      }
      this.add(to, cones.result[0], cones.result[1]);
    }
  }

  private add(to: number, re: number, im: number): void {
    const { wave } = this;
    this.evaluation.sums[to] += wave.re * re - wave.im * im;
    this.evaluation.sums[to + PACKET] += wave.re * im + wave.im * re;
  }

  private addSlope(to: number, axis: number, re: number, im: number): void {
    if (this.evaluation.slopes === 1) this.add(to, re * this.normal[axis], im * this.normal[axis]);
    else this.add(to + axis * 2 * PACKET, re, im);
  }

  /** By the chain rule, from the polynomial's value and slopes. */
  private addGradient(to: number, inverse: number): void {
    const { result, level } = this.cones;
    const { offset, wave } = this;
    const shrink = INNER_RADIUS * level.radial * level.side * inverse * inverse;
    const decay = -wave.kIm - inverse;
    const outwardRe = decay * result[0] - wave.kRe * result[1] - shrink * result[2];
    const outwardIm = decay * result[1] + wave.kRe * result[0] - shrink * result[3];
    for (let axis = 0; axis < 3; axis++) {
      const along = offset[axis] * inverse;
      this.addSlope(to, axis, outwardRe * along, outwardIm * along);
    }
    const depthAxis = this.location.face >> 1;
    const depth = offset[depthAxis];
    for (let angle = 1; angle < 3; angle++) {
      const axis = (depthAxis + angle) % 3;
      const square = depth * depth + WARP * offset[axis] * offset[axis];
      const turn = (WARP_SCALE * level.angular * depth) / (square * Math.sqrt(square));
      const re = turn * result[2 + 2 * angle];
      const im = turn * result[3 + 2 * angle];
      this.addSlope(to, axis, re * depth, im * depth);
      this.addSlope(to, depthAxis, -re * offset[axis], -im * offset[axis]);
    }
  }
}
