// saved/6ede3f8 holds solutions and checkpoints as that release wrote them, and in values.json what
// it read from them.
import { readFileSync } from 'node:fs';
import {
  mieSphere,
  pointSourceField,
  pulsatingSphere,
  relativeError,
} from '@scatterwave/test-fixtures';
import { describe, expect, it } from 'vitest';
import { loadSolution, planeWave, pointSources } from '../src/index.js';
import { directions, problems } from './released-problems.js';
import { RHO_C, withSolver } from './support.js';

const read = (name) => readFileSync(new URL(`saved/6ede3f8/${name}`, import.meta.url));
const load = (name) => loadSolution(read(`${name}.sws`), { threads: 1 });
const released = JSON.parse(read('values.json').toString());
/** Its velocity on soft walls was 2.5e-3 off. This is what it gives by direct sums and quadrature to 1e-7. */
const exactVelocity = JSON.parse(read('exact-velocity.json').toString());

/** Sums may be in single precision, and their order depends on the processor. */
const ROUNDING = 1e-5;

/** JSON has no NaN, so the stored values have null for it. */
function expectSame(found, stored, bound = ROUNDING) {
  expect(Array.from(found, Number.isNaN)).toEqual(stored.map((value) => value === null));
  const numbers = (values) => Array.from(values, (value) => value || 0);
  expect(relativeError(numbers(found), numbers(stored))).toBeLessThan(bound);
}

const lined = { admittance: { re: (RHO_C * 600) / 650 ** 2, im: (-RHO_C * 250) / 650 ** 2 } };
const spheres = {
  impedance: { boundary: lined },
  small: { boundary: 'hard', radius: 0.05, center: [0.2, 0, 0.1] },
  refined: { boundary: 'soft' },
  batches: { boundary: 'soft' },
  monostatic: { boundary: 'hard', center: [0.3, 0, 0] },
};

function series(name, incident) {
  const { wavenumber } = problems[name].options;
  if (name !== 'velocity') return mieSphere({ ...spheres[name], wavenumber, incident });
  // ∂u/∂n = iωρv, with ωρ = 3e6.
  return pulsatingSphere({ radius: 0.5, wavenumber, normalDerivative: { re: -6e3, im: 3e3 } });
}

describe('a solution saved by 6ede3f8', () => {
  describe.each(['impedance', 'velocity', 'small', 'bodies', 'groups'])('%s', (name) => {
    const stored = released.solutions[name];
    // The stored values hold that release's error of evaluation, which was allowed 0.3 of the tolerance.
    const near = problems[name].options.tolerance / 20;
    const far = problems[name].options.tolerance / 200;

    it('gives the fields and powers that it gave then', async () => {
      const solution = await load(name);
      expect(solution).toMatchObject(stored.report);
      expectSame(await solution.farField(directions), stored.farField, far);
      const { scattered, total, inside } = await solution.field(problems[name].points);
      expectSame(scattered, stored.scattered, near);
      expectSame(total, stored.total, near);
      expect([...inside]).toEqual(stored.inside);
      const power = await solution.power();
      for (const [key, value] of Object.entries(stored.power))
        expect(relativeError([power[key]], [value]), key).toBeLessThan(far);
    });

    it('gives the surface field that it gave then', async () => {
      const field = await (await load(name)).surfaceField({ samples: 2 });
      const { at, quadsOfBody, points, pressure, normalVelocity } = stored.surface;
      const pick = (values, width) =>
        at.flatMap((i) => [...values.subarray(width * i, width * (i + 1))]);
      expect([...field.body]).toEqual(quadsOfBody.flatMap((count, i) => Array(count).fill(i)));
      expectSame(pick(field.points, 3), points);
      expectSame(pick(field.pressure, 2), pressure, near);
      expectSame(pick(field.normalVelocity, 2), exactVelocity[name] ?? normalVelocity, near);
    });

    it('can be saved again', async () => {
      const again = await loadSolution((await load(name)).save(), { threads: 1 });
      expectSame((await again.field(problems[name].points)).total, stored.total, near);
    });
  });

  it.each(['impedance', 'velocity', 'small'])('agrees with the series: %s', async (name) => {
    const { options, excitations, points } = problems[name];
    const [solution, exact] = [await load(name), series(name, excitations[0])];
    expect(
      relativeError(await solution.farField(directions), exact.farField(directions)),
    ).toBeLessThan(options.tolerance);
    expect(relativeError(await solution.scattered(points), exact.scattered(points))).toBeLessThan(
      options.tolerance,
    );
  });
});

describe('a checkpoint written by 6ede3f8', () => {
  function incidentOf({ planeWave: direction, pointSource, isCustom }, wavenumber) {
    if (direction) return planeWave(direction);
    if (!isCustom) return pointSources([pointSource]);
    const positions = Float64Array.from(pointSource);
    return { evaluate: pointSourceField({ positions, wavenumber }).value };
  }

  it.each([
    ['solve', 'impedance'],
    ['solve', 'refined'],
    ['solveMany', 'bodies'],
    ['solveMany', 'batches'],
  ])('resumes %s: %s', async (call, name) => {
    const { options, excitations } = problems[name];
    const { done, histories, farFields } = released.checkpoints[name];
    const incidents = excitations.map((each) => incidentOf(each, options.wavenumber));
    const resume = read(`${name}.checkpoint`);
    const solutions = await withSolver(options, async (solver) =>
      call === 'solve'
        ? [await solver.solve(incidents[0], { resume })]
        : solver.solveMany(incidents, { resume }),
    );
    expect(solutions).toHaveLength(excitations.length);
    for (const [i, solution] of solutions.entries()) {
      // GMRES restarted every second step then and does not now, so a new start has other residuals.
      const before = histories[i];
      expect(solution.residualHistory.slice(0, before.length)).toEqual(before);
      // The next step is from the stored iterate, and not from zero.
      if (i >= done) expect(solution.residualHistory[before.length]).toBeLessThan(before.at(-1));
      expect(solution.converged).toBe(true);
      const expected = farFields?.[i] ?? series(name, excitations[i]).farField(directions);
      expect(relativeError(await solution.farField(directions), expected)).toBeLessThan(
        options.tolerance,
      );
    }
  });

  it('resumes monostatic in its second batch', async () => {
    const { options, directions: towards } = problems.monostatic;
    const { done, solves } = released.checkpoints.monostatic;
    const fractions = [];
    const { farField, converged } = await withSolver(options, (solver) =>
      solver.monostatic(towards, {
        resume: read('monostatic.checkpoint'),
        onProgress: ({ stage, fraction }) => stage === 'solve' && fractions.push(fraction),
      }),
    );
    expect(fractions[0]).toBeGreaterThanOrEqual(done / solves);
    const exact = Array.from({ length: towards.length / 3 }, (_, i) => {
      const back = towards.subarray(3 * i, 3 * i + 3);
      return [...series('monostatic', { planeWave: [...back].map((x) => -x) }).farField(back)];
    });
    expect(converged).toBe(true);
    expect(relativeError(farField, exact.flat())).toBeLessThan(options.tolerance);
  });
});
