// Evaluates what a job asks of one solution, and writes it.
import type { Solution, SurfaceField } from '@scatterwave/helmholtz-solver';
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
import type { RunViews } from './views.js';

/** Above this many points, a plane is stored in single precision if the tolerance allows. */
const LARGE_PLANE = 1_000_000;

interface Source extends RunContext {
  task: Task;
  solution: Solution;
  views: RunViews;
}

type Written = Pick<RunRecord, 'files' | 'warnings' | 'power' | 'crossSections'>;

export async function writeOutputs(source: Source): Promise<Written> {
  const { scene, solution, views } = source;
  const { farField, planes, surface } = scene.job.outputs;
  const files: RunRecord['files'] = {};
  if (farField) files.farField = await writeFarField(named('far field', source), farField);
  const warnings: JobWarning[] = [];
  if (scene.points) await writePoints(named('points', source), scene.points, warnings);
  for (const [index, plane] of planes?.entries() ?? []) {
    files.planes ??= [];
    files.planes.push(await writePlane(named(`plane ${index}`, source), plane, index));
  }
  const onSurface = surface
    ? await solution.surfaceField(named('surface', source).control)
    : undefined;
  if (onSurface) files.surface = await writeSurface(source, onSurface);
  try {
    await views.addOverview(solution, named('report', source).control, onSurface);
  } catch (error) {
    source.control.signal.throwIfAborted();
    warnings.push(reportWarning(error));
  }
  return { files, warnings, ...(await powerOf(named('power', source))) };
}

/** Shows the progress of an output under its own name. */
function named(stage: string, source: Source): Source {
  const { signal, onProgress } = source.control;
  onProgress({ stage, fraction: 0 });
  return {
    ...source,
    control: { signal, onProgress: ({ fraction }) => onProgress({ stage, fraction }) },
  };
}

function leadingColumns({ scene, task }: Source): number[] {
  return [scene.tones[task.tone].frequency, task.excitation ?? 0];
}

async function writeFarField(source: Source, set: DirectionSet): Promise<string | undefined> {
  const { solution, store, task, control } = source;
  const directions = directionsOf(set);
  const values = await solution.farField(directions, control);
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

async function writePoints(source: Source, points: Float64Array, warnings: JobWarning[]) {
  const { store, task } = source;
  const field = await source.solution.pressure(points, source.control);
  source.views.addCurves({ points: { points, total: field.total } });
  await store.addRows(task, 'points.csv', pointRows(leadingColumns(source), points, field));
  const buried = field.inside.reduce((count, flag) => count + flag, 0);
  if (buried === 0) return;
  const message = `${formatCount(buried)} of ${formatCount(field.inside.length)} points are not in the fluid; points.csv marks them inside and gives NaN.`;
  warnings.push({ code: 'POINTS_INSIDE', message });
}

async function writePlane(source: Source, plane: FieldPlane, index: number): Promise<PlaneFiles> {
  const { store, task } = source;
  const { total, scattered, inside } = await source.solution.pressure(
    planePoints(plane),
    source.control,
  );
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

function writeSurface({ store, task }: Source, field: SurfaceField): Promise<string> {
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

async function powerOf({
  solution,
  control,
}: Source): Promise<Pick<RunRecord, 'power' | 'crossSections'>> {
  const power = await solution.power(control);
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
