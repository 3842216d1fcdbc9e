import {
  box,
  cylinder,
  type Surface,
  sphere,
  submarine,
  transform,
} from '@scatterwave/geometry-patches';
import {
  createSolver,
  planeWave,
  type Solution,
  type SolverOptions,
} from '@scatterwave/helmholtz-solver';
import { fibonacciDirections, relativeError } from '@scatterwave/test-fixtures';
import { type Case, type Settings, solveOnce } from './comparison.js';
import { readSurface, wavenumberFor } from './meshes.js';
import { DIRECTIONS, INCIDENCE } from './trial.js';

const TOLERANCE = 1e-3;

const farFieldError = async (found: Solution, reference: Solution) =>
  relativeError(await found.farField(DIRECTIONS), await reference.farField(DIRECTIONS));

/** Helsing and Perfekt (2013). As k tends to 0 the soft far field tends to minus the capacitance. */
const CUBE_CAPACITANCE = 0.66067815;

const capacitance: Case = async ({ threads }) => {
  const bodies = [{ surface: box({ size: [1, 1, 1] }), boundary: 'soft' as const }];
  const solution = await solveOnce(
    { bodies, wavenumber: 1e-6, tolerance: 1e-4, threads },
    planeWave(INCIDENCE),
  );
  const [re] = await solution.farField([1, 0, 0]);
  return {
    subject: 'soft unit cube, k = 1e-6, tolerance 1e-4',
    measure: `capacitance against ${CUBE_CAPACITANCE}`,
    value: Math.abs(-re / CUBE_CAPACITANCE - 1),
    bound: 1e-4,
    solutions: [solution],
  };
};

interface Shape {
  readonly label: string;
  readonly wavelengths: number;
  /** The tolerance of the solve that stands for the answer. */
  readonly reference: number;
  surface(folder: string): Surface | Promise<Surface>;
}

const fromFile = (file: string, wavelengths: number, reference: number): Shape => ({
  ...{ label: file, wavelengths, reference },
  surface: (folder) => readSurface(folder, file),
});

async function optionsFor(shape: Shape, boundary: 'soft' | 'hard', { folder, threads }: Settings) {
  const surface = await shape.surface(folder);
  const wavenumber = wavenumberFor(surface, shape.wavelengths);
  return { bodies: [{ surface, boundary }], wavenumber, tolerance: TOLERANCE, threads };
}

async function solveReference(shape: Shape, options: SolverOptions): Promise<Solution> {
  const solution = await solveOnce(
    { ...options, tolerance: shape.reference },
    planeWave(INCIDENCE),
  );
  if (!solution.converged) throw new Error(`The reference missed ${shape.reference}.`);
  return solution;
}

const HARD_SHAPES: Record<string, Shape> = {
  cube: { label: 'cube', wavelengths: 2, reference: 1e-4, surface: () => box({ size: [1, 1, 1] }) },
  plate: {
    label: 'plate 100:100:1',
    wavelengths: 2,
    reference: 1e-4,
    surface: () => box({ size: [1, 1, 0.01] }),
  },
  submarine: { label: 'submarine', wavelengths: 6, reference: 1e-4, surface: () => submarine() },
  head: fromFile('head_binary.ply', 2, 3e-4),
};

const WAVES = [INCIDENCE, [-0.8, 0.6, 0], [0.48, -0.6, 0.64]] as const;

