import { box, sphere, transform } from '@scatterwave/geometry-patches';
import { fibonacciDirections } from '@scatterwave/test-fixtures';
import { createSolver, planeWave } from '../src/index.js';

export const RHO_C = 1.21 * 343;
export const DIRECTION = [0.36, 0.48, 0.8] as const;
export const DIRECTIONS = fibonacciDirections(400);

/** Points on a sphere about the origin. */
export const shell = (radius, count = 60) => fibonacciDirections(count).map((x) => radius * x);

export const ball = (boundary, center = [0, 0, 0], radius = 1) => ({
  surface: sphere({ radius, center }),
  boundary,
});

export const boxAt = (size, translate) => transform(box({ size }), { translate });

export const HARD_GROUND = { point: [0, 0, 0], normal: [0, 0, 1], boundary: 'hard' } as const;

/** Runs `use` with a one-thread solver, and disposes of it. */
export async function withSolver(options, use) {
  const solver = await createSolver({ threads: 1, ...options });
  try {
    return await use(solver);
  } finally {
    solver.dispose();
  }
}

export const solve = (options, incident = planeWave(DIRECTION)) =>
  withSolver(options, (solver) => solver.solve(incident));

export const radiate = (options) => withSolver(options, (solver) => solver.solve());

/** The extinction cross-section under a unit plane wave, by the optical theorem. */
export const forwardExtinction = async (solution, direction) =>
  (4 * Math.PI * (await solution.farField(direction))[1]) / solution.wavenumber;

export const codes = ({ warnings }) => warnings.map(({ code }) => code);
