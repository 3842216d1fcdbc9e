// Sums over neighbours, term by term.
import { type Evaluation, PACKET, packedAt, RUN, type Scheme, sumAt } from '../scheme.js';
import { SourceSums } from './sources.js';

/** Seen from a unit box at the origin, a direction is a node at infinity. */
const ORIGIN = Float64Array.of(0, 0, 0, 1);

export class DirectStage {
  private readonly sources: SourceSums;
  /** The present target, a 0, and its normal. */
  private readonly target = new Float64Array(7);

  constructor(
    private readonly scheme: Scheme,
    private readonly evaluation: Evaluation,
  ) {
    this.sources = new SourceSums(scheme, evaluation);
  }

  run([firstTarget, endTarget, firstRun, endRun]: Int32Array): void {
    const { targets, targetNormals, runs, farField } = this.scheme;
    const { sums, densities, slopes } = this.evaluation;
    const { sources, target } = this;
    const { totals } = sources;
    for (let i = firstTarget; i < endTarget; i++) {
      for (let axis = 0; axis < 3; axis++) {
        target[axis] = targets[packedAt(i) + axis * PACKET];
        if (slopes === 1) target[4 + axis] = targetNormals[packedAt(i) + axis * PACKET];
      }
      for (let run = RUN * firstRun; run < RUN * endRun; run += RUN) {
        if (farField) sources.atNode(runs[run], runs[run] + runs[run + 1], target, 0, ORIGIN);
        else sources.atTarget(runs[run], runs[run] + runs[run + 1], target);
      }
      for (let density = 0, to = sumAt(this.evaluation, i, 0); density < densities; density++) {
        for (let from = 8 * density; from < 8 * density + 2 + 2 * slopes; from++, to += PACKET) {
          sums[to] += totals[from];
          totals[from] = 0;
        }
      }
    }
  }
}
