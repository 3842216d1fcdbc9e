import type { Equation } from '../equation/equation.js';
import { radiating } from '../potentials/flush.js';
import { evaluateIncident } from '../potentials/kernel.js';
import { toSources } from '../potentials/layers.js';
import { PlainSum } from '../potentials/plain-sum.js';
import { layerPotentials } from '../potentials/potential.js';
import type { Part } from '../problem/settings.js';
import { addMultiple, minus, ONE, squaredIntegral } from '../support/complex.js';
import type { TaskOptions } from '../support/task.js';
import { referenceNumerics } from './identity.js';
import type { Solved } from './solved.js';

/** A squared residual this many times what GMRES believes is the fault of the sum. */
const RESIDUAL_DRIFT = 2;

/** Where a residual of the boundary condition can come from. */
export type Cause = Part | 'equation';

/** Splits each solution's `residuals` of the boundary condition, at all nodes, by cause. `weights` are those of GMRES. */
export async function splitResiduals(
  equation: Equation,
  solved: readonly Solved[],
  residuals: readonly Float64Array[],
  weights: Float64Array,
  { signal }: TaskOptions,
): Promise<Record<Cause, Float64Array>[]> {
  const { grid, potential, model } = equation;
  const { rows } = potential;
  const layers = solved.map(({ field }) => field.layers);
  const reference = referenceNumerics(equation, false);
  const exactSum = new PlainSum(grid, rows.points, model.kernel, reference);
  const plain = await exactSum
    .apply(
      layers.map((one) => toSources(grid, radiating(grid, one, model.kernel))),
      { signal },
    )
    .finally(() => exactSum.release());
  // As the solve summed them, since rounding in single precision is not linear.
  const ownSums = await potential.sumLayers(
    solved.map(({ result }) => potential.layersOf(result.solution)),
    { signal },
  );
  for (const [j, { forcing }] of solved.entries()) {
    if (forcing.single)
      addMultiple(ownSums[j], ONE, (await potential.sumLayers([forcing], { signal }))[0]);
  }
  const products = await equation.multiply(
    solved.map(({ result }) => result.solution),
    1,
    signal,
  );
  const inner = rows.inner;
  const within =
    inner &&
    (await layerPotentials(grid, layers, inner.points, model.kernel, reference, { signal }));

  const parts: Record<Cause, Float64Array>[] = [];
  for (const [j, { forcing, result }] of solved.entries()) {
    const gmres = minus(products[j], forcing.rightHandSide);
    const sum = equation.addJump(minus(rows.collect(plain[j]), ownSums[j]));
    // GMRES knows its residual only as well as the sums of its steps were done.
    const believed = result.residual ** 2 * squaredIntegral(forcing.rightHandSide, weights);
    if (
      squaredIntegral(gmres, weights) > RESIDUAL_DRIFT * believed ||
      result.reason === 'stagnation'
    ) {
      addMultiple(sum, ONE, gmres);
      gmres.fill(0);
    }
    // The rows add the total field at the inner points, which is zero only if they are right.
    const added = new Float64Array(2 * grid.size);
    if (inner && within) {
      const total = addMultiple(
        within[j],
        ONE,
        await evaluateIncident(forcing.excitation.incident, inner.points, model.kernel),
      );
      for (let i = 0; i < added.length; i += 2) {
        const [re, im] = [inner.factors[i], inner.factors[i + 1]];
        added[i] = -(re * total[i] - im * total[i + 1]);
        added[i + 1] = -(re * total[i + 1] + im * total[i]);
      }
    }
    const wrong = equation.addJump(added);
    parts.push({
      gmres,
      sum,
      equation: wrong,
      quadrature: [gmres, sum, wrong].reduce(minus, residuals[j]),
    });
  }
  return parts;
}
