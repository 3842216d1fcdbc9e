// Builds schemes: the fast one for a tolerance, and the plain one that sums every pair.
import { INNER_RADIUS } from '../cones/grid.js';
import { BoxField, type Memory, PACKET, type Scheme, StepKind, TILE } from '../scheme.js';
import { boundsOf, type Columns, hasNormals } from './columns.js';
import { buildOctree } from './octree.js';
import { findBounds, type Packets } from './packets.js';
import { allowsSingle, type SumSpec } from './parameters.js';
import { schedule } from './schedule.js';
import { doubles, IntegerList, moveTo, type Work } from './work.js';

/** A scheme, and for each of its sources the place that it had before sorting. */
export interface Layout {
  readonly scheme: Scheme;
  readonly order: Int32Array;
}

/** What is summed, whatever the tolerance. */
export type GreenFunction = Pick<SumSpec, 'wavenumber' | 'farField'>;

/** The longest side of the box around some corners. */
function longestSide(corners: Float64Array): number {
  const bounds = new Float64Array(6);
  findBounds(corners, 0, corners.length / 3, bounds);
  return Math.max(bounds[3] - bounds[0], bounds[4] - bounds[1], bounds[5] - bounds[2]);
}

const kernelFields = ({ wavenumber, farField }: GreenFunction) => ({
  wavenumberRe: wavenumber.re,
  wavenumberIm: wavenumber.im,
  farField,
  innerRadius: INNER_RADIUS,
});

/** Single precision gets an offset wrong by δ, about 2e-8 of a tile's radius. */
function closenessFor({ dipoles, tolerance }: SumSpec): number {
  // Along a smooth surface a dipole's term is small, yet it changes by δ / r³. A few close pairs
  // would hold all of that error, where no spot check finds it. Past a third of the spacing of a
  // tile's targets, it is shared among them.
  if (dipoles) return 0.04;
  // The floor keeps the largest terms exact, for callers who subtract them again in a correction.
  return Math.max(0.004, 2e-8 / (tolerance / 10));
}

/** Sorts the sources in place. There must be a source and a target. */
export function* fastLayout(
  kernel: GreenFunction,
  columns: Columns,
  packets: Packets,
  tolerance: number,
  memory: Memory,
): Work<Layout> {
  const corners = new Float64Array(12);
  corners.set(boundsOf(columns));
  findBounds(packets.tileBounds, 0, packets.tileBounds.length / 3, corners, 6);
  const spec: SumSpec = {
    ...kernel,
    tolerance,
    dipoles: hasNormals(columns),
    sourceCount: columns.sourceCount,
    targetCount: packets.order.length,
    extent: longestSide(corners.subarray(0, 6)),
  };
  const tree = yield* buildOctree(columns, packets, spec);
  const steps = yield* schedule(tree, packets.tileBounds.length / 6, memory);
  const largestSide = steps.levels.find(({ slots }) => slots > 0)?.side ?? 0;
  const length = kernel.farField ? spec.extent : longestSide(corners);
  // Squares of distances, counted in the smallest box, must stay within single precision.
  const inRange = length < 1e17 * steps.levels[steps.levels.length - 1].side;
  const scheme = {
    ...kernelFields(kernel),
    ...steps,
    sourceCount: columns.sourceCount,
    sources: moveTo(memory, columns.sources),
    targets: packets.targets,
    tileBounds: packets.tileBounds,
    single: inRange && allowsSingle(spec, largestSide, Math.sqrt(3) * length),
    rounding: tolerance / 10,
    closeness: closenessFor(spec),
    length: length || 1,
  };
  return { scheme, order: tree.order };
}

/** Every source at every target, in double precision. */
export function directScheme(
  kernel: GreenFunction,
  { sources, sourceCount }: Columns,
  { targets, tileBounds }: Packets,
  memory: Memory,
): Scheme {
  const [boxes, steps, tasks, visits] = [0, 1, 2, 3].map(() => new IntegerList());
  boxes.add(0, sourceCount, ...Array(BoxField.size - 2).fill(-1));
  const packets = targets.length / (3 * PACKET);
  // A task for each packet keeps all threads busy even on a few targets.
  for (let packet = 0; packet < packets; packet++) {
    tasks.add(Math.floor(packet / TILE), packet % TILE, (packet % TILE) + 1, 0);
  }
  for (let packet = 0; packet < TILE; packet++) visits.add(0, 1 << packet);
  steps.add(StepKind.direct, 0, 0, packets);
  return {
    ...kernelFields(kernel),
    sourceCount,
    sources: moveTo(memory, sources),
    targets,
    tileBounds,
    single: false,
    rounding: 0,
    closeness: 0,
    length: 1,
    levels: [],
    boxes: boxes.copy(memory),
    centres: doubles(memory, 3),
    coneWords: new Int32Array(),
    steps: steps.copy(memory),
    tasks: tasks.copy(memory),
    visits: visits.copy(memory),
  };
}
