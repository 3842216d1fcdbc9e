// Sums over neighbours, term by term.
import { BoxField, PACKET } from '../scheme.js';
import { SourceSums } from './sources.js';
import { VisitingStage } from './visits.js';

/** Seen from a unit box at the origin, a direction is a node at infinity. */
const ORIGIN = Float64Array.of(0, 0, 0, 1);

export class DirectStage extends VisitingStage {
  private readonly sources = new SourceSums(this.scheme, this.evaluation);

  protected visit(box: number, sum: number): void {
    const { boxes, farField } = this.scheme;
    const { sums, densities } = this.evaluation;
    const { totals } = this.sources;
    const first = boxes[BoxField.size * box + BoxField.first];
    const end = first + boxes[BoxField.size * box + BoxField.count];
    if (farField) this.sources.atNode(first, end, this.target, 0, ORIGIN);
    else this.sources.atTarget(first, end, this.target);
    for (let density = 0, to = sum; density < densities; density++) {
      for (let from = 8 * density; from < 8 * density + 2 * this.components; from++, to += PACKET) {
        sums[to] += totals[from];
        totals[from] = 0;
      }
    }
  }
}
