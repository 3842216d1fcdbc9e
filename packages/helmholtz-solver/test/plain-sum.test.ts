import { sphere } from '@scatterwave/geometry-patches';
import { createPlan, directSum } from '@scatterwave/ifgf';
import { createGrid } from '@scatterwave/rp-quadrature';
import { pointSourceField, randomComplex, relativeError } from '@scatterwave/test-fixtures';
import { expect, it, vi } from 'vitest';
import { PlainSum } from '../src/potentials/plain-sum.js';
import { shell } from './support.js';

vi.mock('@scatterwave/ifgf', { spy: true });

it('stays within each slack, and plans anew only when that pays or is needed', async () => {
  const grid = createGrid(sphere({ radius: 1 }).patches, { order: 24 });
  const [wavenumber, tolerance] = [8, 1e-6];
  const numerics = { method: 'ifgf', tolerances: { sum: tolerance }, engine: {} };
  const charges = randomComplex(grid.size, 1);
  const targets = shell(1.1, 2000);
  const strengths = charges.map((x) => x / (4 * Math.PI));
  const exact = pointSourceField({ positions: grid.points, strengths, wavenumber }).value(targets);

  const sum = new PlainSum(grid, targets, { wavenumber }, numerics);
  const plans = vi.mocked(createPlan).mock.calls;
  // Each run of slacks is too narrow to repay a second plan.
  for (const run of [[1, 3, 7], [300], [290, 280, 270], [1e6, 1e7], [1]]) {
    const before = plans.length;
    for (const slack of run) {
      const allowed = Math.min(slack * tolerance, 1e-2);
      const [potential] = await sum.apply([{ charges }], {}, slack);
      expect(relativeError(potential, exact)).toBeLessThan(allowed);
      expect(plans.at(-1)[0].tolerance).toBeLessThanOrEqual(allowed);
      expect(plans.at(-1)[0].tolerance).toBeGreaterThan(allowed / 10);
    }
    expect(plans.length - before).toBe(1);
  }
  sum.release();
});

it('sums over a small driver term by term, with no plan', async () => {
  const grid = createGrid(sphere({ radius: 1 }).patches, { order: 12 });
  const numerics = { method: 'ifgf', tolerances: { sum: 1e-2 }, engine: {} };
  const only = (first, end, seed) =>
    randomComplex(grid.size, seed).map((x, i) => (i >= first && i < end ? x : 0));
  // The ends fall between a node's two parts, and each system has nodes of its own.
  const sources = [
    { charges: only(101, 141, 1) },
    { charges: only(9, 12, 2), dipoles: only(900, 951, 3) },
  ];
  const sum = new PlainSum(grid, grid.points, { wavenumber: 5 }, numerics);
  vi.mocked(createPlan).mockClear();
  const potentials = await sum.apply(sources, {});
  expect(createPlan).not.toHaveBeenCalled();
  for (const [i, one] of sources.entries()) {
    const all = { sources: grid.points, normals: grid.normals, wavenumber: 5, ...one };
    expect(relativeError(potentials[i], (await directSum(all)).potential)).toBeLessThan(1e-13);
  }
});
