import type { Grid } from '@scatterwave/rp-quadrature';
import type { Representation } from '../formulations/body-formulation.js';
import type { Kernel } from '../potentials/kernel.js';
import type { Layers, Numerics } from '../potentials/layers.js';
import type { IncidentField } from '../problem/incident.js';
import type { Warning } from '../support/warning.js';

/** How a solve went. */
export interface SolveReport {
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

/** Everything that a solve leaves behind. It holds nothing that needs disposing of. */
export interface Outcome {
  readonly report: SolveReport;
  /** A digest of the problem. */
  readonly problem: string;
  readonly kernel: Kernel;
  readonly tolerance: number;
  readonly numerics: Numerics;
  /** What the layers mean on each body. */
  readonly bodies: readonly Representation[];
  /** Whether any wall moves. */
  readonly vibrates: boolean;
  /** `'lost'` for a custom field that was saved: a function has no bytes. */
  readonly incident?: IncidentField | 'lost';
  readonly grid: Grid;
  readonly bodyOfPatch: Uint32Array;
  /** Four for each patch, at u = -1, u = 1, v = -1 and v = 1: 1 if that side is a sharp crease. */
  readonly sharpSides: Uint8Array;
  readonly layers: Layers;
  /** The layers less those of the solve at lower order. */
  readonly change: Layers;
  /** The far field's error over the far field of `change`. */
  readonly changeShare: number;
}
