// Jobs as users bring them: faceted meshes, many frequencies, a duct and many bodies.
import { readFileSync } from 'node:fs';

/** The app's folder, from the benchmarks' bundle. */
export const APP = new URL('../../apps/solver/', import.meta.url);

export interface TimedJob {
  readonly title: string;
  readonly threads: number;
  /** A file under the data folder's `meshes`. */
  readonly file?: string;
  /** The same job on other threads, with which this one takes turns. */
  readonly against?: string;
  /** The job's file, given the path of its mesh. */
  text(mesh: string): string;
}

const circle = (plane: string, count = 73) => ({ arc: { plane, from: 0, to: 360, count } });

const loudspeaker: TimedJob = {
  title: 'loudspeaker, 40 frequencies',
  threads: 1,
  file: 'loudspeaker_v22_binary.msh',
  text: (file) =>
    JSON.stringify({
      bodies: [{ file, boundary: 'hard', groups: { 2: { velocity: 0.01 } } }],
      frequency: { from: 100, to: 4000, count: 40, spacing: 'log' },
      tolerance: 1e-2,
      outputs: { farField: circle('xz') },
    }),
};

/** Spheres and boxes, soft and hard, a little off the points of a lattice of 8 × 5 × 5. */
const smallBodies = Array.from({ length: 200 }, (_, i) => ({
  ...(i % 2 === 0 ? { shape: 'sphere', radius: 0.05 } : { shape: 'box', size: [0.1, 0.08, 0.06] }),
  boundary: i % 4 < 2 ? 'soft' : 'hard',
  translate: [i % 8, Math.floor(i / 8) % 5, Math.floor(i / 40)].map(
    (step, axis) => 0.3 * step + 0.03 * Math.sin([7, 11, 13][axis] * i),
  ),
}));

export const JOBS: Record<string, TimedJob> = {
  'horn-sweep': {
    title: 'horn, 40 frequencies',
    threads: 1,
    file: 'horn_full.msh',
    text: (file) =>
      JSON.stringify({
        bodies: [{ file, unit: 'mm', boundary: 'hard', groups: { SD1D1001: { velocity: 1 } } }],
        frequency: { from: 200, to: 20000, count: 40, spacing: 'log' },
        tolerance: 1e-2,
        outputs: { farField: circle('xz') },
      }),
  },
  'loudspeaker-sweep': loudspeaker,
  'loudspeaker-threads': { ...loudspeaker, threads: 2, against: 'loudspeaker-sweep' },
  'head-sweep': {
    title: 'head, 3 frequencies',
    threads: 1,
    file: 'head_binary.ply',
    text: (file) =>
      JSON.stringify({
        bodies: [{ file, unit: 'mm', boundary: 'hard' }],
        frequency: [1000, 8000, 16000],
        tolerance: 1e-2,
        excitations: [{ planeWave: [0, -1, 0] }],
        outputs: { farField: circle('xy') },
      }),
  },
  duct: {
    title: 'nacelle with a source in its duct',
    threads: 1,
    text: () =>
      JSON.stringify({
        bodies: [{ shape: 'nacelle', boundary: 'hard' }],
        frequency: 1055,
        tolerance: 1e-3,
        excitations: [{ pointSources: [[0.924, 0.383, 2]] }],
        outputs: { farField: circle('xz') },
      }),
  },
  'sphere-example': {
    title: 'the sphere example',
    threads: 1,
    text: () => readFileSync(new URL('examples/sphere.yaml', APP), 'utf8'),
  },
  'many-bodies': {
    title: '200 small bodies',
    threads: 1,
    text: () =>
      JSON.stringify({
        bodies: smallBodies,
        frequency: 500,
        tolerance: 1e-2,
        excitations: [{ planeWave: [1, 0, 0] }],
        outputs: {
          farField: circle('xy', 361),
          points: [
            [-1, 0.6, 0.6],
            [3, 0.6, 0.6],
            [1.05, 0.45, 0.45],
          ],
          planes: [
            {
              plane: 'xy',
              at: 0.6,
              range: [
                [-0.5, 2.6],
                [-0.5, 1.7],
              ],
              size: [311, 221],
            },
          ],
        },
      }),
  },
};
