// The saved solution. Its types stand apart from the solver's, so that no change there alters a file.
// A new optional member needs no new version. Anything else needs one, and a reader for it in `SOLUTION_READERS`.

import type { Rule } from '@scatterwave/rp-quadrature';
import type { Warning } from '../support/warning.js';
import { type Container, pack, toBytes, toNumbers, unpack } from './container.js';

type Triple = readonly [number, number, number];

interface StoredComplex {
  readonly re: number;
  readonly im: number;
}

export type StoredIncident =
  | { readonly kind: 'plane-wave'; readonly direction: Triple; readonly amplitude: StoredComplex }
  | {
      readonly kind: 'point-sources';
      readonly positions: readonly number[];
      readonly amplitudes: readonly number[];
      /** Of each source. Default 0. */
      readonly regions?: readonly number[];
    };

/** The small part of a solution, which is stored as JSON. */
interface SolutionHeader {
  readonly report: {
    readonly unknowns: number;
    readonly iterations: number;
    readonly residual: number;
    readonly residualHistory: readonly number[];
    readonly converged: boolean;
    readonly errorEstimate: number;
    readonly fieldErrorEstimate?: number;
    readonly warnings: readonly Warning[];
  };
  /** A digest of the problem. */
  readonly problem: string;
  readonly space: {
    readonly wavenumber: number;
    readonly medium: { readonly soundSpeed: number; readonly density: number };
    readonly mirror?: { readonly normal: Triple; readonly offset: number; readonly sign: 1 | -1 };
    /** The regions from 1 on: fluid bodies and recesses. */
    readonly regions?: readonly {
      readonly medium: { readonly soundSpeed: number; readonly density: number };
      readonly isRecess?: boolean;
    }[];
    /** Only for a room. */
    readonly probes?: readonly number[];
  };
  readonly tolerance: number;
  readonly numerics: {
    readonly wavenumber: number;
    readonly method: 'ifgf' | 'direct';
    readonly rule?: Rule;
    readonly tolerances: {
      readonly quadrature: number;
      readonly sum: number;
      readonly gmres: number;
    };
  };
  readonly bodies: readonly {
    readonly formulation: string;
    /** Default: its place in this list. */
    readonly number?: number;
    /** The region that it faces. Default 0. */
    readonly region?: number;
    /** The region on its other side, if it is a fluid body's. */
    readonly behind?: number;
    readonly standingWave?: { readonly center: Triple; readonly amplitude: StoredComplex };
  }[];
  readonly groups?: readonly {
    readonly body: number;
    readonly id?: number;
    readonly name?: string;
  }[];
  readonly vibrates: boolean;
  readonly checked?: { readonly residual: number; readonly gain: number };
  readonly isMeshFixed?: boolean;
  readonly nodes: 'gauss' | 'chebyshev';
  /** `'lost'` for a custom field: a function has no bytes. */
  readonly incident?: StoredIncident | 'lost';
}

interface StoredLayers {
  readonly single?: Float64Array;
  readonly double?: Float64Array;
}

/** What the members mean is in `fields/outcome.ts`. */
export interface SolutionRecord extends SolutionHeader {
  readonly patches: readonly {
    readonly degreeU: number;
    readonly degreeV: number;
    readonly coefficients: Float64Array;
  }[];
  /** Two for each patch. */
  readonly orders: Uint8Array;
  readonly bodyOfPatch: Uint32Array;
  /** Present with `groups`. */
  readonly groupOfPatch?: Uint32Array;
  readonly creaseAngles: Float64Array;
  readonly layers: StoredLayers;
  readonly change: StoredLayers;
}

/** The angle above which a side is flagged as sharp, and the one that a flag stands for. */
const FLAGGED = { above: 0.25, angle: Math.PI / 2 };

/**
 * The blocks: five float64 for each patch (two degrees, two orders, its body), the coefficients, the
 * two layers, the two of their change, a byte for each side that flags it as sharp, and, optionally,
 * the sides' angles, and a float64 for each patch's group.
 */
export function writeSolution(record: SolutionRecord): Uint8Array {
  const {
    patches,
    orders,
    bodyOfPatch,
    groupOfPatch = [],
    creaseAngles,
    layers,
    change,
    ...content
  } = record;
  const table = new Float64Array(5 * patches.length);
  const coefficients = new Float64Array(
    patches.reduce((sum, patch) => sum + patch.coefficients.length, 0),
  );
  let offset = 0;
  patches.forEach((patch, i) => {
    table.set(
      [patch.degreeU, patch.degreeV, orders[2 * i], orders[2 * i + 1], bodyOfPatch[i]],
      5 * i,
    );
    coefficients.set(patch.coefficients, offset);
    offset += patch.coefficients.length;
  });
  const densities = [layers, change].flatMap(({ single, double }) => [single, double]);
  const flags = Uint8Array.from(creaseAngles, (angle) => Number(angle > FLAGGED.above));
  const blocks = [
    table,
    coefficients,
    ...densities,
    flags,
    creaseAngles,
    Float64Array.from(groupOfPatch),
  ].map((block) => toBytes(block ?? new Float64Array()));
  return pack<SolutionHeader>('solution', SOLUTION_READERS.length, { content, blocks });
}

function readVersion1({ content, blocks }: Container<SolutionHeader>): SolutionRecord {
  const [table, coefficients, ...rest] = blocks.slice(0, 6).map(toNumbers);
  const densities = rest.map((block) => (block.length > 0 ? block : undefined));
  let offset = 0;
  const patches = Array.from({ length: table.length / 5 }, (_, i) => {
    const [degreeU, degreeV] = table.subarray(5 * i, 5 * i + 2);
    const start = offset;
    offset += 3 * (degreeU + 1) * (degreeV + 1);
    return { degreeU, degreeV, coefficients: coefficients.subarray(start, offset) };
  });
  return {
    ...content,
    patches,
    orders: new Uint8Array(2 * patches.length).map((_, i) => table[5 * (i >> 1) + 2 + (i % 2)]),
    bodyOfPatch: Uint32Array.from(patches, (_, i) => table[5 * i + 4]),
    groupOfPatch: content.groups && Uint32Array.from(toNumbers(blocks[8])),
    creaseAngles: blocks[7]
      ? toNumbers(blocks[7])
      : Float64Array.from(blocks[6], (flag) => flag * FLAGGED.angle),
    layers: { single: densities[0], double: densities[1] },
    change: { single: densities[2], double: densities[3] },
  };
}

const SOLUTION_READERS = [readVersion1];

export const readSolution = (bytes: Uint8Array): SolutionRecord =>
  unpack('solution', bytes, SOLUTION_READERS);
