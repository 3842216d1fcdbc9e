// A generated job, solved through the library and scored.
import { cylinder, revolution, sphere, transform, type Vec3 } from '@scatterwave/geometry-patches';
import type { Body, IncidentField } from '@scatterwave/helmholtz-solver';
import { directionGrid } from '@scatterwave/test-fixtures';
import { errorsOf, type Job, type Reference } from '@scatterwave/test-fixtures/hard-jobs';
import type { Library } from './tunable-solver.js';

type JobBody = Pick<Body, 'boundary' | 'groups'> & {
  readonly rotate: { readonly axis: Vec3; readonly angle: number };
  readonly translate: Vec3;
} & (
    | { readonly shape: 'sphere'; readonly radius: number }
    | { readonly shape: 'cylinder'; readonly radius: number; readonly length: number }
    | { readonly shape: 'revolution'; readonly profile: [number, number][] }
  );

type JobExcitation =
  | { readonly planeWave: Vec3 }
  | { readonly pointSources: Vec3[]; readonly amplitudes: [number, number][] };

const MEDIA = { air: {}, water: { soundSpeed: 1500, density: 1000 } };

export interface Score {
  /** The worst error of any output, over the tolerance. */
  readonly overTolerance: number;
  /** The same over the largest estimate. */
  readonly overEstimate: number;
  readonly converged: boolean;
}

function shapeOf(body: JobBody) {
  if (body.shape === 'sphere') return sphere({ radius: body.radius });
  if (body.shape === 'cylinder') return cylinder({ radius: body.radius, length: body.length });
  return revolution({ profile: body.profile });
}

function bodyOf(body: JobBody): Body {
  const { boundary, groups, rotate, translate } = body;
  const turn = { axis: rotate.axis, angle: (rotate.angle * Math.PI) / 180 };
  const surface = transform(transform(shapeOf(body), { rotate: turn }), { translate });
  return { surface, boundary, groups };
}

function incidentOf(library: Library, job: Job): IncidentField | undefined {
  const given = job.excitations?.[0] as JobExcitation | undefined;
  if (!given) return undefined;
  return 'planeWave' in given
    ? library.planeWave(given.planeWave)
    : library.pointSources(given.pointSources, { amplitudes: given.amplitudes.flat() });
}

/** Gives nothing if the solve takes more than `timeLimit` seconds. */
export async function solveJob(
  library: Library,
  job: Job,
  reference: Reference,
  timeLimit: number,
): Promise<Score | undefined> {
  const { wavenumber, tolerance, outputs } = job;
  const { farField: asked = { directions: [] }, points } = outputs;
  const farField = 'grid' in asked ? directionGrid(...asked.grid) : asked.directions;
  const bodies = (job.bodies as JobBody[]).map(bodyOf);
  const medium = MEDIA[job.medium];
  const solver = await library.createSolver({ bodies, wavenumber, tolerance, medium, threads: 1 });
  const signal = AbortSignal.timeout(Math.ceil(1000 * timeLimit));
  try {
    const incident = incidentOf(library, job);
    const solution = await solver.solve(incident, { signal, outputs: { farField, points } });
    const { scattered = [], total = [] } = points ? await solution.field(points) : {};
    const far = await solution.farField(farField);
    const { worst } = errorsOf(
      { farField: [...far], scattered: [...scattered], total: [...total] },
      reference,
    );
    const { errorEstimate, fieldErrorEstimate = errorEstimate, converged } = solution;
    return {
      overTolerance: worst / tolerance,
      overEstimate: worst / fieldErrorEstimate,
      converged,
    };
  } catch (error) {
    if (signal.aborted) return undefined;
    throw error;
  } finally {
    solver.dispose();
  }
}
