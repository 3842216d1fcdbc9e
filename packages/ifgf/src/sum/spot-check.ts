// Measures the error of a fast sum against direct sums at a few targets. Parameters chosen in
// advance cannot know how far a density's terms cancel, or where in their boxes the sources lie.

import { directScheme, type GreenFunction, packTargets } from '../plan/layout.js';
import { FINEST_SINGLE } from '../plan/parameters.js';
import { LONG_SUM } from '../plan/program.js';
import { type Backend, PACKET, packedAt, type Scheme, sumAt } from '../scheme.js';
import type { Batch } from './batch.js';
import { Runner, type Watch } from './run.js';

const SAMPLES = 96;
/** The samples make one wide tile, whose rounding would otherwise pass for the sum's error. */
const CLOSENESS = 0.025;

export interface Sum {
  readonly kernel: GreenFunction;
  readonly scheme: Scheme;
  readonly batch: Batch;
  readonly sums: Float64Array;
  readonly targetCount: number;
  readonly exposures: Float32Array;
}

/** The squared length of one part of a target's sums. */
function squareAt(sums: Float64Array, at: number, [first, end]: number[]): number {
  let square = 0;
  for (let part = 2 * first; part < 2 * end; part++) square += sums[at + part * PACKET] ** 2;
  return square;
}

/** Squared sizes, packet by packet, of one density and part. */
function packetSquares({ batch, sums, targetCount }: Sum, density: number, part: number[]) {
  const squares = new Float64Array(Math.ceil(targetCount / PACKET));
  let total = 0;
  for (let packet = 0; packet < squares.length; packet++) {
    const at = sumAt(batch, packet * PACKET, density);
    const lanes = Math.min(PACKET, targetCount - packet * PACKET);
    let square = 0;
    for (let row = at + 2 * part[0] * PACKET; row < at + 2 * part[1] * PACKET; row += PACKET) {
      for (let i = row; i < row + lanes; i++) square += sums[i] * sums[i];
    }
    squares[packet] = square;
    total += square;
  }
  return { density, part, squares, total };
}

type PacketSquares = ReturnType<typeof packetSquares>;

/** One way to spread samples: how much each packet and each target weighs, and all together. */
interface Spread {
  readonly squares: Float64Array;
  readonly total: number;
  at(target: number): number;
}

function spreadOf(weights: Float32Array): Spread {
  const squares = new Float64Array(Math.ceil(weights.length / PACKET));
  let total = 0;
  for (let i = 0; i < weights.length; i++) {
    squares[i >> 4] += weights[i];
    total += weights[i];
  }
  return { squares, total, at: (target) => weights[target] };
}

const exposureSpreads = new WeakMap<Float32Array, Spread>();

/**
 * Targets, each with the number that it stands for. A few can hold most of the error, so a third are
 * spread evenly, a third go where the field is large, and a third into the corners of boxes.
 */
function drawSample(sum: Sum, measures: PacketSquares[]): { target: number; weight: number }[] {
  const { batch, sums, targetCount, exposures } = sum;
  if (targetCount <= SAMPLES) {
    return Array.from({ length: targetCount }, (_, target) => ({ target, weight: 1 }));
  }
  if (!exposureSpreads.has(exposures)) exposureSpreads.set(exposures, spreadOf(exposures));
  const bySize = measures.map(({ squares, total, density, part }) => ({
    ...{ squares, total },
    at: (target: number) => squareAt(sums, sumAt(batch, target, density), part),
  }));
  const kinds = [bySize, [exposureSpreads.get(exposures) as Spread]]
    .map((spreads) => spreads.filter(({ total }) => total > 0 && Number.isFinite(total)))
    .filter((spreads) => spreads.length > 0);
  const even = 1 / ((kinds.length + 1) * targetCount);
  const shares = kinds.flatMap((spreads) =>
    spreads.map(({ squares, total, at }) => {
      return { squares, at, scale: 1 / ((kinds.length + 1) * spreads.length * total) };
    }),
  );
  const sample: { target: number; weight: number }[] = [];
  // One draw in each equal share, at golden-ratio offsets that no regular grid can follow.
  const nextDraw = (): number =>
    (sample.length + (((sample.length + 1) * 0.6180339887) % 1)) / SAMPLES;
  for (let packet = 0, passed = 0; packet * PACKET < targetCount; packet++) {
    const end = Math.min((packet + 1) * PACKET, targetCount);
    let after = passed + even * (end - packet * PACKET);
    for (const { squares, scale } of shares) after += scale * squares[packet];
    for (let target = packet * PACKET; target < end && nextDraw() < after; target++) {
      let own = even;
      for (const { at, scale } of shares) own += scale * at(target);
      passed += own;
      while (nextDraw() < passed) sample.push({ target, weight: 1 / (SAMPLES * own) });
    }
    passed = after;
  }
  return sample;
}

