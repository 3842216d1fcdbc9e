// The Galerkin matrix of a layer operator, in TypeScript.

import { createPause } from '@scatterwave/support';
import { type DenseBackend, LENGTHS, type Projection, ROW_PADDING } from './backend.js';

/** Sets `values` to one row's entries by the plain rule, at the nodes from `first` on. */
function plainRow(projection: Projection, row: number, first: number, values: Float64Array): void {
  const { wavenumber, samples, sources, rowWeights } = projection;
  const stride = rowWeights.length + ROW_PADDING;
  values.fill(0);
  for (let sample = row; sample < samples.length; sample += LENGTHS.sample * stride) {
    const factorRe = samples[sample + 3 * stride];
    const factorIm = samples[sample + 4 * stride];
    if (factorRe === 0 && factorIm === 0) continue;
    for (let i = 0, at = LENGTHS.source * first; i < values.length; i += 2, at += LENGTHS.source) {
      const x = samples[sample] - sources[at];
      const y = samples[sample + stride] - sources[at + 1];
      const z = samples[sample + 2 * stride] - sources[at + 2];
      const square = x * x + y * y + z * z;
      if (square === 0) continue;
      const distance = Math.sqrt(square);
      const phase = wavenumber * distance;
      const cos = Math.cos(phase) / (4 * Math.PI * distance);
      const sin = Math.sin(phase) / (4 * Math.PI * distance);
      const greenRe = factorRe * cos - factorIm * sin;
      const greenIm = factorRe * sin + factorIm * cos;
      const slope = (x * sources[at + 3] + y * sources[at + 4] + z * sources[at + 5]) / square;
      const re = sources[at + 6] + slope * (sources[at + 8] + phase * sources[at + 9]);
      const im = sources[at + 7] + slope * (sources[at + 9] - phase * sources[at + 8]);
      values[i] += greenRe * re - greenIm * im;
      values[i + 1] += greenRe * im + greenIm * re;
    }
  }
}

/** Adds each complex value times each of `count` real ones, to a row of `count` pairs for each value. */
function addOuter(into: Float64Array, values: Float64Array, reals: Float32Array, weight: number) {
  for (let j = 0, at = 0; j < values.length; j += 2) {
    const re = weight * values[j];
    const im = weight * values[j + 1];
    for (let i = 0; i < reals.length; i++, at += 2) {
      into[at] += re * reals[i];
      into[at + 1] += im * reals[i];
    }
  }
}

/** Sets each mode's complex field to the sum of the nodes' values times that mode. */
function contract(fields: Float64Array, values: Float64Array, basis: Float32Array): void {
  const modes = fields.length / 2;
  for (let mode = 0; mode < modes; mode++) {
    let re = 0;
    let im = 0;
    for (let i = 0, at = mode; i < values.length; i += 2, at += modes) {
      re += values[i] * basis[at];
      im += values[i + 1] * basis[at];
    }
    fields[2 * mode] = re;
    fields[2 * mode + 1] = im;
  }
}

export const project: DenseBackend['project'] = async (projection, columns, matrix, signal) => {
  const { nodeStarts, modeStarts, basisStarts, basis, rowWeights } = projection;
  const { cluster, runs, entries } = columns;
  const pause = createPause(signal);
  const own = basis.subarray(basisStarts[cluster], basisStarts[cluster + 1]);
  const values = new Float64Array(2 * (nodeStarts[cluster + 1] - nodeStarts[cluster]));
  const fields = new Float64Array(2 * (modeStarts[cluster + 1] - modeStarts[cluster]));
  for (let target = 0, run = 0; target < nodeStarts.length - 1; target++) {
    await pause();
    const modes = modeStarts[target + 1] - modeStarts[target];
    const block = new Float64Array(modes * fields.length);
    for (let row = nodeStarts[target]; row < nodeStarts[target + 1]; row++) {
      plainRow(projection, row, nodeStarts[cluster], values);
      for (; runs[run] === row; run += LENGTHS.run) {
        for (let i = 0; i < 2 * runs[run + 2]; i++)
          values[2 * runs[run + 1] + i] += entries[runs[run + 3] + i];
      }
      contract(fields, values, own);
      const start = basisStarts[target] + (row - nodeStarts[target]) * modes;
      addOuter(block, fields, basis.subarray(start, start + modes), rowWeights[row]);
    }
    for (let i = 0; i < block.length / 2; i++) {
      const column = modeStarts[cluster] + Math.floor(i / modes);
      const at = 2 * matrix.size * column + modeStarts[target] + (i % modes);
      matrix.entries[at] = block[2 * i];
      matrix.entries[at + matrix.size] = block[2 * i + 1];
    }
  }
};
