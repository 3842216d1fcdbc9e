// Builds schemes: the fast one for a tolerance, and the plain one that sums every pair.
import { INNER_RADIUS } from '../cones/grid.js';
import { type Backend, type Memory, PACKET, type Scheme, StepKind } from '../scheme.js';
import { compact, pick, sortIntoCells } from './cells.js';
import { type Columns, hasNormals, toColumns, toTriples } from './columns.js';
import { Cube, PointSorter, Scratch } from './cubes.js';
import { Exchange, type Meeting } from './exchange.js';
import { Exposures } from './exposure.js';
import { buildOctree } from './octree.js';
import { findBounds, identityOrder, pack, unpack } from './packets.js';
import { allowsSingle, type SumSpec } from './parameters.js';
import { Program } from './program.js';
import { type Schedule, schedule } from './schedule.js';
import { Tiers } from './tiers.js';
import { type Work, within } from './work.js';

/** Points and their unit normals, as x, y, z triples. */
export interface Geometry {
  readonly sources: Float64Array;
  readonly normals?: Float64Array | undefined;
  readonly targets: Float64Array;
  readonly targetNormals?: Float64Array | undefined;
}

/** A scheme, and for each of its points the place that it had before sorting. */
export interface Layout {
  readonly scheme: Scheme;
  readonly order: Int32Array;
  /** A few targets may come twice. */
  readonly targetOrder: Int32Array;
  /** The sides of the boxes that approximate, from the largest down. */
  readonly sides: readonly number[];
  /** For each sorted target, its likely share of the squared error. Empty or 0 if all are alike. */
  readonly exposures: Float32Array;
}

/** What is summed, whatever the tolerance. */
export type GreenFunction = Pick<SumSpec, 'wavenumber' | 'farField'>;

const longestSide = (bounds: Float64Array): number =>
  Math.max(bounds[3] - bounds[0], bounds[4] - bounds[1], bounds[5] - bounds[2]);

function boundsOf(points: Float64Array): Float64Array {
  const bounds = new Float64Array(6);
  findBounds(points, 0, points.length / 3, bounds);
  return bounds;
}

const kernelFields = ({ wavenumber, farField }: GreenFunction) => ({
  wavenumberRe: wavenumber.re,
  wavenumberIm: wavenumber.im,
  farField,
  innerRadius: INNER_RADIUS,
});

const NONE = new Int32Array();
const NO_CONES: Schedule = {
  levels: [],
  boxes: NONE,
  centres: new Float64Array(),
  coneWords: NONE,
  visits: NONE,
};

/** Single precision gets an offset wrong by δ, about 2e-8 of a tile's radius. */
function closenessFor({ dipoles, tolerance }: SumSpec): number {
  // Along a smooth surface a dipole's term is small, yet it changes by δ / r³. A few close pairs
  // would hold all of that error, where no spot check finds it. Past a third of the spacing of a
  // tile's targets, it is shared among them. At loose tolerances it is lost in the other errors.
  const share = dipoles ? Math.max(0.015, 0.05 * Math.sqrt(2e-4 / tolerance)) : 2e-7 / tolerance;
  // The floor keeps the largest terms exact, for callers who subtract them again in a correction.
  return Math.max(0.004, Math.min(0.05, share));
}

/** A cube around the points. Its side and centre have few digits, so all centres are exact. */
function rootCube(bounds: Float64Array, count: number): Cube {
  const extents = [0, 1, 2].map((axis) => bounds[3 + axis] - bounds[axis]);
  const wanted = 1.002 * Math.max(...extents) || 1;
  const unit = 2 ** (Math.floor(Math.log2(wanted)) - 5);
  const side = unit * Math.ceil(wanted / unit);
  const centre = extents.map((extent, axis) => {
    // At a third of the side, a flat cloud is well inside its boxes on every level.
    const shift = Math.min(side / 6, (side - extent) / 2 - unit / 64);
    return (Math.round((bounds[axis] + extent / 2 + shift) / (unit / 64)) * unit) / 64;
  });
  return new Cube(centre, side, 0, 0, 0, count | 0, 0);
}

/** Up to this |k| × side, translations serve all the targets of a root at any tolerance. */
const SMALL_ROOT = 100;
/** Below this, rounding spoils the slopes of cones far from a box that is small beside the wave. */
const FINEST_DISTANT_CONES = 1e-8;

/** Translations reach only the targets in the root, but distant ones are cheaper through cones. */
function takesInTargets(
  { wavenumber, farField, extent, tolerance }: SumSpec,
  joint: number,
): boolean {
  const small = Math.hypot(wavenumber.re, wavenumber.im) * joint < SMALL_ROOT;
  return !farField && joint <= (small && tolerance < FINEST_DISTANT_CONES ? 1e6 : 4) * extent;
}

/** The level from which translations serve the targets, if there is one. */
function handOverLevel(tiers: Tiers, depth: number): number | undefined {
  if (tiers.at(depth).isScaled) return undefined;
  // No two cubes of the first level are apart, so nothing is translated above the second.
  for (let level = 2; level <= depth; level++) {
    if (tiers.at(level).isPossible) return level === 2 ? 0 : level;
  }
  return undefined;
}