/** The relative l2 error of each density: the larger of the potential's and the gradient's. */
export async function spotCheck(sum: Sum, backend: Backend, watch: Watch): Promise<number[]> {
  const { scheme, batch, sums } = sum;
  // The components of the potential, and of its derivatives. Each part must meet the tolerance.
  const parts = [
    [0, 1],
    [1, 1 + batch.slopes],
  ].slice(0, batch.slopes > 0 ? 2 : 1);
  const measures = batch.factors.flatMap((_, density) =>
    parts.map((part) => packetSquares(sum, density, part)),
  );
  const sample = drawSample(sum, measures);
  // Each copy of the sample takes a part of the sources, so that all threads share the work.
  const copies = Math.max(1, Math.ceil(scheme.sourceCount / LONG_SUM));
  const room = PACKET * Math.ceil(sample.length / PACKET);
  const picked = (packed: Float64Array) => {
    const points = new Float64Array(3 * room * copies);
    for (let i = 0; i < 3 * room; i++) {
      const { target } = sample[Math.min(Math.floor(i / 3), sample.length - 1)];
      points[i] = packed[packedAt(target) + (i % 3) * PACKET];
    }
    for (let copy = 1; copy < copies; copy++) points.copyWithin(3 * room * copy, 0, 3 * room);
    return points;
  };
  const normals = batch.slopes === 1 ? picked(scheme.targetNormals) : undefined;
  const targets = packTargets(picked(scheme.targets), normals, backend.memory);
  const { rounding, length } = scheme;
  const direct = {
    ...directScheme(sum.kernel, scheme, targets, room, backend.memory, copies),
    // Where the scheme itself rounds to single precision with room to spare, so may its check.
    single: scheme.single && 10 * rounding >= FINEST_SINGLE,
    rounding,
    closeness: CLOSENESS,
    length,
  };
  const differences = await new Runner(backend, direct).run(batch, { signals: watch.signals });
  const span = differences.length / copies;
  for (let i = span; i < differences.length; i++) differences[i % span] += differences[i];
  const errors = batch.factors.map(() => 0);
  for (const { density, part, total } of measures) {
    let error = 0;
    let sampled = 0;
    sample.forEach(({ target, weight }, i) => {
      const [at, from] = [sumAt(batch, i, density), sumAt(batch, target, density)];
      sampled += weight * squareAt(differences, at, part);
      for (let row = 2 * part[0] * PACKET; row < 2 * part[1] * PACKET; row += PACKET) {
        differences[at + row] -= sums[from + row];
      }
      error += weight * squareAt(differences, at, part);
    });
    // Sums that are mostly error say nothing of the field's size, but the direct ones do.
    const own = error > total / 10 ? sampled : total;
    const size = Math.max(own, part === parts[0] ? batch.references[density] ** 2 : 0);
    // An overflow anywhere in the sums shows in their total.
    const relative = !Number.isFinite(total) ? Number.NaN : error && error / size;
    errors[density] = Math.max(errors[density], Math.sqrt(relative));
  }
  return errors;
}
