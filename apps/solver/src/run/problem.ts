// A job in the solver's terms.
import {
  type IncidentField,
  planeWave,
  pointSources,
  type SolverOptions,
} from '@scatterwave/helmholtz-solver';
import type { Tone } from '../job/sampling.js';
import type { Scene } from '../job/scene.js';
import type { Excitation } from '../job/schema.js';
import { radiates } from '../job/validate.js';
import type { Task } from '../results/store.js';

export function solverOptions({ job, bodies }: Scene, { wavenumber }: Tone): SolverOptions {
  const { tolerance, medium, plane, discretization, acceleration, gmres } = job;
  return {
    bodies: bodies.map(({ surface, name, spec: { boundary, groups } }) => ({
      surface,
      name,
      boundary,
      groups,
    })),
    wavenumber,
    tolerance,
    medium,
    plane,
    discretization,
    acceleration,
    gmres,
  };
}

/** Undefined for pure radiation, which has no excitation. */
export function incidentOf(excitation: Excitation | undefined): IncidentField | undefined {
  if (!excitation) return undefined;
  if ('planeWave' in excitation) return planeWave(excitation.planeWave);
  const amplitudes = excitation.amplitudes?.flatMap((a) => (typeof a === 'number' ? [a, 0] : a));
  return pointSources(excitation.pointSources, {
    amplitudes: amplitudes && Float64Array.from(amplitudes),
  });
}

/** The solves of a job, frequency by frequency, in the order of the results. */
export function tasksOf({ job, tones }: Scene): Task[][] {
  const count = job.excitations.length || Number(radiates(job));
  // Padded, so that the files sort in order.
  const padded = (index: number, length: number) =>
    String(index).padStart(String(length - 1).length, '0');
  return tones.map((_, tone) => {
    const lead = `f${padded(tone, tones.length)}`;
    const tasks: Task[] = Array.from({ length: count }, (_, excitation) => {
      const id = `${lead}-e${padded(excitation, count)}`;
      return { tone, excitation, id, suffix: tones.length * count > 1 ? `-${id}` : '' };
    });
    if (job.outputs.monostatic)
      tasks.push({ tone, excitation: null, id: `${lead}-monostatic`, suffix: '' });
    return tasks;
  });
}
