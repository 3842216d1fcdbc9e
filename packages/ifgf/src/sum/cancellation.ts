// Foresees one common way in which a sum is weaker than its terms: along a smooth surface, its own
// dipoles are seen edge-on. The errors of interpolation do not shrink with them.

import type { Layout } from '../plan/layout.js';
import { PACKET, PADDING, packedAt, type Scheme } from '../scheme.js';
import type { Batch } from './batch.js';

const SAMPLES = 256;

const drawn = (index: number, count: number, step: number): number =>
  Math.floor(count * (((index + 0.5) * step) % 1));

/** Over sampled targets that cones serve: the squares of a unit charge's and a unit dipole's field. */
function fieldsOfSource(scheme: Scheme, source: number, nearest: number) {
  const { sources, targets, wavenumberRe, wavenumberIm } = scheme;
  const stride = scheme.sourceCount + PADDING;
  const fields = { charge: 0, dipole: 0, faceOn: 0 };
  for (let i = 0; i < SAMPLES; i++) {
    const target = drawn(i, targets.length / 3, Math.SQRT2);
    const at = packedAt(target);
    let square = 0;
    let along = 0;
    for (let axis = 0; axis < 3; axis++) {
      const offset = targets[at + axis * PACKET] - sources[axis * stride + source];
      square += offset * offset;
      along += offset * sources[(3 + axis) * stride + source];
    }
    if (square < nearest * nearest) continue;
    const faceOn = (wavenumberRe ** 2 + wavenumberIm ** 2 + 1 / square) / square;
    fields.charge += 1 / square;
    fields.dipole += (faceOn * along * along) / square;
    fields.faceOn += faceOn;
  }
  return fields;
}

/**
 * The most by which a density's field would grow if every dipole faced every target. It is a guess
 * that only saves a first pass: the spot check still has the last word.
 */
export function edgeOnFactor({ scheme, sides }: Layout, batch: Batch): number {
  const smallest = sides.at(-1);
  if (!batch.dipoles || scheme.farField || !smallest) return 1;
  const stride = scheme.sourceCount + PADDING;
  const totals = batch.references.flatMap((reference, density) =>
    reference > 0 ? [] : [{ density, actual: 0, faceOn: 0 }],
  );
  for (let i = 0; i < SAMPLES && totals.length > 0; i++) {
    const source = drawn(i, scheme.sourceCount, 0.6180339887);
    const fields = fieldsOfSource(scheme, source, 2 * smallest);
    for (const total of totals) {
      const square = (column: number): number => {
        const at = (4 * total.density + column) * stride + source;
        return batch.strengths[at] ** 2 + batch.strengths[at + stride] ** 2;
      };
      total.actual += square(0) * fields.charge + square(2) * fields.dipole;
      total.faceOn += square(0) * fields.charge + square(2) * fields.faceOn;
    }
  }
  return Math.sqrt(Math.max(1, ...totals.map(({ actual, faceOn }) => faceOn / actual || 1)));
}
