import { describe, expect, it } from 'vitest';
import { effectCells } from '../src/constants/row.js';
import { TunableSolver } from '../src/constants/tunable-solver.js';
import { VARIANTS } from '../src/constants/variants.js';

describe('the table of constants', () => {
  it('gives another value to numbers that the bundle has', async () => {
    const solver = await TunableSolver.load(VARIANTS.map(({ name }) => name));
    for (const { name, value } of VARIANTS) expect(solver.usualValue(name), name).not.toBe(value);
  });

  it.each(['NO_SUCH_CONSTANT', 'STUCK.missing', 'TWINS.member'])('refuses %s', async (name) => {
    await expect(TunableSolver.load([name])).rejects.toThrow(name);
  });

  it('reports only the jobs that changed', () => {
    const run = (overTolerance: number, work: number) => ({
      result: { overTolerance, overEstimate: 2 * overTolerance, converged: true },
      work,
    });
    const pairs = [
      { seed: 1, before: run(0.9, 100), after: run(0.9, 100) },
      { seed: 2, before: run(0.5, 10), after: run(1.5, 5) },
      { seed: 3, before: run(0.7, 10), after: { work: 0 } },
    ];
    expect(effectCells(pairs, 3)).toEqual([
      '2 of 3',
      '0.50 → 1.50',
      '1.00 → 3.00',
      '2 wrong, 3 unfinished',
      '0.50',
    ]);
  });
});
