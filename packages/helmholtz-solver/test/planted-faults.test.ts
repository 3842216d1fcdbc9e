// Faults that both orders of the estimate share. Each run must end right, or say that it is not.
import { mieSphere, relativeError } from '@scatterwave/test-fixtures';
import { beforeEach, describe, expect, it, vi } from 'vitest';
import { loadSolution, planeWave } from '../src/index.js';
import { ball, codes, DIRECTION, DIRECTIONS, solve, withSolver } from './support.js';

const planted = vi.hoisted(() => ({
  strayAbove: 2,
  strays: 0,
  stored: 1,
  unstored: 1,
  sumSlip: 0,
}));

vi.mock('../src/formulations/dual-surface.js', async (original) => {
  const module = await original();
  const bind = (...given) => {
    const body = module.DUAL_SURFACE.bind(...given);
    const innerPoints = (...args) => {
      const rule = body.innerPoints(...args);
      const place = (grid, node) => {
        const { depth, factor } = rule.place(grid, node);
        const isStray = grid.points[3 * node + 2] > planted.strayAbove;
        planted.strays += isStray;
        return { depth: isStray ? -depth : depth, factor };
      };
      return { ...rule, place };
    };
    return { ...body, innerPoints };
  };
  return { ...module, DUAL_SURFACE: { ...module.DUAL_SURFACE, bind } };
});

vi.mock('@scatterwave/rp-quadrature', async (original) => {
  const module = await original();
  const times = (factor, values) => values?.map((x) => factor * x);
  return {
    ...module,
    createCorrection: (options) =>
      module.createCorrection({
        ...options,
        singleLayer: times(planted.stored, options.singleLayer),
        doubleLayer: times(planted.stored, options.doubleLayer),
      }),
    evaluateCorrection: async (options) =>
      (await module.evaluateCorrection(options)).map((one) => times(planted.unstored, one)),
  };
});

vi.mock('@scatterwave/ifgf', async (original) => {
  const module = await original();
  async function createPlan(options) {
    const plan = await module.createPlan(options);
    // A sum this small is done directly, so the error has to be put in.
    const factor = 1 + planted.sumSlip * options.tolerance;
    const applyMany = async (...args) =>
      (await plan.applyMany(...args)).map(({ potential }) => ({
        potential: potential.map((x) => factor * x),
      }));
    return { info: plan.info, applyMany, dispose: () => plan.dispose() };
  }
  return { ...module, createPlan };
});

beforeEach(() => {
  Object.assign(planted, { strayAbove: 2, strays: 0, stored: 1, unstored: 1, sumSlip: 0 });
});

const wavenumber = 3;
const problem = (boundary, tolerance = 1e-3) => ({
  bodies: [ball(boundary)],
  wavenumber,
  tolerance,
});

async function errorOf(solution, boundary) {
  const exact = mieSphere({ wavenumber, boundary, incident: { planeWave: DIRECTION } });
  return relativeError(await solution.farField(DIRECTIONS), exact.farField(DIRECTIONS));
}

describe('an inner point outside the body', () => {
  it.each([0.5, 0.9])('above z = %f is found and dropped', async (height) => {
    planted.strayAbove = height;
    const solution = await solve(problem('hard'));
    expect(await errorOf(solution, 'hard')).toBeLessThan(1e-3);
    expect(solution.converged).toBe(true);
    expect(planted.strays).toBeGreaterThan(0);
  });
});

describe('near weights that are 1% off', () => {
  it.each(['soft', 'hard'])('on a %s sphere are traced to the quadrature', async (boundary) => {
    planted.stored = 1.01;
    await withSolver(problem(boundary, 1e-4), async (solver) => {
      const solution = await solver.solve(planeWave(DIRECTION));
      const error = await errorOf(solution, boundary);
      expect(error).toBeGreaterThan(1e-4);
      expect([solution.converged, codes(solution)]).toEqual([false, ['TOLERANCE_NOT_REACHED']]);
      expect(solution.warnings[0].message).toMatch(/traces it to the quadrature/);
      expect(solution.errorEstimate / error).toBeCloseTo(1, 0);
      expect((await solver.check(solution)).difference / error).toBeCloseTo(1, 0);
    });
  });

  it('never pass on a fixed mesh, whatever share of the tolerance its own error takes', async () => {
    planted.stored = 1.01;
    for (const tolerance of [2e-4, 4e-4, 8e-4, 1.6e-3]) {
      const solution = await solve({ ...problem('soft', tolerance), discretization: { order: 5 } });
      expect(solution.converged && (await errorOf(solution, 'soft')) > tolerance).toBe(false);
    }
  });

  it('count for outputs that are judged later', async () => {
    planted.stored = 1.001;
    const solved = await solve({ ...problem('soft', 1e-3), discretization: { order: 12 } });
    const solution = await loadSolution(solved.save(), { threads: 1 });
    const points = Float64Array.from(DIRECTION, (x) => 1.1 * x);
    const exact = mieSphere({ wavenumber, boundary: 'soft', incident: { planeWave: DIRECTION } });
    expect(
      relativeError((await solution.field(points)).total, exact.total(points)),
    ).toBeGreaterThan(1e-3);
    expect([solution.converged, (await solution.assess({ points })).converged]).toEqual([
      true,
      false,
    ]);
  });

  it("fail Gauss's law, where the check's own weights are off too", async () => {
    Object.assign(planted, { stored: 1.01, unstored: 1.01 });
    const solution = await solve(problem('hard', 1e-4));
    expect(await errorOf(solution, 'hard')).toBeGreaterThan(1e-4);
    expect(solution.converged).toBe(false);
    expect(solution.warnings[0].message).toMatch(/Gauss's law/);
  });
});

describe('a fast sum that is ten times too loose', () => {
  it.each(['soft', 'hard'])('is tightened on a %s sphere', async (boundary) => {
    planted.sumSlip = 10;
    const solution = await solve(problem(boundary));
    expect(await errorOf(solution, boundary)).toBeLessThan(1e-3);
    expect(solution.converged).toBe(true);
  });

  it('is blamed on the option that made it so', async () => {
    planted.sumSlip = 1;
    const solution = await solve({ ...problem('soft'), acceleration: { tolerance: 1e-2 } });
    expect(await errorOf(solution, 'soft')).toBeGreaterThan(1e-3);
    expect(solution.converged).toBe(false);
    expect(solution.warnings[0].message).toMatch(/lower acceleration.tolerance/);
  });
});
