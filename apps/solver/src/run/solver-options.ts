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
import { readsGroups } from '../job/rooms.js';
import { planePoints } from '../job/sampling.js';
import type { Scene } from '../job/scene.js';
import type { ExcitationSpec, Job } from '../job/schema.js';
import { placeInJob } from './refusal.js';

/** With `symmetry`, what the solver must do depends on these. A sonar's wave counts only by the planes that it crosses. */
function incidentsOf({ excitations, outputs: { monostatic } }: Job): IncidentField[] {
  const echoes = monostatic ? directionsOf(monostatic) : new Float64Array();
  const widest = [0, 1, 2].map((axis) =>
    echoes.reduce((most, x, i) => (i % 3 === axis ? Math.max(most, Math.abs(x)) : most), 0),
  );
  return [
    ...excitations.flatMap((one) => incidentOf(one) ?? []),
    ...(monostatic ? [planeWave(widest)] : []),
  ];
}

export function problemOf({ job, bodies }: Scene): SweepOptions {
  const { tolerance, medium, plane, symmetry, discretization, acceleration, gmres } = job;
  return {
    bodies: bodies.map(
      ({ surface, name, swappedGroups, spec: { boundary, groups, interior } }) => ({
        surface,
        name,
        boundary,
        groups,
        interior,
        swappedGroups,
      }),
    ),
    tolerance,
    medium,
    plane,
    symmetry,
    incidents: symmetry && incidentsOf(job),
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
export function outputsOf({ job, points }: Scene): Outputs {
  const { outputs } = job;
  return {
    farField: outputs.farField && directionsOf(outputs.farField),
    points,
    planes: outputs.planes?.map((plane) => planePoints(plane, MOST_ROWS)),
    surface: outputs.surface,
    groups: readsGroups(job),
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
