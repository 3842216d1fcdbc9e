// Measures the error of a fast sum against direct sums at a few targets. Parameters chosen in
// advance cannot know how far a density's terms cancel, or where in their boxes the sources lie.

import { directScheme, type GreenFunction } from '../plan/layout.js';
import { pack, padToPackets } from '../plan/packets.js';
import { type Backend, PACKET, type Scheme } from '../scheme.js';
import { type Batch, sumIndex } from './batch.js';
import { Runner, type Watch } from './run.js';

const SAMPLES = 64;
/** The samples make one wide tile, whose rounding would otherwise pass for the sum's error. */
const CLOSENESS = 0.04;
/** The components of the potential, and of the gradient. Each part must meet the tolerance. */
const PARTS = [
  [0, 1],
  [1, 4],
];

export interface Sum {
  readonly kernel: GreenFunction;
  readonly scheme: Scheme;
  readonly batch: Batch;
  readonly sums: Float64Array;
  readonly targetCount: number;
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
    const at = sumIndex(batch, packet * PACKET, density);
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

/**
 * Targets, each with the number that it stands for. Half are spread evenly and half go where the
 * field is large, since a few large values can hold most of the error.
 */
function drawSample(sum: Sum, measures: PacketSquares[]): { target: number; weight: number }[] {
  const { batch, sums, targetCount } = sum;
  if (targetCount <= SAMPLES) {
    return Array.from({ length: targetCount }, (_, target) => ({ target, weight: 1 }));
  }
  const sized = measures.filter(({ total }) => total > 0 && Number.isFinite(total));
  const chance = (targets: number, square: (measure: PacketSquares) => number): number =>
    sized.length === 0
      ? targets / targetCount
      : (targets / targetCount +
          sized.reduce((t, m) => t + square(m) / m.total, 0) / sized.length) /
        2;
  const sample: { target: number; weight: number }[] = [];
  // One draw in each equal share, at golden-ratio offsets that no regular grid can follow.
  const nextDraw = (): number =>
    (sample.length + (((sample.length + 1) * 0.6180339887) % 1)) / SAMPLES;
  for (let packet = 0, passed = 0; packet * PACKET < targetCount; packet++) {
    const end = Math.min((packet + 1) * PACKET, targetCount);
    const after = passed + chance(end - packet * PACKET, ({ squares }) => squares[packet]);
    for (let target = packet * PACKET; target < end && nextDraw() < after; target++) {
      const own = chance(1, (m) => squareAt(sums, sumIndex(batch, target, m.density), m.part));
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
  const parts = PARTS.slice(0, batch.gradient ? 2 : 1);
  const measures = batch.factors.flatMap((_, density) =>
    parts.map((part) => packetSquares(sum, density, part)),
  );
  const sample = drawSample(sum, measures);
  const points = Float64Array.from({ length: 3 * sample.length }, (_, i) => {
    const { target } = sample[Math.floor(i / 3)];
    return scheme.targets[3 * (target - (target % PACKET)) + (i % 3) * PACKET + (target % PACKET)];
  });
  const packets = pack(padToPackets(points), backend.memory);
  // Where the scheme itself rounds to single precision, so may its check.
  const { single, rounding, length } = scheme;
  const direct = {
    ...directScheme(sum.kernel, scheme, packets, backend.memory),
    single,
    rounding,
    closeness: CLOSENESS,
    length,
  };
  const differences = await new Runner(backend, direct).run(batch, { signals: watch.signals });
  const errors = batch.factors.map(() => 0);
  for (const { density, part, total } of measures) {
    let error = 0;
    let sampled = 0;
    sample.forEach(({ target, weight }, i) => {
      const [at, from] = [sumIndex(batch, i, density), sumIndex(batch, target, density)];
      sampled += weight * squareAt(differences, at, part);
      for (let row = 2 * part[0] * PACKET; row < 2 * part[1] * PACKET; row += PACKET) {
        differences[at + row] -= sums[from + row];
      }
      error += weight * squareAt(differences, at, part);
    });
    // Sums that are mostly error say nothing of the field's size, but the direct ones do.
    const own = error > total / 10 ? sampled : total;
    const size = Math.max(own, part === PARTS[0] ? batch.references[density] ** 2 : 0);
    // An overflow anywhere in the sums shows in their total.
    const relative = !Number.isFinite(total) ? Number.NaN : error && error / size;
    errors[density] = Math.max(errors[density], Math.sqrt(relative));
  }
  return errors;
}
