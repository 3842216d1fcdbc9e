import { mkdir } from 'node:fs/promises';
import { extname, join, parse } from 'node:path';
import {
  area,
  type Bounds,
  bounds,
  type Surface,
  transform,
  volume,
} from '@scatterwave/geometry-patches';
import { type GroupSet, type LengthUnit, readMesh } from '@scatterwave/mesh-io';
import { addScaled, dot, scaled, subtract, unit as unitVector } from '@scatterwave/support';
import { InputError } from '../errors.js';
import type { Axis } from '../job/axes.js';
import { type JobWarning, loadScene } from '../job/scene.js';
import type { Job } from '../job/schema.js';
import { symmetryOfMesh, unusedSymmetry } from '../job/symmetry.js';
import { writeAtomic } from '../results/atomic.js';
import { showingDefects } from '../results/defects.js';
import { jobPreview, meshPreview, refusalPreview } from '../results/preview.js';
import { toJson } from '../results/record.js';
import { estimateAt, extremeTones, findShortfall, machineMemory } from '../run/estimate.js';
import { tasksOf } from '../run/tasks.js';
import { formatBytes, formatCount, formatNumber, formatTable, plural } from '../terminal/format.js';
import type { Terminal } from '../terminal/terminal.js';

export interface InspectFlags {
  json?: boolean;
  unit?: LengthUnit;
  out?: string;
}

const MOST_GROUPS = 24;

/** What `inspect --json` prints for a mesh and for a job alike, in metres. */
interface GeometryFacts {
  area: number;
  volume: number;
  bodies: number;
  /** Null for a job with no bodies. */
  bounds: Bounds | null;
  /** The coordinate planes that map the model to itself, apart from those in the job's `symmetry`. */
  symmetricAbout: Axis[];
  /** A set of groups has their ids as `members`, and no `id` of its own. */
  groups: {
    body?: number;
    id?: number;
    name?: string;
    members?: readonly number[];
    area: number;
  }[];
  repairs: readonly { body?: number; kind: string; count: number; message: string }[];
}

type Description = { json: object; rows: string[][]; preview: () => string };

/** `scatterwave inspect` */
export async function inspect(
  file: string,
  flags: InspectFlags,
  terminal: Terminal,
  signal: AbortSignal,
): Promise<void> {
  const isJob = ['.yaml', '.yml', '.json'].includes(extname(file).toLowerCase());
  if (isJob && flags.unit)
    throw new InputError(`--unit is for meshes. In ${file}, give each body its "unit:".`);
  const { out } = flags;
  const { name } = parse(file);
  const show = async (preview: () => string | undefined) => {
    const page = out && preview();
    if (!out || !page) return;
    await mkdir(out, { recursive: true });
    await writeAtomic(join(out, `${name}.html`), page);
    terminal.note(`Open ${join(out, `${name}.html`)} in a browser.`);
  };
  const work = isJob ? describeJob(file, terminal, signal) : describeMesh(file, flags.unit, signal);
  const { json, rows, preview } = await showingDefects(
    join(out ?? '.', `${name}-defects.vtu`),
    work.catch(async (error) => {
      await show(() => refusalPreview(file, error));
      throw error;
    }),
  );
  await show(preview);
  terminal.print(flags.json ? toJson(json).trimEnd() : `${file}\n${formatTable(rows)}`);
}

async function describeMesh(
  file: string,
  unit: LengthUnit | undefined,
  signal: AbortSignal,
): Promise<Description> {
  const mesh = await readMesh(file, { unit, signal });
  const { format, elements, surface } = mesh;
  const geometry: GeometryFacts = {
    area: mesh.area,
    volume: mesh.volume,
    bodies: mesh.bodies,
    bounds: bounds(surface),
    symmetricAbout: symmetryOfMesh(surface),
    groups: groupsOf(surface, mesh.groupSets),
    repairs: mesh.repairs,
  };
  const assumed = unit === undefined && mesh.unit === 'm' ? ' (assumed; see --unit)' : '';
  return {
    preview: () => meshPreview(file, mesh),
    json: { format, unit: mesh.unit, elements, ...geometry },
    rows: [
      ['format', `${format}, ${plural(elements, 'element')}`],
      ['unit', mesh.unit + assumed],
      ...geometryRows(geometry),
      ...symmetryRows([], geometry.symmetricAbout, 'the surface and its groups are'),
      ...listed(
        'repairs',
        mesh.repairs.map(({ message }) => message),
      ),
    ],
  };
}

