import { readFileSync } from 'node:fs';
import { relativeError } from '@scatterwave/test-fixtures';
import { expect, it } from 'vitest';
import { loadSolution } from '../../src/index.js';
import { RHO_C, withSolver } from '../support.js';
import { room } from './stored-problems.js';

const read = (name) => readFileSync(new URL(`../saved/b308523/${name}`, import.meta.url));

it.each([
  ['solution', () => loadSolution(read('room.sws'))],
  [
    'checkpoint',
    () =>
      withSolver(room, (solver) => solver.solve(undefined, { resume: read('room.checkpoint') })),
  ],
])('the stored %s of half a room with a fluid body gives its closed form', async (_, open) => {
  const solution = await open();
  const { total, inside } = await solution.field([0.1, -0.3, 0, 0.5, -0.1, 0, 2, 0, 0]);
  expect([...inside]).toEqual([0, 1, 1]);
  const right = [0.1, 0.5].flatMap((x) => [0, (RHO_C * Math.cos(1 - x)) / Math.sin(1)]);
  expect(relativeError(total.subarray(0, 4), right)).toBeLessThan(room.tolerance);
  const moving = (await solution.groups()).find(({ name }) => name === 'x-');
  expect(moving.volumeVelocity.re).toBeCloseTo(1, 9);
});

it('the stored solution of a recess radiates what its floor displaces', async () => {
  const solution = await loadSolution(read('recess.sws'));
  expect(
    relativeError(await solution.farField([0, 0, 1]), [0, (-0.01 * RHO_C) / (2 * Math.PI)]),
  ).toBeLessThan(0.03);
  expect([...(await solution.field([0, 0, -0.5, 2, 0, -0.5])).inside]).toEqual([0, 1]);
});

it('a solution that was stored without its groups says so', async () => {
  const solution = await loadSolution(
    readFileSync(new URL('../saved/6ede3f8/impedance.sws', import.meta.url)),
  );
  expect((await solution.assess({ groups: true })).converged).toBe(false);
  await expect(solution.groups()).rejects.toThrow(/saved without its groups/);
});
