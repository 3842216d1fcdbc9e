import { nacelle, type Surface, sphere, submarine } from '@scatterwave/geometry-patches';
import {
  combinedField,
  type IncidentField,
  planeWave,
  pointSources,
  type SolverOptions,
} from '@scatterwave/helmholtz-solver';
import { directionGrid, mieSphere, relativeError } from '@scatterwave/test-fixtures';
import { peakMegabytes, timed } from '../stopwatch.js';
import { errorOverPeak, modulusError, planeGrid, type Run, run } from './measure.js';
import * as paper from './published.js';

/** What the command line may set. */
export interface Settings {
  readonly threads?: number;
}

export interface Table {
  readonly title: string;
  readonly columns: readonly string[];
  /** The paper's, in wavelengths. */
  readonly sizes: readonly number[];
  rows(size: number, settings: Settings): AsyncGenerator<string[]>;
}

/** The residuals at which the paper stops GMRES. */
const SPHERE_RESIDUAL = 1e-4;
const MODEL_RESIDUAL = 1e-3;

const count = (x: number) => x.toLocaleString('en-US');
const error = (x: number) => x.toExponential(1);
const time = (x: number) => (x < 10 ? x.toPrecision(2) : count(Math.round(x)));

function beside(ours: number | undefined, theirs: number | undefined, show: (x: number) => string) {
  return `${ours === undefined ? '–' : show(ours)}${theirs === undefined ? '' : ` (${show(theirs)})`}`;
}

const columnsWith = (epsilon: string, residual: number) => [
  'size',
  'unknowns',
  'iterations',
  `to residual ${residual.toExponential()}`,
  epsilon,
  'CPU s per iteration',
  'µs per unknown',
  'CPU s in all',
  'MB',
];

function row(
  size: number,
  result: Run,
  epsilon: number | undefined,
  published: paper.BySize,
  residual: number,
) {
  const { unknowns, iterations, residualHistory } = result.solution;
  const needed = residualHistory.findIndex((value) => value <= residual);
  const theirs = published[size] ?? {};
  return [
    `${size}λ`,
    beside(unknowns, theirs.unknowns, count),
    beside(iterations, theirs.iterations, count),
    needed < 0 ? '–' : count(needed),
    beside(epsilon, theirs.error, error),
    beside(result.secondsPerIteration, theirs.seconds && paper.CORES * theirs.seconds, time),
    time((1e6 * result.secondsPerIteration) / unknowns),
    time(result.seconds),
    count(Math.round(result.megabytes)),
  ];
}

const sizesOf = (published: paper.BySize) => Object.keys(published).map(Number);

async function solveSphere(size: number, options: Partial<SolverOptions>) {
  const wavenumber = Math.PI * size;
  const bodies = [{ surface: sphere({ radius: 1 }), boundary: 'soft' as const }];
  const result = await run({ bodies, wavenumber, ...options }, planeWave([0, 0, 1]));
  const directions = directionGrid(200, 200);
  const exact = mieSphere({ wavenumber, boundary: 'soft', incident: { planeWave: [0, 0, 1] } });
  const far = await result.solution.farField(directions);
  const series = exact.farField(directions);
  return { result, epsilon: modulusError(far, series), overPeak: errorOverPeak(far, series) };
}

const ORDER = 8;

/** The patch size that puts `nodes` nodes, in whole patches, along each side of the sphere's faces. */
const patchSizeFor = (size: number, nodes: number) =>
  (1.001 * ((Math.PI * size) / 4)) / Math.ceil(nodes / ORDER);

/**
 * Chebyshev nodes, 12 per wavelength of diameter along a face. GMRES sets the error here, so it takes
 * as many steps as in the paper, which is a few more than a residual of 1e-4 needs.
 */
const asInThePaper = (size: number): Partial<SolverOptions> => ({
  tolerance: 5e-5,
  discretization: { nodes: 'chebyshev', order: ORDER, patchSize: patchSizeFor(size, 12 * size) },
  gmres: { tolerance: 1e-6, maxIterations: paper.SPHERE[size]?.iterations },
});

function sphereTable(
  title: string,
  published: paper.BySize,
  options: (size: number) => Partial<SolverOptions>,
): Table {
  return {
    title,
    columns: [...columnsWith('ε_far', SPHERE_RESIDUAL), 'error over the peak'],
    sizes: sizesOf(published),
    async *rows(size, { threads }) {
      const { result, epsilon, overPeak } = await solveSphere(size, { ...options(size), threads });
      yield [...row(size, result, epsilon, published, SPHERE_RESIDUAL), error(overPeak)];
    },
  };
}

const convergence: Table = {
  title: 'Sphere: error against iterations',
  columns: [
    'size',
    'unknowns',
    'iterations',
    'ε_far',
    'error over the peak',
    'CPU s per iteration',
  ],
  sizes: [paper.CONVERGENCE_SIZE],
  async *rows(size, { threads }) {
    // The paper's 1,572,864 unknowns are 512 along each side of a face.
    const patchSize = patchSizeFor(size, (512 * size) / paper.CONVERGENCE_SIZE);
    for (const [iterations, published] of Object.entries(paper.CONVERGENCE)) {
      const { result, epsilon, overPeak } = await solveSphere(size, {
        tolerance: 1e-4,
        formulation: combinedField({ coupling: Math.max(3, size) }),
        discretization: { order: ORDER, patchSize },
        gmres: { tolerance: 1e-6, maxIterations: Number(iterations) },
        threads,
      });
      yield [
        `${size}λ`,
        count(result.solution.unknowns),
        count(result.solution.iterations),
        error(epsilon),
        // The paper calls these figures ε_far, but GMRES on the exact spectrum gives them only over the peak.
        beside(overPeak, size === paper.CONVERGENCE_SIZE ? published : undefined, error),
        time(result.secondsPerIteration),
      ];
    }
  },
};