/** Takes the arrays over. There must be a source and a target. */
export function* fastLayout(
  kernel: GreenFunction,
  geometry: Geometry,
  tolerance: number,
  { name, memory }: Backend,
): Work<Layout> {
  const own = boundsOf(geometry.sources);
  const joint = boundsOf(Float64Array.of(...own, ...boundsOf(geometry.targets)));
  const spec: SumSpec = {
    ...kernel,
    tolerance,
    dipoles: geometry.normals !== undefined,
    sourceCount: geometry.sources.length / 3,
    targetCount: geometry.targets.length / 3,
    extent: longestSide(own),
  };
  const bounds = takesInTargets(spec, longestSide(joint)) ? joint : own;
  const root = rootCube(bounds, spec.sourceCount);
  // A centre needs up to nine binary digits below its box's side, out of a double's 53.
  const reach = Math.max(...bounds.map(Math.abs)) + root.side;
  const depth = Math.floor(Math.log2(root.side / reach)) + 44;
  const tiers = new Tiers(spec, root.side);
  const level = kernel.farField ? undefined : handOverLevel(tiers, depth);
  // A cell may hold a few of its targets twice.
  const scratch = new Scratch(Math.max(spec.sourceCount, spec.targetCount + PACKET));
  const sources = new PointSorter(geometry.sources, depth, scratch);
  const sorted = yield* within(
    0,
    0.1,
    sortIntoCells(geometry.targets, root, level, depth, scratch),
  );
  const { sorter: targets, cells } = sorted;

  const program = new Program();
  let cones = NO_CONES;
  let meetings: Meeting[] = cells.map((cell) => ({ targets: cell, sources: [root] }));
  if (level !== 0 || sorted.looseCount > 0) {
    for (const cell of level === 0 ? [] : cells) {
      compact(targets, cell);
      yield 0.1;
    }
    const packets = pack(targets.points, ArrayBuffer);
    const tree = yield* within(0.1, 0.4, buildOctree(sources, root, packets, cells, spec));
    cones = yield* within(0.5, 0.1, schedule(tree, packets, program, memory));
    meetings = tree.meetings;
  }
  const exposures = new Exposures(targets, tolerance);
  const exchange = new Exchange(sources, targets, tiers, program, exposures);
  yield* within(0.6, 0.3, exchange.plan(meetings));

  const coneSides = cones.levels.flatMap(({ slots, side }) => (slots > 0 ? [side] : []));
  const tierSides = exchange.levels.map((number) => tiers.at(number).side);
  const sides = [...new Set([...coneSides, ...tierSides])].sort((a, b) => b - a);
  const length = kernel.farField ? spec.extent : longestSide(joint);
  // Squares of distances, counted in the smallest box, must stay within single precision.
  const inRange = length < 1e17 * (sides.at(-1) ?? root.side);
  const single =
    name === 'native' && inRange && allowsSingle(spec, coneSides[0] ?? 0, Math.sqrt(3) * length);
  const { normals, targetNormals } = geometry;
  const scheme = {
    ...kernelFields(kernel),
    ...cones,
    ...(yield* within(0.9, 0, exchange.result(single, memory))),
    ...program.copy(memory),
    ...toColumns(sources.points, normals, sources.order, memory),
    ...packTargets(targets.points, targetNormals && pick(targetNormals, targets.order), memory),
    single,
    rounding: tolerance / 10,
    closeness: closenessFor(spec),
    length: length || 1,
  };
  return {
    scheme,
    order: sources.order,
    targetOrder: targets.order,
    sides,
    exposures: exposures.sorted(),
  };
}

type Targets = Pick<Scheme, 'targets' | 'targetNormals' | 'tileBounds'>;

export function packTargets(
  points: Float64Array,
  normals: Float64Array | undefined,
  memory: Memory,
): Targets {
  const { targets, tileBounds } = pack(points, memory);
  return {
    targets,
    tileBounds,
    targetNormals: pack(normals ?? new Float64Array(), memory).targets,
  };
}

/** The points of a layout, with the sources in its order and the targets in their given one. */
export function geometryOf({ scheme, targetOrder }: Layout, targetCount: number): Geometry {
  const restore = (packed: Float64Array) => unpack(packed, targetOrder, targetCount);
  return {
    sources: toTriples(scheme, 0),
    normals: hasNormals(scheme) ? toTriples(scheme, 3) : undefined,
    targets: restore(scheme.targets),
    targetNormals: scheme.targetNormals.length > 0 ? restore(scheme.targetNormals) : undefined,
  };
}

/**
 * Every source at the first `count` targets, in double precision. With more `parts`, as many times
 * `count` targets share the sources out among them.
 */
export function directScheme(
  kernel: GreenFunction,
  { sources, sourceCount }: Columns,
  { targets, targetNormals, tileBounds }: Targets,
  count: number,
  memory: Memory,
  parts = 1,
): Scheme {
  const program = new Program();
  program.addStep(StepKind.direct, 0, () => {
    const start = (part: number): number => Math.floor((sourceCount * part) / parts);
    for (let part = 0; part < parts && sourceCount > 0; part++) {
      program.addRun(start(part), start(part + 1) - start(part));
      program.sumRunsAt(part * count, count);
    }
  });
  return {
    ...{ ...kernelFields(kernel), ...NO_CONES, ...program.copy(memory) },
    ...{ sources, sourceCount, targets, targetNormals, tileBounds },
    ...{ single: false, rounding: 0, closeness: 0, length: 1 },
    ...{ tiers: [], coaxials: [], shifts: NONE, pairs: NONE, lines: 0 },
    ...{ swaps: NO_CONES.centres, leafCentres: NO_CONES.centres },
  };
}

/** The same for points in their given order. */
export function directLayout(kernel: GreenFunction, geometry: Geometry, memory: Memory): Layout {
  const order = identityOrder(geometry.sources.length / 3);
  const columns = toColumns(geometry.sources, geometry.normals, order, memory);
  const targets = packTargets(geometry.targets, geometry.targetNormals, memory);
  const targetOrder = identityOrder(geometry.targets.length / 3);
  const scheme = directScheme(kernel, columns, targets, targetOrder.length, memory);
  return { scheme, order, targetOrder, sides: [], exposures: new Float32Array() };
}
