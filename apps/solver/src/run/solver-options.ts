// A job in the solver's terms.
import {
  createSweep,
  type IncidentField,
  type Outputs,
  planeWave,
  pointSources,
  type Sweep,
  type SweepOptions,
} from '@scatterwave/helmholtz-solver';
import { directionsOf } from '../job/directions.js';
import { planePoints } from '../job/sampling.js';
import type { Scene } from '../job/scene.js';
import type { ExcitationSpec } from '../job/schema.js';
import { placeInJob } from './refusal.js';

export function problemOf({ job, bodies }: Scene): SweepOptions {
  const { tolerance, medium, plane, discretization, acceleration, gmres } = job;
  return {
    bodies: bodies.map(({ surface, name, spec: { boundary, groups } }) => ({
      surface,
      name,
      boundary,
      groups,
    })),
    tolerance,
    medium,
    plane,
    discretization,
    acceleration,
    gmres,
  };
}

export function sweepOf(
  scene: Scene,
  machine: Pick<SweepOptions, 'backend' | 'threads' | 'memoryLimit'> = {},
): Sweep {
  try {
    return createSweep({ ...problemOf(scene), ...machine });
  } catch (error) {
    throw placeInJob(scene, error) ?? error;
  }
}

/** The solver judges a plane by a few thousand of its points, so it need not be given millions. */
const MOST_ROWS = 200;

/** What the tolerance must hold for. */
export function outputsOf({ job: { outputs }, points }: Scene): Outputs {
  return {
    farField: outputs.farField && directionsOf(outputs.farField),
    points,
    planes: outputs.planes?.map((plane) => planePoints(plane, MOST_ROWS)),
    surface: outputs.surface,
  };
}

/** Undefined for pure radiation, which has no excitation. */
export function incidentOf(excitation: ExcitationSpec | undefined): IncidentField | undefined {
  if (!excitation) return undefined;
  if ('planeWave' in excitation) return planeWave(excitation.planeWave);
  const amplitudes = excitation.amplitudes?.flatMap((a) => (typeof a === 'number' ? [a, 0] : a));
  return pointSources(excitation.pointSources, {
    amplitudes: amplitudes && Float64Array.from(amplitudes),
  });
}
