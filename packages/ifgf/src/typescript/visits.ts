import { lowestBit } from '../cones/grid.js';
import { type Evaluation, PACKET, type Scheme, TILE, VISIT } from '../scheme.js';

/** A stage whose tasks bring boxes to the targets of a tile. */
export abstract class VisitingStage {
  /** The present target. */
  protected readonly target = new Float64Array(4);
  protected readonly components: number;

  constructor(
    protected readonly scheme: Scheme,
    protected readonly evaluation: Evaluation,
  ) {
    this.components = evaluation.gradient ? 4 : 1;
  }

  /** Adds a box's field to the present target's sums, of which the first is at `sum`. */
  protected abstract visit(box: number, sum: number): void;

  run([tile, firstVisit, endVisit]: Int32Array): void {
    const { visits, targets } = this.scheme;
    const sumsPerPacket = this.evaluation.densities * this.components * 2 * PACKET;
    for (let visit = VISIT * firstVisit; visit < VISIT * endVisit; visit += VISIT) {
      for (let bits = visits[visit + 1]; bits; bits &= bits - 1) {
        const packet = tile * TILE + lowestBit(bits);
        for (let lane = 0; lane < PACKET; lane++) {
          for (let axis = 0; axis < 3; axis++) {
            this.target[axis] = targets[(3 * packet + axis) * PACKET + lane];
          }
          this.visit(visits[visit], packet * sumsPerPacket + lane);
        }
      }
    }
  }
}
