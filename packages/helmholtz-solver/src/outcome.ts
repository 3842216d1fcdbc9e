import type { Patch } from '@scatterwave/geometry-patches';
import { createGrid, type Grid } from '@scatterwave/rp-quadrature';
import { pack, toBytes, toNumbers, unpack } from './container.js';
import type { Formulation } from './formulation.js';
import { type IncidentField, isCustom } from './incident.js';
import type { Layers, Numerics } from './layers.js';
import type { NodeFamily } from './nodal.js';
import type { BackendOptions, Warning } from './options.js';
import type { Space } from './problem.js';
import type { StandingWave } from './standing-wave.js';

/** How a solve went. */
export interface Report {
  /** On the last mesh. */
  readonly unknowns: number;
  /** GMRES steps, over all meshes. Those of the error estimate are not counted. */
  readonly iterations: number;
  /** |b - Ax| / |b| in the L² norm of the surface. */
  readonly residual: number;
  /** The residual at the start and after each iteration. It jumps up where the mesh was refined. */
  readonly residualHistory: readonly number[];
  /** Whether GMRES converged and `errorEstimate` is within the tolerance. */
  readonly converged: boolean;
  /** Of the relative l2 error of the far field over all directions. */
  readonly errorEstimate: number;
  readonly warnings: readonly Warning[];
}

/** The small part of an outcome. Changing it changes the saved format. */
interface Facts {
  readonly report: Report;
  /** A digest of the problem. */
  readonly problem: string;
  readonly space: Space;
  readonly tolerance: number;
  readonly numerics: Omit<Numerics, 'engine'>;
  /** On a dual-surface body the layers are u and -∂u/∂n, less the standing wave. */
  readonly bodies: readonly {
    readonly formulation: Formulation['kind'];
    readonly standingWave?: StandingWave;
  }[];
  /** Whether any wall moves. */
  readonly vibrates: boolean;
}

/** Everything that a solve leaves behind. It holds nothing that needs disposing of. */
export interface Outcome extends Facts {
  readonly grid: Grid;
  readonly bodyOfPatch: Uint32Array;
  readonly layers: Layers;
  /** `'lost'` for a custom field that was saved: a function has no bytes. */
  readonly incident?: IncidentField | 'lost';
  readonly engine: BackendOptions;
}

interface Content extends Facts {
  readonly nodes: NodeFamily;
  readonly incident?: IncidentField | 'lost';
}

/** The blocks, all float64: five numbers for each patch (two degrees, two orders, its body), the coefficients, the two layers. */
export function saveOutcome(outcome: Outcome): Uint8Array {
  const { grid, bodyOfPatch, layers, incident, engine: _, ...facts } = outcome;
  const table = new Float64Array(5 * grid.patches.length);
  const coefficients = new Float64Array(
    grid.patches.reduce((sum, patch) => sum + patch.coefficients.length, 0),
  );
  let offset = 0;
  grid.patches.forEach((patch, i) => {
    table.set(
      [patch.degreeU, patch.degreeV, grid.orders[2 * i], grid.orders[2 * i + 1], bodyOfPatch[i]],
      5 * i,
    );
    coefficients.set(patch.coefficients, offset);
    offset += patch.coefficients.length;
  });
  const isLost = typeof incident === 'object' && isCustom(incident);
  const none = new Float64Array();
  return pack<Content>('solution', {
    content: { ...facts, nodes: grid.nodes, incident: isLost ? 'lost' : incident },
    blocks: [table, coefficients, layers.single ?? none, layers.double ?? none].map(toBytes),
  });
}

export function loadOutcome(
  bytes: Uint8Array,
  engine: BackendOptions,
  custom?: IncidentField,
): Outcome {
  const { content, blocks } = unpack<Content>('solution', bytes);
  const { nodes, incident, ...facts } = content;
  const [table, coefficients, single, double] = blocks.map(toNumbers);
  const patches: Patch[] = [];
  for (let row = 0, offset = 0; row < table.length; row += 5) {
    const [degreeU, degreeV] = table.subarray(row, row + 2);
    const length = 3 * (degreeU + 1) * (degreeV + 1);
    patches.push({
      degreeU,
      degreeV,
      coefficients: coefficients.subarray(offset, offset + length),
    });
    offset += length;
  }
  return {
    ...facts,
    grid: createGrid(patches, { nodes, order: (_, i) => [table[5 * i + 2], table[5 * i + 3]] }),
    bodyOfPatch: Uint32Array.from(patches, (_, i) => table[5 * i + 4]),
    layers: {
      single: single.length ? single : undefined,
      double: double.length ? double : undefined,
    },
    incident: incident === 'lost' ? (custom ?? incident) : incident,
    engine,
  };
}
