// The timed solves, set-up and error estimate included.
import { join } from 'node:path';
import { sphere } from '@scatterwave/geometry-patches';
import { createSolver, planeWave, type SolverOptions } from '@scatterwave/helmholtz-solver';
import { readMesh } from '@scatterwave/mesh-io';
import { directionGrid, mieSphere } from '@scatterwave/test-fixtures';
import { modulusError } from '../paper/measure.js';
import { cpuSeconds, peakMegabytes, timed } from '../stopwatch.js';

interface Case {
  readonly title: string;
  readonly threads: number;
  /** Left out unless named, because it takes minutes. */
  readonly isLarge?: boolean;
  /** A file under the data folder's `meshes`. */
  readonly file?: string;
  problem(path: string): Promise<SolverOptions>;
  /** The exact far field for a wave along z. */
  readonly exact?: (directions: Float64Array) => Float64Array;
  /** Backscatter at this many angles in the xy plane, in place of one solve. */
  readonly angles?: number;
}

const ALONG_Z = [0, 0, 1] as const;

function sphereCase(boundary: 'soft' | 'hard', wavelengths: number): Case {
  const wavenumber = Math.PI * wavelengths;
  const isLarge = wavelengths > 32;
  return {
    title: `${boundary} sphere, ${wavelengths}λ, 1e-4`,
    threads: isLarge ? 2 : 1,
    isLarge,
    problem: async () => ({
      bodies: [{ surface: sphere({ radius: 1 }), boundary }],
      wavenumber,
      tolerance: 1e-4,
    }),
    exact: (directions) =>
      mieSphere({ wavenumber, boundary, incident: { planeWave: ALONG_Z } }).farField(directions),
  };
}

const model3: Case = {
  title: 'BeTSSi Model 3, hard, 1 kHz, 1e-3',
  threads: 1,
  file: 'BeTSSiM3.g2',
  problem: async (path) => ({
    bodies: [{ surface: (await readMesh(path)).surface, boundary: 'hard' }],
    wavenumber: (2 * Math.PI * 1000) / 1500,
  }),
};

export const SOLVES: Record<string, Case> = {
  'soft-16': sphereCase('soft', 16),
  'hard-16': sphereCase('hard', 16),
  'soft-32': sphereCase('soft', 32),
  'soft-64': sphereCase('soft', 64),
  'soft-128': sphereCase('soft', 128),
  head: {
    title: 'head, soft, 8 kHz, 1e-2',
    threads: 1,
    file: 'head_binary.ply',
    problem: async (path) => ({
      bodies: [{ surface: (await readMesh(path, { unit: 'mm' })).surface, boundary: 'soft' }],
      wavenumber: (2 * Math.PI * 8000) / 343,
      tolerance: 1e-2,
    }),
  },
  model3,
  'model3-sweep': {
    ...model3,
    title: `${model3.title}, 3,601 angles`,
    threads: 2,
    isLarge: true,
    angles: 3601,
  },
};

export interface SolveTiming {
  readonly unknowns: number;
  readonly iterations: number;
  /** The paper's ε_far if there is an exact far field, or else the solver's estimate. */
  readonly error: number;
  readonly seconds: number;
  readonly cpuSeconds: number;
  readonly peakMegabytes: number;
  /** What the solve added to the process, and what the solver had said that it would. */
  readonly addedMegabytes: number;
  readonly estimatedMegabytes: number;
}

export async function measureSolve(entry: Case, folder: string): Promise<SolveTiming> {
  const { threads, file = '', exact, angles } = entry;
  const options = await entry.problem(join(folder, 'meshes', file));
  const before = process.memoryUsage.rss() / 1e6;
  const start = cpuSeconds();
  const { result, seconds } = await timed(async () => {
    const solver = await createSolver({ ...options, threads });
    const around = Array.from({ length: angles ?? 0 }, (_, i) => {
      const angle = (2 * Math.PI * i) / ((angles ?? 0) - 1);
      return [Math.cos(angle), Math.sin(angle), 0];
    });
    const outcome = await (angles ? solver.monostatic(around) : solver.solve(planeWave(ALONG_Z)));
    solver.dispose();
    return { outcome, info: solver.info };
  });
  const cpu = cpuSeconds() - start;
  const peak = peakMegabytes();
  const { outcome, info } = result;
  let error = outcome.errorEstimate;
  if (exact && typeof outcome.farField === 'function') {
    const directions = directionGrid(200, 200);
    error = modulusError(await outcome.farField(directions), exact(directions));
  }
  return {
    unknowns: info.unknowns,
    iterations: outcome.iterations,
    error,
    seconds,
    cpuSeconds: cpu,
    peakMegabytes: peak,
    addedMegabytes: peak - before,
    estimatedMegabytes: info.memoryBytes / 1e6,
  };
}