/** Reciprocity, the optical theorem and a tighter solve. The three share their solves. */
function hardBodyCases(name: string, shape: Shape): [string, Case][] {
  const subject = `hard ${shape.label}, ${shape.wavelengths}λ`;
  let shared: Promise<Solution[]> | undefined;
  const solveWaves = async (settings: Settings) => {
    const solver = await createSolver(await optionsFor(shape, 'hard', settings));
    return solver.solveMany(WAVES.map((wave) => planeWave(wave))).finally(() => solver.dispose());
  };
  const measured =
    (measure: string, of: (solutions: Solution[], settings: Settings) => Promise<number>): Case =>
    async (settings) => {
      shared ??= solveWaves(settings);
      const solutions = await shared;
      const value = await of(solutions, settings);
      return { subject, measure, value, bound: TOLERANCE, solutions };
    };

  // Like the tolerance, this is relative to the far field over all directions, not to one weak value.
  const reciprocity = measured('reciprocity, over the rms far field', async (solutions) => {
    const back = WAVES.map((wave) => wave.map((x) => -x));
    const fields = await Promise.all(solutions.map((solution) => solution.farField(back)));
    const gaps = fields.flatMap((from, i) =>
      fields.map((to, j) => Math.hypot(from[2 * j] - to[2 * i], from[2 * j + 1] - to[2 * i + 1])),
    );
    const whole = await solutions[0].farField(DIRECTIONS);
    return Math.max(...gaps) / (Math.hypot(...whole) / Math.sqrt(whole.length / 2));
  });
  const opticalTheorem = measured('optical theorem', async (solutions) => {
    const errors = solutions.map(async (solution, i) => {
      const [, forward] = await solution.farField(WAVES[i]);
      const { scatteringCrossSection = 0 } = await solution.power();
      return Math.abs((4 * Math.PI * forward) / (solution.wavenumber * scatteringCrossSection) - 1);
    });
    return Math.max(...(await Promise.all(errors)));
  });
  const tighter = measured(
    `far field against tolerance ${shape.reference.toExponential()}`,
    async ([solution], settings) =>
      farFieldError(
        solution,
        await solveReference(shape, await optionsFor(shape, 'hard', settings)),
      ),
  );
  return [
    [`hard-${name}-reciprocity`, reciprocity],
    [`hard-${name}-optical-theorem`, opticalTheorem],
    [`hard-${name}-tighter`, tighter],
  ];
}

/** A tilted cylinder above z = 0, against it and its image under the wave and its reflection. */
function mirrorImage(plane: 'hard' | 'soft', boundary: 'hard' | 'soft'): Case {
  return async ({ threads }) => {
    const place = (side: number) =>
      transform(cylinder({ radius: 0.3, length: 1 }), {
        rotate: { axis: [0, 1, 0], angle: side },
        translate: [0, 0, 0.6 * side],
      });
    const common = { wavenumber: 8, tolerance: TOLERANCE, threads };
    const above = await solveOnce(
      {
        ...common,
        bodies: [{ surface: place(1), boundary }],
        plane: { point: [0, 0, 0], normal: [0, 0, 1], boundary: plane },
      },
      planeWave([0.36, 0.48, -0.8]),
    );
    const solver = await createSolver({
      ...common,
      bodies: [1, -1].map((side) => ({ surface: place(side), boundary })),
    });
    const pair = await solver
      .solveMany([
        planeWave([0.36, 0.48, -0.8]),
        planeWave([0.36, 0.48, 0.8], { amplitude: plane === 'hard' ? 1 : -1 }),
      ])
      .finally(() => solver.dispose());
    const upwards = fibonacciDirections(500).map((x, i) => (i % 3 === 2 ? Math.abs(x) : x));
    const around = upwards.map((x) => 1.5 * x);
    const errorOf = async (field: (solution: Solution) => Promise<Float64Array>) => {
      const [found, direct, reflected] = await Promise.all([above, ...pair].map(field));
      return relativeError(
        found,
        direct.map((x, i) => x + reflected[i]),
      );
    };
    return {
      subject: `${boundary} cylinder above a ${plane} plane`,
      measure: 'far and near field against the mirror image',
      value: Math.max(
        await errorOf((solution) => solution.farField(upwards)),
        await errorOf((solution) => solution.scattered(around)),
      ),
      bound: TOLERANCE,
      solutions: [above],
    };
  };
}

function solveSphere(boundary: 'soft' | 'hard', radius: number, options: Partial<SolverOptions>) {
  const bodies = [{ surface: sphere({ radius }), boundary }];
  return solveOnce(
    { bodies, wavenumber: (4 * Math.PI) / radius, ...options },
    planeWave(INCIDENCE),
  );
}

