import type { Equation } from '../equation/equation.js';
import { sourcesIn } from '../potentials/flush.js';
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
  const { potential } = equation;
  const layers = solved.map(({ field }) => field.layers);
  const reference = referenceNumerics(equation, false);
  const plain = await potential.byRegion(async ({ kernel, rows }) => {
    const { grid, layers: own } = sourcesIn(kernel, equation.grid, layers);
    const exactSum = new PlainSum(grid, rows.points, kernel, reference);
    const sources = own.map((one) => toSources(grid, one));
    return (await exactSum.apply(sources, { signal }).finally(() => exactSum.release())).map(
      rows.collect,
    );
  });
  // As the solve summed them, since rounding in single precision is not linear.
  const ownSums = await potential.sumLayers(
    solved.map(({ result }) => equation.layersOf(result.solution)),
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
  // The rows add the total field at the inner points, which is zero only if they are right.
  const added = await potential.byRegion(async ({ kernel, rows: { inner }, selection }) => {
    if (!inner) return solved.map(() => new Float64Array(2 * selection.grid.size));
    const within = await layerPotentials(equation.grid, layers, inner.points, kernel, reference, {
      signal,
    });
    for (const [j, { forcing }] of solved.entries())
      addMultiple(
        within[j],
        ONE,
        await evaluateIncident(forcing.excitation.incident, inner.points, kernel),
      );
    const { factors } = inner;
    return within.map((total) =>
      total.map((own, i) =>
        i % 2 === 0
          ? factors[i + 1] * total[i + 1] - factors[i] * own
          : -(factors[i - 1] * own + factors[i] * total[i - 1]),
      ),
    );
  });

  const parts: Record<Cause, Float64Array>[] = [];
  for (const [j, { forcing, result }] of solved.entries()) {
    const gmres = minus(products[j], forcing.rightHandSide);
    const sum = equation.addJump(minus(plain[j], ownSums[j]));
    // GMRES knows its residual only as well as the sums of its steps were done.
    const believed = result.residual ** 2 * squaredIntegral(forcing.rightHandSide, weights);
    if (
      squaredIntegral(gmres, weights) > RESIDUAL_DRIFT * believed ||
      result.reason === 'stagnation'
    ) {
      addMultiple(sum, ONE, gmres);
      gmres.fill(0);
    }
    const wrong = equation.addJump(added[j]);
    parts.push({
      gmres,
      sum,
      equation: wrong,
      quadrature: [gmres, sum, wrong].reduce(minus, residuals[j]),
    });
  }
  return parts;
}
