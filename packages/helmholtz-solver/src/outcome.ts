import type { Patch } from '@scatterwave/geometry-patches';
import { createGrid, type Grid, type NodeFamily } from '@scatterwave/rp-quadrature';
import { pack, toBytes, toNumbers, unpack } from './container.js';
import type { Formulation } from './formulation.js';
import { type IncidentField, isCustom } from './incident.js';
import type { Layers, Numerics } from './layers.js';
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
  /** Whether the result can be trusted to the tolerance. If not, `warnings` says why. */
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
  /** The far field's error over the far field of `change`. */
  readonly changeShare: number;
}

/** Everything that a solve leaves behind. It holds nothing that needs disposing of. */
export interface Outcome extends Facts {
  readonly grid: Grid;
  readonly bodyOfPatch: Uint32Array;
  /** Four for each patch, at u = -1, u = 1, v = -1 and v = 1: 1 if that side is a sharp crease. */
  readonly sharpSides: Uint8Array;
  readonly layers: Layers;
  /** The layers less those of the solve at lower order. */
  readonly change: Layers;
  /** `'lost'` for a custom field that was saved: a function has no bytes. */
  readonly incident?: IncidentField | 'lost';
  readonly engine: BackendOptions;
}

interface Content extends Facts {
  readonly nodes: NodeFamily;
  readonly incident?: IncidentField | 'lost';
}

/**
 * The blocks, float64 but for the last: five numbers for each patch (two degrees, two orders, its body), the
 * coefficients, the two layers, the two of their change, and the bytes of `sharpSides`.
 */
export function saveOutcome(outcome: Outcome): Uint8Array {
  const { grid, bodyOfPatch, sharpSides, layers, change, incident, engine: _, ...facts } = outcome;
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
  const densities = [layers, change].flatMap(({ single, double }) => [single, double]);
  return pack<Content>('solution', {
    content: { ...facts, nodes: grid.nodes, incident: isLost ? 'lost' : incident },
    blocks: [table, coefficients, ...densities, sharpSides].map((block) =>
      toBytes(block ?? new Float64Array()),
    ),
  });
}

export function loadOutcome(
  bytes: Uint8Array,
  engine: BackendOptions,
  custom?: IncidentField,
): Outcome {
  const { content, blocks } = unpack<Content>('solution', bytes);
  const { nodes, incident, ...facts } = content;
  const [table, coefficients, ...rest] = blocks.slice(0, 6).map(toNumbers);
  const densities = rest.map((block) => (block.length > 0 ? block : undefined));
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
    sharpSides: new Uint8Array(blocks[6]),
    layers: { single: densities[0], double: densities[1] },
    change: { single: densities[2], double: densities[3] },
    incident: incident === 'lost' ? (custom ?? incident) : incident,
    engine,
  };
}