function scaling(boundary: 'soft' | 'hard'): Case {
  return async ({ threads }) => {
    const large = await solveSphere(boundary, 1, { tolerance: 1e-4, threads });
    const small = await solveSphere(boundary, 1e-3, { tolerance: 1e-4, threads });
    if (small.iterations !== large.iterations)
      throw new Error(`${small.iterations} iterations against ${large.iterations}`);
    const scaled = (await small.farField(DIRECTIONS)).map((x) => 1e3 * x);
    return {
      subject: `${boundary} sphere, 4λ, at a thousandth of the size`,
      measure: 'scaled far field, in equal iterations',
      value: relativeError(scaled, await large.farField(DIRECTIONS)),
      bound: 1e-4,
      solutions: [large, small],
    };
  };
}

/** `SCATTERWAVE_SIMD` caps the instruction set of the native backend. */
function againstDirect(boundary: 'soft' | 'hard', backend: 'native' | 'ts'): Case {
  return async ({ threads }) => {
    const common = {
      bodies: [{ surface: sphere({ radius: 1 }), boundary }],
      ...{ wavenumber: 4 * Math.PI, tolerance: TOLERANCE, threads },
    };
    const solver = await createSolver({ ...common, backend });
    const { simd } = solver.info;
    const fast = await solver.solve(planeWave(INCIDENCE)).finally(() => solver.dispose());
    const direct = await solveOnce(
      { ...common, acceleration: { method: 'direct' } },
      planeWave(INCIDENCE),
    );
    return {
      subject: `${boundary} sphere, 4λ, ${backend === 'ts' ? 'TypeScript' : `native ${simd}`}`,
      measure: 'far field against the unaccelerated operator',
      value: await farFieldError(fast, direct),
      bound: TOLERANCE,
      solutions: [fast],
    };
  };
}

const ESTIMATED: Record<string, Shape> = {
  cow: fromFile('cow_quad9_v22.msh', 4, 2e-5),
  loudspeaker: fromFile('loudspeaker_v22_binary.msh', 2, 3e-5),
  cube: fromFile('cube_v22_binary.msh', 2, 3e-5),
  multibody: fromFile('multibody_ascii.stl', 2, 3e-5),
};

function estimateAgainstError(shape: Shape, boundary: 'soft' | 'hard'): Case {
  return async (settings) => {
    const options = await optionsFor(shape, boundary, settings);
    const solution = await solveOnce(options, planeWave(INCIDENCE));
    const error = await farFieldError(solution, await solveReference(shape, options));
    const [estimated, found] = [solution.errorEstimate, error].map((x) => x.toExponential(1));
    return {
      subject: `${boundary} ${shape.label}, ${shape.wavelengths}λ`,
      measure: `factor between the estimate ${estimated} and the error ${found}`,
      value: Math.max(solution.errorEstimate / error, error / solution.errorEstimate),
      bound: 10,
      solutions: [solution],
    };
  };
}

const forBoth = (entries: (boundary: 'soft' | 'hard') => [string, Case][]) =>
  (['soft', 'hard'] as const).flatMap(entries);

/** Checks that need no published table: identities, invariances and tighter solves. */
export const identityCases: Record<string, Case> = Object.fromEntries([
  ['capacitance', capacitance],
  ...Object.entries(HARD_SHAPES).flatMap(([name, shape]) => hardBodyCases(name, shape)),
  ...forBoth((plane) => forBoth((body) => [[`mirror-${plane}-${body}`, mirrorImage(plane, body)]])),
  ...forBoth((boundary) => [[`scaling-${boundary}`, scaling(boundary)]]),
  ...forBoth((boundary) => [
    [`backend-native-${boundary}`, againstDirect(boundary, 'native')],
    [`backend-ts-${boundary}`, againstDirect(boundary, 'ts')],
  ]),
  ...Object.entries(ESTIMATED).flatMap(([name, shape]) =>
    forBoth((boundary) => [
      [`estimate-${name}-${boundary}`, estimateAgainstError(shape, boundary)],
    ]),
  ),
]);
