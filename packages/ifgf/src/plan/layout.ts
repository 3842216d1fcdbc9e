// Builds schemes: the fast one for a tolerance, and the plain one that sums every pair.
import { INNER_RADIUS } from '../cones/grid.js';
import { BoxField, type Memory, PACKET, PADDING, type Scheme, StepKind, TILE } from '../scheme.js';
import { buildOctree } from './octree.js';
import { findBounds, type Packets } from './packets.js';
import { allowsSingle, type Problem } from './parameters.js';
import { schedule } from './schedule.js';
import { doubles, IntegerList, type Work } from './work.js';

/** A scheme, and for each of its sources the place that it had before sorting. */
export interface Layout {
  readonly scheme: Scheme;
  readonly order: Int32Array;
}

/** What is summed, whatever the tolerance. */
export type Kernel = Pick<Problem, 'wavenumber' | 'farField'>;

export interface Sources {
  readonly points: Float64Array;
  readonly normals: Float64Array | undefined;
}

/** Turns triples into the columns of `Points.sources`, in the given order. */
export function toColumns(
  { points, normals }: Sources,
  order: Int32Array,
  memory: Memory,
): Float64Array {
  const stride = order.length + PADDING;
  const columns = doubles(memory, (normals ? 6 : 3) * stride);
  (normals ? [points, normals] : [points]).forEach((triples, part) => {
    for (let i = 0, at = 3 * part * stride; i < order.length; i++, at++) {
      const from = 3 * order[i];
      columns[at] = triples[from];
      columns[at + stride] = triples[from + 1];
      columns[at + 2 * stride] = triples[from + 2];
    }
  });
  return columns;
}

export const hasNormals = ({ sources, sourceCount }: Scheme): boolean =>
  sources.length > 3 * (sourceCount + PADDING);

/** The sources of a scheme as triples again, in the scheme's order. */
export function fromColumns(scheme: Scheme): Sources {
  const { sources, sourceCount } = scheme;
  const stride = sourceCount + PADDING;
  const triples = (part: number): Float64Array => {
    const values = new Float64Array(3 * sourceCount);
    for (let axis = 0; axis < 3; axis++) {
      for (let i = 0; i < sourceCount; i++) {
        values[3 * i + axis] = sources[(3 * part + axis) * stride + i];
      }
    }
    return values;
  };
  return { points: triples(0), normals: hasNormals(scheme) ? triples(1) : undefined };
}

function longestSide(...clouds: Float64Array[]): number {
  const corners = new Float64Array(6 * clouds.length);
  clouds.forEach((cloud, i) => {
    findBounds(cloud, 0, cloud.length / 3, corners, 6 * i);
  });
  findBounds(corners, 0, 2 * clouds.length, corners);
  return Math.max(corners[3] - corners[0], corners[4] - corners[1], corners[5] - corners[2]);
}

const kernelFields = ({ wavenumber, farField }: Kernel) => ({
  wavenumberRe: wavenumber.re,
  wavenumberIm: wavenumber.im,
  farField,
  innerRadius: INNER_RADIUS,
});

/** There must be a source and a target. */
export function* fastLayout(
  kernel: Kernel,
  sources: Sources,
  packets: Packets,
  tolerance: number,
  memory: Memory,
): Work<Layout> {
  const problem: Problem = {
    ...kernel,
    tolerance,
    dipoles: sources.normals !== undefined,
    sourceCount: sources.points.length / 3,
    targetCount: packets.order.length,
    extent: longestSide(sources.points),
  };
  const tree = yield* buildOctree(sources.points.slice(), packets, problem);
  const steps = yield* schedule(tree, packets.tileBounds.length / 6, memory);
  const largestSide = steps.levels.find(({ slots }) => slots > 0)?.side ?? 0;
  if (process.env.LV) { //DBG
    const st = tree.designs.map(() => ({ boxes: 0, cones: 0, p2c: 0, up: 0, cousin: 0, direct: 0 })); //DBG
    const pk = (f, t) => { let n = 0; for (let i = f; i < t; i += 2) for (let m = tree.audiences[i + 1]; m; m &= m - 1) n += 16; return n; }; //DBG
    const go = (b) => { const s = st[b.level]; if (b.cones) { s.boxes++; s.cones += b.cones.size; const m = b.cones.size * tree.designs[b.level].nodes.length / 3; if (b.feed === 'expansion') s.ex = (s.ex ?? 0) + m; else for (const c of b.feed === 'children' ? b.children : [{ count: b.count }]) if (c.cones) s.up += m; else s.p2c += m * c.count; s.cousin += pk(b.cousinsFrom, b.cousinsTo); } s.direct += b.count * pk(b.directFrom, b.directTo); b.children.forEach(go); }; //DBG
    go(tree.root); st.forEach((s, i) => { const l = steps.levels[i]; if (s.boxes || s.direct) console.log(`kH ${(l.side * kernel.wavenumber.re).toFixed(2)} [${l.shape}] ${l.angular}x${l.radial} boxes ${s.boxes} cones ${s.cones} p2c ${(s.p2c / 1e6).toFixed(0)}M L${l.order} ex ${((s.ex ?? 0) / 1e6).toFixed(1)}M up ${(s.up / 1e6).toFixed(1)}M cousin ${(s.cousin / 1e6).toFixed(1)}M direct ${(s.direct / 1e6).toFixed(0)}M`); }); //DBG
  } //DBG
  const length = kernel.farField ? problem.extent : longestSide(sources.points, packets.tileBounds);
  // Squares of distances, counted in the smallest box, must stay within single precision.
  const inRange = length < 1e17 * steps.levels[steps.levels.length - 1].side;
  const scheme = {
    ...kernelFields(kernel),
    ...steps,
    sourceCount: problem.sourceCount,
    sources: toColumns(sources, tree.order, memory),
    targets: packets.targets,
    tileBounds: packets.tileBounds,
    single: inRange && allowsSingle(problem, largestSide, Math.sqrt(3) * length),
    rounding: tolerance / 10,
    length: length || 1,
  };
  return { scheme, order: tree.order };
}

/** Every source at every target, in double precision. */
export function directScheme(
  kernel: Kernel,
  { sources, sourceCount }: Pick<Scheme, 'sources' | 'sourceCount'>,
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
    sources,
    targets,
    tileBounds,
    single: false,
    rounding: 0,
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
