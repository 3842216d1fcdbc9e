// Evaluates what a job asks of one solution, and writes it.
import type { InterpolatedRun, Power, Solution, SurfaceField } from '@scatterwave/helmholtz-solver';
import { soundPressureLevel, targetStrength } from '@scatterwave/helmholtz-solver';
import { farFieldToVtk, planeToVtk, surfaceToVtk } from '@scatterwave/mesh-io';
import { type DirectionSet, directionsOf } from '../job/directions.js';
import { planePoints } from '../job/sampling.js';
import type { JobWarning } from '../job/scene.js';
import type { FieldPlane } from '../job/schema.js';
import type { PlaneFiles, RunRecord } from '../results/record.js';
import { reportWarning, type Task } from '../results/store.js';
import { farFieldRows, pointRows } from '../results/tables.js';
import { formatCount } from '../terminal/format.js';
import type { RunContext } from './context.js';
import { writeGroups } from './groups.js';
import { saveSample } from './samples.js';
import type { RunViews } from './views.js';

/** Above this many points, a plane is stored in single precision if the tolerance allows. */
const LARGE_PLANE = 1_000_000;

/** Where the outputs of a run go. */
interface Target extends RunContext {
  task: Task;
  views: RunViews;
}

type PointValues = NonNullable<InterpolatedRun['points']>;

export type Written = Pick<
  RunRecord,
  'files' | 'warnings' | 'power' | 'crossSections' | 'transmissionLoss'
>;

export async function writeOutputs(source: Target & { solution: Solution }): Promise<Written> {
  const { scene, solution, views } = source;
  const { farField: set, planes = [], surface } = scene.job.outputs;
  const fieldAt = (places: Float64Array, stage: string) =>
    solution.pressure(places, named(stage, source));
  const files: RunRecord['files'] = {};
  const farField = set && (await solution.farField(directionsOf(set), named('far field', source)));
  if (set && farField) files.farField = await writeFarField(source, set, farField);
  const warnings: JobWarning[] = [];
  const points = scene.points && (await fieldAt(scene.points, 'points'));
  if (scene.points && points) await writePoints(source, scene.points, points, warnings);
  // Planes can be large, so they are held only for a sample.
  const held: PointValues[] = [];
  for (const [index, plane] of planes.entries()) {
    const field = await fieldAt(planePoints(plane), `plane ${index}`);
    files.planes ??= [];
    files.planes.push(await writePlane(source, plane, index, field));
    if (scene.interpolates) held.push(field);
  }
  const onSurface = surface ? await solution.surfaceField(named('surface', source)) : undefined;
  if (onSurface) files.surface = await writeSurface(source, onSurface);
  try {
    await views.addOverview(solution, named('report', source), onSurface);
  } catch (error) {
    source.control.signal.throwIfAborted();
    warnings.push(reportWarning(error));
  }
  const power = await solution.power(named('power', source));
  if (scene.interpolates)
    await saveSample(source, source.task, solution, { farField, points, planes: held, power });
  return {
    files,
    warnings,
    ...powerOf(power),
    ...(await writeGroups(source, leadingColumns(source))),
  };
}

export async function writeInterpolated(target: Target, run: InterpolatedRun): Promise<Written> {
  const { job, points } = target.scene;
  const { farField: set, planes = [] } = job.outputs;
  const files: RunRecord['files'] = {};
  if (set && run.farField) files.farField = await writeFarField(target, set, run.farField);
  const warnings: JobWarning[] = [...run.warnings];
  if (points && run.points) await writePoints(target, points, run.points, warnings);
  for (const [index, plane] of planes.entries()) {
    files.planes ??= [];
    files.planes.push(await writePlane(target, plane, index, run.planes[index]));
  }
  if (run.surface) files.surface = await writeSurface(target, run.surface);
  return { files, warnings, ...powerOf(run.power) };
}

