// Loads a job and all that it names, and finds every fault that needs no solve to find.
import { totalmem } from 'node:os';
import { createSurfaceIndex, type Surface } from '@scatterwave/geometry-patches';
import { checkBodiesApart, MeshError, readPoints } from '@scatterwave/mesh-io';
import { dot, subtract, usableBytes, type Vec3 } from '@scatterwave/support';
import { isBadInput, messageOf } from '../errors.js';
import { lengthOf, type PlacedBody, placeBody } from './bodies.js';
import { type Fault, JobDocument, type Path, pathName } from './document.js';
import { type GroupMatch, matchGroups } from './groups.js';
import { digestOf, locate, readJobText } from './input-files.js';
import { liesIn, withImage } from './mirrors.js';
import { type DuctEnds, findDuctEnds, hasRoom, holdsSound, isFluid, readsGroups } from './rooms.js';
import { type Tone, tonesOf } from './sampling.js';
import type { Job } from './schema.js';
import { halveShape } from './symmetry.js';
import { complexLookingSweep, halfMedium } from './traps.js';
import { unitHint, unitRefusal } from './unit-hint.js';
import { validateJob } from './validate.js';
import { describeValue } from './wording.js';

export interface JobWarning {
  code: string;
  message: string;
}

/** A job with its files read. */
export interface Scene {
  job: Job;
  document: Pick<JobDocument, 'name' | 'error'>;
  bodies: PlacedBody[];
  tones: Tone[];
  /** `outputs.points`, as x, y, z triples. */
  points?: Float64Array;
  /** Those of `outputs.transmissionLoss`. */
  duct?: DuctEnds;
  /** Whether `interpolate` has an effect. */
  interpolates: boolean;
  /** The SHA-256 of each file that the job names, by its path as written. */
  inputs: Record<string, string>;
  /** Where the job and those files are. */
  files: string[];
  warnings: JobWarning[];
}

const NOT_INTERPOLATED = {
  code: 'NOT_INTERPOLATED',
  message:
    'Rooms, recesses, fluid bodies and outputs by group cannot be interpolated, so every frequency is solved.',
};

const negated = ([x, y, z]: Vec3): [number, number, number] => [-x, -y, -z];

export async function loadScene(jobFile: string, signal: AbortSignal): Promise<Scene> {
  const document = new JobDocument(jobFile, await readJobText(jobFile));
  const given = validateJob(document);
  const located = new Map<string, string>();
  const find = (written: string) => {
    const file = locate(jobFile, written);
    located.set(written, file);
    return file;
  };

  /** Puts the place in the job before the message of a package that refuses its input. */
  async function at<Value>(path: Path, work: () => Value | Promise<Value>): Promise<Value> {
    try {
      return await work();
    } catch (error) {
      if (!(error instanceof MeshError || isBadInput(error))) throw error;
      const placed = document.error({ path, message: messageOf(error) });
      throw Object.assign(placed, { cause: error });
    }
  }

  const planes = { symmetry: given.symmetry, plane: given.plane };
  const matches: GroupMatch[] = [];
  const bodies: PlacedBody[] = [];
  for (const [index, spec] of given.bodies.entries()) {
    const path = ['bodies', index, 'file' in spec ? 'file' : 'shape'];
    // From behind, a recess stands on the plane as any body does.
    const plane =
      given.plane && spec.interior
        ? { ...given.plane, normal: negated(given.plane.normal) }
        : given.plane;
    const own = { ...planes, plane };
    const body = await at(path, () => placeBody(spec, index, { ...own, locate: find, signal }));
    const match = matchGroups(body, index, document);
    body.spec = match.spec;
    matches.push(match);
    const isReady = 'file' in spec || match.faults.length > 0;
    bodies.push(isReady ? body : await at(path, () => halveShape(body, own)));
  }
  const job = { ...given, bodies: bodies.map(({ spec }) => spec) };
  const unmatched = matches.flatMap((match) => match.faults);
  if (unmatched.length > 0) throw document.error(...unmatched);
  // Where bodies lie within others, the solver checks their places.
  const surfaces = bodies.map(({ surface }) => surface);
  const isNested = job.bodies.some(holdsSound);
  if (!isNested) await at(['bodies'], () => checkBodiesApart(surfaces, planes));
  const duct = findDuctEnds(job, bodies);
  const tones = tonesOf(job);
  const faults = [
    ...findWrongUnits(job, bodies, tones),
    ...findBuriedSources(job, bodies),
    ...duct.faults,
  ];
  if (faults.length > 0) throw document.error(...faults);

  const wanted = job.outputs.points;
  let points: Float64Array | undefined;
  if (Array.isArray(wanted)) {
    points = Float64Array.from(wanted.flat());
  } else if (wanted) {
    const { file, unit } = wanted;
    points = await at(['outputs', 'points'], () => readPoints(find(file), { unit }));
  }

  const digests: [string, string][] = [];
  for (const [written, file] of located) digests.push([written, await digestOf(file)]);
  const isInterpolable = !isNested && !readsGroups(job);
  // With no bodies, every solve is immediate.
  const interpolates = job.interpolate && isInterpolable && bodies.length > 0;
  return {
    job,
    document,
    bodies,
    tones,
    points,
    duct: duct.ends,
    interpolates,
    inputs: Object.fromEntries(digests),
    files: [jobFile, ...located.values()],
    warnings: [
      ...warningsOf(job, bodies, tones),
      ...matches.flatMap(({ doubts }) =>
        doubts.map((message) => ({ code: 'AMBIGUOUS_GROUP', message })),
      ),
      ...duct.doubts.map((message) => ({ code: 'REFLECTING_OUTLET', message })),
      ...(job.interpolate && !isInterpolable ? [NOT_INTERPOLATED] : []),
      ...[halfMedium(job, document.data), complexLookingSweep(job)].flatMap((trap) => trap ?? []),
    ],
  };
}

