// The right outputs of a generated job, and how far they can be trusted.
import { incidentAt } from '../axisymmetric/incident.js';
import type { CoaxialField } from '../axisymmetric/problem.js';
import { PanelRule } from '../axisymmetric/rule.js';
import { seriesOf } from '../axisymmetric/series.js';
import { solveAxisymmetric } from '../axisymmetric/solve.js';
import { add, type Complex, dot, magnitude, multiply, phasor, pointAt, scale } from '../complex.js';
import { directionGrid } from '../directions.js';
import type { HardJob } from './generate.js';
import { rotated } from './pose.js';
import { errorsOf, type RightOutputs } from './score.js';

export interface Reference extends RightOutputs {
  /** The change from the last resolution but one, as `errorsOf` measures it. 0 for a series. */
  readonly uncertainty: number;
}

/** The change is mostly the coarser solve's error, so the finer one is several times better. */
const GOAL = 5e-6;
const LAST_LEVEL = 5;

const flat = (values: readonly Complex[]) => values.flatMap(({ re, im }) => [re, im]);

function outputsOf({ job, scene, pose }: HardJob, field: CoaxialField): RightOutputs {
  const asked = job.outputs.farField;
  const triples = 'grid' in asked ? directionGrid(...asked.grid) : asked.directions.flat();
  const axis = rotated(pose.turn, [0, 0, 1]);
  const farField = Array.from({ length: triples.length / 3 }, (_, i) => {
    const direction = pointAt(triples, i);
    const delay = phasor(-job.wavenumber * dot(direction, pose.shift));
    return scale(multiply(delay, field.farField(dot(direction, axis))), pose.metres);
  });
  const { nodes, weights } = new PanelRule(12 + Math.ceil(scene.problem.wavenumber));
  const meanSquare = nodes.reduce(
    (sum, t, i) => sum + weights[i] * magnitude(field.farField(2 * t - 1)) ** 2,
    0,
  );
  const scattered = scene.places.map((place) => field.scattered(place));
  const total = scene.places.map((place, i) =>
    add(scattered[i], incidentAt(scene.problem, place).value),
  );
  return {
    farField: flat(farField),
    farFieldRms: pose.metres * Math.sqrt(meanSquare),
    scattered: flat(scattered),
    total: flat(total),
  };
}

/** Throws unless two resolutions agree to a tenth of the job's tolerance. */
export function referenceOf(hard: HardJob): Reference {
  const { problem } = hard.scene;
  const series = hard.exact ?? seriesOf(problem);
  if (series) return { ...outputsOf(hard, series), uncertainty: 0 };
  let coarse = outputsOf(hard, solveAxisymmetric(problem, 1));
  for (let level = 2; ; level++) {
    const fine = outputsOf(hard, solveAxisymmetric(problem, level));
    const uncertainty = errorsOf(coarse, fine).worst;
    if (uncertainty <= GOAL || level === LAST_LEVEL) {
      if (uncertainty <= hard.job.tolerance / 10) return { ...fine, uncertainty };
      throw new Error(
        `The reference of seed ${hard.seed} is uncertain by ${uncertainty.toExponential(1)}, over a tenth of the tolerance ${hard.job.tolerance}.`,
      );
    }
    coarse = fine;
  }
}