/** Shows the progress of an output under its own name. */
function named(stage: string, { control }: Target): Target['control'] {
  const { signal, onProgress } = control;
  onProgress({ stage, fraction: 0 });
  return { signal, onProgress: ({ fraction }) => onProgress({ stage, fraction }) };
}

function leadingColumns({ scene, task }: Target): number[] {
  return [scene.tones[task.tone].frequency, task.excitation ?? 0];
}

async function writeFarField(
  source: Target,
  set: DirectionSet,
  values: Float64Array,
): Promise<string | undefined> {
  const { store, task } = source;
  const directions = directionsOf(set);
  source.views.addCurves({ farField: { set, directions, values } });
  await store.addRows(
    task,
    'far-field.csv',
    farFieldRows(leadingColumns(source), directions, values),
  );
  if (!('grid' in set)) return undefined;
  const vtk = farFieldToVtk({
    directions,
    grid: set.grid,
    pointData: [
      { name: 'ts_db', values: targetStrength(values) },
      { name: 'far_field', values, kind: 'complex' },
    ],
  });
  return store.folder.write(`far-field${task.suffix}.vtu`, vtk);
}

async function writePoints(
  source: Target,
  points: Float64Array,
  field: PointValues,
  warnings: JobWarning[],
) {
  const { store, task } = source;
  source.views.addCurves({ points: { points, total: field.total } });
  await store.addRows(task, 'points.csv', pointRows(leadingColumns(source), points, field));
  const buried = field.inside.reduce(
    (count, flag, i) => count + Number(flag && Number.isNaN(field.total[2 * i])),
    0,
  );
  if (buried === 0) return;
  const message = `${formatCount(buried)} of ${formatCount(field.inside.length)} points are not in the fluid; points.csv marks them inside and gives NaN.`;
  warnings.push({ code: 'POINTS_INSIDE', message });
}

async function writePlane(
  source: Target,
  plane: FieldPlane,
  index: number,
  { total, scattered, inside }: PointValues,
): Promise<PlaneFiles> {
  const { store, task } = source;
  source.views.addPlane({ ...plane, total });
  const name = `plane-${index}${task.suffix}`;
  const isCompact = inside.length > LARGE_PLANE && source.scene.job.tolerance >= 1e-6;
  const stored = (values: Float64Array) => (isCompact ? new Float32Array(values) : values);
  const vtk = planeToVtk({
    ...plane,
    pointData: [
      { name: 'spl_db', values: stored(soundPressureLevel(total)) },
      { name: 'total', values: stored(total), kind: 'complex' },
      { name: 'scattered', values: stored(scattered), kind: 'complex' },
      { name: 'inside', values: inside },
    ],
  });
  // Loaded here, so that jobs without planes start sooner.
  const { planePicture } = await import('../results/picture.js');
  const { png, range } = planePicture(total, plane.size);
  return {
    vtk: await store.folder.write(`${name}.vti`, vtk),
    picture: await store.folder.write(`${name}.png`, png),
    range,
  };
}

function writeSurface({ store, task }: Target, field: SurfaceField): Promise<string> {
  const { points, quads, body, pressure, normalVelocity } = field;
  const vtk = surfaceToVtk({
    points,
    quads,
    pointData: [
      { name: 'spl_db', values: soundPressureLevel(pressure) },
      { name: 'pressure', values: pressure, kind: 'complex' },
      { name: 'normal_velocity', values: normalVelocity, kind: 'complex' },
    ],
    cellData: [{ name: 'body', values: Int32Array.from(body) }],
  });
  return store.folder.write(`surface${task.suffix}.vtu`, vtk);
}

function powerOf(power: Power): Pick<RunRecord, 'power' | 'crossSections'> {
  const crossSections = {
    scattering: power.scatteringCrossSection,
    absorption: power.absorptionCrossSection,
    extinction: power.extinctionCrossSection,
  };
  return {
    power: { radiated: power.radiated, surface: power.surface },
    crossSections: crossSections.scattering === undefined ? undefined : crossSections,
  };
}