/** The closed surface that a body makes with all its images. A flush part encloses nothing. */
function solidOf({ whole, surface }: PlacedBody, { plane }: Job): Surface {
  if (!plane) return whole;
  const tolerance = 1e-9 * lengthOf(surface);
  const patches = whole.patches.filter((patch) => !liesIn(plane, patch, tolerance));
  return withImage({ ...whole, patches }, { point: plane.point, normal: plane.normal });
}

function* findBuriedSources(job: Job, bodies: PlacedBody[]): Generator<Fault> {
  const sources = job.excitations.flatMap((excitation, index) =>
    'pointSources' in excitation
      ? excitation.pointSources.map((position, source) => ({
          position,
          path: ['excitations', index, 'pointSources', source],
        }))
      : [],
  );
  if (sources.length === 0) return;
  const positions = Float64Array.from(sources.flatMap(({ position }) => position));
  const isInFront = (position: Vec3) =>
    !job.plane || dot(subtract(position, job.plane.point), job.plane.normal) >= 0;
  for (const body of bodies) {
    if (isFluid(body.spec.boundary) || (body.spec.interior && !hasRoom(job))) continue;
    const solid = solidOf(body, job);
    if (solid.patches.length === 0) continue;
    const buried =
      sources[
        createSurfaceIndex(solid)
          .contains(positions)
          .findIndex(
            (isInside, i) =>
              isInside === Number(!body.spec.interior) && isInFront(sources[i].position),
          )
      ];
    if (!buried) continue;
    const message = `the source ${pathName(buried.path)} at ${describeValue(buried.position)} is ${body.spec.interior ? 'outside' : 'inside'} ${body.name}${job.symmetry?.length ? ' or its mirror image' : ''}. Move it into the fluid; its position is in metres.`;
    yield { path: buried.path, message };
  }
}

const highestOf = (tones: Tone[]) =>
  tones.reduce((most, { frequency }) => Math.max(most, frequency), 0);

function* findWrongUnits(job: Job, bodies: PlacedBody[], tones: Tone[]): Generator<Fault> {
  // Of a sweep, the frequencies that fit are solved.
  const lowest = tones.reduce((least, { frequency }) => Math.min(least, frequency), Infinity);
  const limits = { frequency: lowest, memory: usableBytes(totalmem()) };
  for (const [index, body] of bodies.entries()) {
    const message = unitRefusal(body, job, limits);
    if (message) yield { path: ['bodies', index, 'file'], message };
  }
}

function* warningsOf(job: Job, bodies: PlacedBody[], tones: Tone[]): Generator<JobWarning> {
  const frequency = highestOf(tones);
  for (const body of bodies) {
    const { spec, name, mesh } = body;
    const surface = job.symmetry?.length ? body.whole : body.surface;
    for (const repair of mesh?.repairs ?? []) {
      yield { code: 'MESH_REPAIRED', message: `${name}: ${repair.message}` };
    }
    const hint = unitHint(spec, { length: lengthOf(surface), frequency, ...job.medium });
    if (hint) yield { code: 'SUSPICIOUS_UNIT', message: `${name} ${hint}` };
  }
}