async function describeJob(
  file: string,
  terminal: Terminal,
  signal: AbortSignal,
): Promise<Description> {
  const scene = await loadScene(file, signal);
  const warnings: JobWarning[] = [...scene.warnings];
  for (const { message } of warnings) terminal.warn(message);
  const [lowest, highest] = extremeTones(scene);
  const estimate = await estimateAt(scene, highest, machineMemory());
  const shortfall = findShortfall(estimate, machineMemory());
  if (shortfall) {
    warnings.push({ code: 'TOO_LARGE', message: shortfall });
    terminal.warn(shortfall);
  }

  const { job, bodies, tones } = scene;
  const whole = { patches: bodies.flatMap((body) => body.whole.patches), groups: [] };
  const geometry: GeometryFacts = {
    area: area(whole),
    volume: volumeOver(whole, job.plane),
    bodies: bodies.reduce((count, { solids }) => count + solids, 0),
    bounds: whole.patches.length > 0 ? bounds(whole) : null,
    symmetricAbout: unusedSymmetry(bodies, job),
    groups: bodies.flatMap((placed, body) =>
      groupsOf(placed.whole, placed.mesh?.groupSets).map((group) => ({ body, ...group })),
    ),
    repairs: bodies.flatMap(
      ({ mesh }, body) => mesh?.repairs.map((repair) => ({ body, ...repair })) ?? [],
    ),
  };
  const { wavelengths, unknowns, memoryBytes } = estimate;
  const runs = tasksOf(scene).flat().length;
  const [from, to] = [lowest, highest].map(({ frequency }) => formatNumber(frequency, 6));
  return {
    preview: () => jobPreview(scene, warnings),
    json: {
      ...geometry,
      frequencies: tones.length,
      runs,
      wavelengths,
      unknowns,
      memoryBytes,
      warnings,
    },
    rows: [
      ...geometryRows(geometry),
      ...symmetryRows(
        job.symmetry ?? [],
        geometry.symmetricAbout,
        'the bodies and their conditions are',
      ),
      ['frequency', tones.length > 1 ? `${tones.length} from ${from} to ${to} Hz` : `${to} Hz`],
      ['runs', formatCount(runs)],
      ['wavelengths', `${formatNumber(wavelengths)} across, at ${to} Hz`],
      ['unknowns', formatCount(unknowns)],
      ['memory', `about ${formatBytes(memoryBytes)} of ${formatBytes(machineMemory())}`],
    ],
  };
}

/** Seen from a point of the ground, an opening in it adds no volume. */
function volumeOver(surface: Surface, ground: Job['plane']): number {
  if (!ground || surface.patches.length === 0) return volume(surface);
  const normal = unitVector(ground.normal);
  const near = surface.patches[0].coefficients;
  const foot = addScaled(near, dot(normal, subtract(ground.point, near)), normal);
  const { patches } = transform(surface, { translate: scaled(foot, -1) });
  return patches.reduce((sum, patch) => sum + volume(patch), 0);
}

function symmetryRows(used: readonly Axis[], unused: readonly Axis[], subject: string): string[][] {
  const planes = (axes: readonly Axis[]) => axes.map((axis) => `${axis} = 0`).join(' and ');
  const lines =
    used.length > 0 ? [`mirrored in ${planes(used)}; the sizes here are of the whole`] : [];
  if (unused.length > 0) {
    lines.push(
      `${subject} symmetric about ${planes(unused)}`,
      `one side, with "symmetry: [${[...used, ...unused].sort().join(', ')}]", gives the same results for less`,
    );
  }
  return lines.length > 0 ? listed('symmetry', lines) : [];
}

function groupsOf(
  { groups, patches }: Surface,
  sets: readonly GroupSet[] = [],
): GeometryFacts['groups'] {
  const areas = new Map<number, number>();
  for (const patch of patches) {
    if (patch.group !== undefined)
      areas.set(patch.group, (areas.get(patch.group) ?? 0) + area(patch));
  }
  const areaOf = (ids: readonly number[]) => ids.reduce((sum, id) => sum + (areas.get(id) ?? 0), 0);
  return [
    ...groups.map((group) => ({ ...group, area: areaOf([group.id]) })),
    ...sets.map(({ name, ids }) => ({ name, members: ids, area: areaOf(ids) })),
  ];
}

function listed(label: string, lines: string[]): string[][] {
  return (lines.length > 0 ? lines : ['none']).map((line, i) => [i === 0 ? label : '', line]);
}

function geometryRows(geometry: GeometryFacts): string[][] {
  if (!geometry.bounds) return [['bodies', 'none']];
  const { min, max } = geometry.bounds;
  const sides = max.map((end, axis) => end - min[axis]);
  // Rounding noise beside the size of the body would only distract.
  const coordinate = (value: number) =>
    formatNumber(Math.abs(value) < 1e-9 * Math.max(...sides) ? 0 : value);
  const groups = geometry.groups.slice(0, MOST_GROUPS).map(({ body, id, name, members, area }) => {
    const owner = body === undefined ? '' : `bodies[${body}]: `;
    return `${owner}${name ? `${name} (${members?.join(', ') ?? id})` : id}, ${formatNumber(area, 4)} m²`;
  });
  if (geometry.groups.length > MOST_GROUPS) {
    groups.push(`and ${geometry.groups.length - MOST_GROUPS} more; --json lists them all`);
  }
  return [
    ['bodies', formatCount(geometry.bodies)],
    ['size', `${sides.map(coordinate).join(' × ')} m`],
    ['bounds', `[${min.map(coordinate).join(', ')}] to [${max.map(coordinate).join(', ')}] m`],
    ['area', `${formatNumber(geometry.area, 7)} m²`],
    ['volume', `${formatNumber(geometry.volume, 7)} m³`],
    ...listed('groups', groups),
  ];
}
