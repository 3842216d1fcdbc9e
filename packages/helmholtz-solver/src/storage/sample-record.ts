// What an interpolated sweep keeps of one solve.
import { type Container, pack, toBytes, toNumbers, unpack } from './container.js';

export interface SampleRecord {
  readonly wavenumber: number;
  /** For each part of the sweep's layout, re, im pairs. */
  readonly parts: readonly Float64Array[];
  /** For each part, 1 for a point whose total field is 0 by a boundary condition. Empty for no points. */
  readonly silent: readonly Uint8Array[];
}

export function writeSample({ wavenumber, parts, silent }: SampleRecord): Uint8Array {
  return pack('sample', 1, { content: { wavenumber }, blocks: [...parts.map(toBytes), ...silent] });
}

function readVersion1({ content, blocks }: Container<{ wavenumber: number }>): SampleRecord {
  const count = blocks.length / 2;
  return {
    wavenumber: content.wavenumber,
    parts: blocks.slice(0, count).map(toNumbers),
    // Copies, which let go of the rest.
    silent: blocks.slice(count).map((block) => new Uint8Array(block)),
  };
}

export const readSample = (bytes: Uint8Array): SampleRecord =>
  unpack('sample', bytes, [readVersion1]);