interface Model {
  readonly surface: () => Surface;
  /** The length in metres that the size in wavelengths refers to. */
  readonly length: number;
  /** ε_near is measured on a square of this half-width and this many points a side, at this z. */
  readonly plane: { readonly half: number; readonly count: number; readonly z: number };
  /** The tolerances of a convergence study: of the solve, and of the one that it is compared with. */
  readonly study: readonly [number, number];
  /** Overrides for the sizes that are solved once. */
  readonly once?: Partial<SolverOptions>;
}

const SUBMARINE: Model = {
  surface: submarine,
  length: 30.1,
  plane: { half: 12, count: 260, z: -25 },
  study: [1e-3, 1e-4],
};
const NACELLE: Model = {
  surface: nacelle,
  length: 6.54,
  plane: { half: 4, count: 400, z: -5 },
  // The plane crosses deep shadow, where ε_near is up to fifty times the l2 error.
  study: [2e-4, 5e-5],
};

/** As in the paper, larger models are solved once, with no convergence study. */
const LARGEST_STUDY = 41;

const modelOptions = (model: Model, size: number, { threads }: Settings): SolverOptions => ({
  bodies: [{ surface: model.surface(), boundary: 'soft' }],
  wavenumber: (2 * Math.PI * size) / model.length,
  threads,
});

function modelTable(
  title: string,
  model: Model,
  incident: IncidentField,
  published: paper.BySize,
): Table {
  const { half, count: side, z } = model.plane;
  return {
    title,
    columns: [...columnsWith('ε_near', MODEL_RESIDUAL), 'l2 error'],
    sizes: sizesOf(published),
    async *rows(size, settings) {
      const options = modelOptions(model, size, settings);
      if (size > LARGEST_STUDY) {
        const result = await run({ ...options, ...model.once }, incident);
        const estimate = `${error(result.solution.errorEstimate)} (estimate)`;
        yield [...row(size, result, undefined, published, MODEL_RESIDUAL), estimate];
        return;
      }
      const result = await run({ ...options, tolerance: model.study[0] }, incident);
      const reference = await run({ ...options, tolerance: model.study[1] }, incident);
      const points = planeGrid([side, side], (a, b) => [half * (2 * a - 1), half * (2 * b - 1), z]);
      const found = await result.solution.field(points);
      const exact = await reference.solution.field(points);
      yield [
        ...row(size, result, modulusError(found.total, exact.total), published, MODEL_RESIDUAL),
        error(relativeError(found.scattered, exact.scattered)),
      ];
    },
  };
}

const HEAD_ON = planeWave([0, 0, -1]);
const FAN = pointSources(
  Array.from({ length: 8 }, (_, k) => ((2 * k + 1) * Math.PI) / 8).flatMap((angle) => [
    Math.cos(angle),
    Math.sin(angle),
    2,
  ]),
);

const fields: Table = {
  title: 'Nacelle: large field plots',
  columns: ['size', 'output', 'points', 's', 'MB'],
  sizes: [40.9],
  async *rows(size, settings) {
    const { solution } = await run(modelOptions(NACELLE, size, settings), HEAD_ON);
    const measure = async (name: string, points: Float64Array, output: 'field' | 'farField') => {
      const { seconds } = await timed<unknown>(() => solution[output](points));
      const megabytes = count(Math.round(peakMegabytes()));
      return [`${size}λ`, name, count(points.length / 3), time(seconds), megabytes];
    };
    yield await measure('far field, 3200 × 800', directionGrid(3200, 800), 'farField');
    const plane = planeGrid([2800, 4000], (a, b) => [8 * a - 4, 0, 11 * b - 5]);
    yield await measure('plane y = 0, 2800 × 4000', plane, 'field');
  },
};

export const TABLES: Readonly<Record<string, Table>> = {
  sphere: sphereTable("Sphere: the paper's discretisation", paper.SPHERE, asInThePaper),
  unaccelerated: sphereTable('Sphere: unaccelerated', paper.UNACCELERATED_SPHERE, (size) => ({
    ...asInThePaper(size),
    acceleration: { method: 'direct' },
  })),
  'sphere-default': sphereTable('Sphere: default settings at 1e-4', paper.SPHERE, () => ({
    tolerance: 1e-4,
  })),
  convergence,
  'submarine-head-on': modelTable(
    'Submarine: head-on',
    SUBMARINE,
    HEAD_ON,
    paper.SUBMARINE_HEAD_ON,
  ),
  'submarine-oblique': modelTable(
    'Submarine: oblique',
    SUBMARINE,
    planeWave([-1, 0, -1]),
    paper.SUBMARINE_OBLIQUE,
  ),
  'nacelle-plane-wave': modelTable(
    'Nacelle: plane wave',
    NACELLE,
    HEAD_ON,
    paper.NACELLE_PLANE_WAVE,
  ),
  'nacelle-sources': modelTable(
    'Nacelle: eight point sources',
    {
      ...NACELLE,
      // Their field has deeper minima still.
      study: [1e-4, 2.5e-5],
      // Sound trapped in the duct makes each solve take an hour, so one mesh has to do.
      once: { discretization: { refine: false }, gmres: { maxIterations: 451 } },
    },
    FAN,
    paper.NACELLE_SOURCES,
  ),
  fields,
};
