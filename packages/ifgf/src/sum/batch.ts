// Moves densities into the backends' layout, and sums back out of it.
import { invalidArgument } from '@scatterwave/support';
import { doubles } from '../plan/work.js';
import { type Evaluation, type Memory, PACKET, PADDING, sumAt } from '../scheme.js';
import type { Density, Field } from '../types.js';

/** Densities that are summed in one pass. All want the same derivatives. */
export interface Batch {
  readonly densities: number;
  readonly dipoles: boolean;
  readonly slopes: Evaluation['slopes'];
  /** As in `Evaluation`, each density scaled to about 1 so that single precision can hold it. */
  readonly strengths: Float64Array;
  /** What turns each density's sums into its field. */
  readonly factors: readonly number[];
  /** Each density's `referenceNorm`, on the scale of its sums. */
  readonly references: readonly number[];
}

export const slopesOf = ({ gradient, normalDerivative }: Density): Batch['slopes'] =>
  gradient ? 3 : normalDerivative ? 1 : 0;

function largestOf(name: string, values: Float64Array | undefined): number {
  let largest = 0;
  if (!values) return largest;
  for (let i = 0; i < values.length; i++) {
    const size = Math.abs(values[i]);
    if (size <= largest) continue;
    if (!Number.isFinite(size))
      throw invalidArgument(`${name}[${i}] is ${values[i]}. Pass finite numbers.`);
    largest = size;
  }
  return largest;
}

function gather(
  values: Float64Array | undefined,
  order: Int32Array,
  scale: number,
  into: Float64Array,
): void {
  if (!values) {
    into.fill(0);
    return;
  }
  const stride = order.length + PADDING;
  for (let i = 0; i < order.length; i++) {
    const from = 2 * order[i];
    into[i] = values[from] * scale;
    into[stride + i] = values[from + 1] * scale;
  }
}

/** `length` is the size of the geometry, at which a dipole is compared with a charge. */
export function makeBatch(
  densities: readonly Density[],
  order: Int32Array,
  length: number,
  allocate: (length: number) => Float64Array,
): Batch {
  const dipoles = densities.some((density) => density.dipoles);
  const pair = 2 * (order.length + PADDING);
  const size = (dipoles ? 2 : 1) * pair;
  const strengths = allocate(densities.length * size);
  const factors = densities.map((density, index) => {
    const largest = Math.max(
      largestOf('charges', density.charges),
      largestOf('dipoles', density.dipoles) / length,
    );
    // A power of two scales without rounding.
    const exponent =
      largest > 0 ? Math.max(-1000, Math.min(1000, Math.round(Math.log2(largest)))) : 0;
    const into = strengths.subarray(index * size);
    gather(density.charges, order, 2 ** -exponent, into.subarray(0, pair));
    gather(density.dipoles, order, 2 ** -exponent, into.subarray(pair, size));
    return 2 ** exponent / (4 * Math.PI);
  });
  const slopes = slopesOf(densities[0]);
  const references = densities.map(
    ({ referenceNorm = 0 }, index) => referenceNorm / factors[index],
  );
  return { densities: densities.length, dipoles, slopes, strengths, factors, references };
}

/** The same batch for sources that were sorted again. */
export function reorder(batch: Batch, order: Int32Array, memory: Memory): Batch {
  const strengths = doubles(memory, batch.strengths.length);
  for (let column = 0; column < strengths.length; column += order.length + PADDING) {
    for (let i = 0; i < order.length; i++)
      strengths[column + i] = batch.strengths[column + order[i]];
  }
  return { ...batch, strengths };
}

/** One density's field, with its `count` targets in their given order. */
export function fieldOf(
  batch: Batch,
  sums: Float64Array,
  order: Int32Array,
  count: number,
  density: number,
): Field {
  const factor = batch.factors[density];
  const scatter = (first: number, width: number): Float64Array => {
    const values = new Float64Array(2 * width * count);
    for (let start = 0; start < order.length; start += PACKET) {
      const end = Math.min(start + PACKET, order.length);
      for (let part = 0; part < width; part++) {
        let from = sumAt(batch, start, density) + (first + part) * 2 * PACKET;
        for (let i = start; i < end; i++, from++) {
          const to = 2 * (width * order[i] + part);
          values[to] = sums[from] * factor;
          values[to + 1] = sums[from + PACKET] * factor;
        }
      }
    }
    return values;
  };
  const potential = scatter(0, 1);
  if (batch.slopes === 1) return { potential, normalDerivative: scatter(1, 1) };
  return batch.slopes === 3 ? { potential, gradient: scatter(1, 3) } : { potential };
}
