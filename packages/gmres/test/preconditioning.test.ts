import { randomComplex } from '@scatterwave/test-fixtures';
import { expect, test } from 'vitest';
import { gmres, gmresMany, recycledSpace } from '../src/index.js';
import { diagonal, shiftedRandom, trueResidual } from './operators.js';

test('one system stops where it is asked to, and the others go on', async () => {
  const operator = shiftedRandom(40, 1);
  const bs = [2, 3].map((seed) => randomComplex(40, seed));
  const onIteration = ({ system, iteration, stop }) => system === 0 && iteration === 3 && stop();
  const [stopped, other] = await gmresMany(operator, bs, { onIteration });
  expect([stopped.reason, stopped.converged, stopped.iterations]).toEqual(['stopped', false, 3]);
  expect(trueResidual(operator, stopped.solution, bs[0])).toBeCloseTo(stopped.residual, 10);
  expect(other.converged).toBe(true);
});

test('the amplification is that of the operator, whatever the preconditioner hides', async () => {
  const size = 200;
  const eigenvalue = (i) => [1e-4, 1e-2][i] ?? 1 + i / size;
  // It takes the least eigenvalue to 0.3, which leaves the second as the weakest.
  const preconditioner = diagonal(size, (i) => (i === 0 ? 3e3 : 1));
  const solutionMetric = { norm: (x) => Math.hypot(...x), pullBack: preconditioner.apply };
  const b = randomComplex(size, 1);
  const options = { preconditioner, solutionMetric, tolerance: 1e-9 };
  const result = await gmres(diagonal(size, eigenvalue), b, options);
  expect(result.inverseNorm).toBeCloseTo(100, 0);
  expect(result.amplification / 1e4).toBeCloseTo(1, 2);
});

test('a space that is cleared serves another preconditioner', async () => {
  const [operator, b, recycle] = [shiftedRandom(40, 1), randomComplex(40, 2), recycledSpace()];
  await gmres(operator, b, { recycle });
  recycle.clear();
  const preconditioner = diagonal(40, (i) => 1 + i / 40);
  const [cleared, fresh] = [
    await gmres(operator, b, { preconditioner, recycle }),
    await gmres(operator, b, { preconditioner }),
  ];
  expect(cleared.history).toEqual(fresh.history);
});
