import type { Grid } from '@scatterwave/rp-quadrature';
import type { Representation } from '../formulations/body-formulation.js';
import { enclosingBall } from '../potentials/directions.js';
import type { Kernel } from '../potentials/kernel.js';
import type { Layers, Numerics } from '../potentials/layers.js';
import type { IncidentField } from '../problem/incident.js';
import { isBack } from '../problem/nesting.js';
import type { Tolerances } from '../problem/settings.js';
import type { Walls } from '../problem/walls.js';
import { squaredIntegral } from '../support/complex.js';
import type { Warning } from '../support/warning.js';

/** How a solve went. */
export interface SolveReport {
  /** On the last mesh, without the images in planes where the sound is even or odd. */
  readonly unknowns: number;
  /** GMRES steps, over all meshes. Those of the error estimate are not counted. */
  readonly iterations: number;
  /** |b - Ax| / |b| in the L² norm of the surface, with more weight close to requested points. */
  readonly residual: number;
  /** The residual at the start and after each iteration. It jumps up where the mesh was refined. */
  readonly residualHistory: readonly number[];
  /**
   * Whether the far field and every requested output can be trusted to the tolerance: GMRES converged,
   * the estimates are within it, and the check passed. If not, `warnings` says why.
   */
  readonly converged: boolean;
  /**
   * Of the relative l2 error of the far field: over all directions, or the requested ones if that is more.
   * In a room, of the field all over it.
   */
  readonly errorEstimate: number;
  /** The same for the worst of the requested points, planes, groups and surface field, if there are any. */
  readonly fieldErrorEstimate?: number;
  readonly warnings: readonly Warning[];
}

/** The user's body that an interface is a part or an image of, and the regions at it. */
export type Side = Pick<Walls, 'body' | 'region' | 'behind'>;

export const sideOf = (
  { sides, bodyOfPatch }: Pick<ScatteredField, 'sides' | 'bodyOfPatch'>,
  patch: number,
): Side => sides[bodyOfPatch[patch]];

/** Whether a patch is part of a body as users see it: neither the inner side of a fluid body, nor the mouth of a recess. */
export function isShown(solved: ScatteredField, patch: number): boolean {
  const side = sideOf(solved, patch);
  return !isBack(side) && !(side.behind && solved.kernels[side.behind].region.isRecess);
}

/** A group of a body's surface, or the faces that are in none. */
export interface GroupName {
  /** The index of the body. */
  readonly body: number;
  readonly id?: number;
  readonly name?: string;
}

/** The groups that a grid's patches are in. */
export interface Grouping {
  readonly list: readonly GroupName[];
  /** For each patch, a place in that list. */
  readonly ofPatch: Uint32Array;
}

/** Layers on a grid, with all that it takes to evaluate their field and to judge it. */
export interface ScatteredField {
  /** Of the given medium. */
  readonly kernel: Kernel;
  /** Of each region, that one first. A patch says which it faces. */
  readonly kernels: readonly Kernel[];
  readonly tolerance: number;
  readonly numerics: Numerics;
  /** What the layers mean on each interface. */
  readonly bodies: readonly Representation[];
  /** For each of those, where it belongs. */
  readonly sides: readonly Side[];
  /** `'lost'` for a custom field that was saved: a function has no bytes. */
  readonly incident?: IncidentField | 'lost';
  readonly grid: Grid;
  readonly bodyOfPatch: Uint32Array;
  /** Absent in a solution that an earlier release saved. */
  readonly groups?: Grouping;
  /** Four for each patch, at u = -1, u = 1, v = -1 and v = 1: the angle of the crease there, or 0. */
  readonly creaseAngles: Float64Array;
  readonly layers: Layers;
}

/** Everything that a solve leaves behind. It holds nothing that needs disposing of. */
export interface Outcome extends ScatteredField {
  readonly report: SolveReport;
  /** A digest of the problem. */
  readonly problem: string;
  /** Whether any wall moves. */
  readonly vibrates: boolean;
  /** The layers less those of the solve at lower order. */
  readonly change: Layers;
  /** The L² norm of the residual that the check found, and the largest gain of the outputs that it judged. */
  readonly checked?: { readonly residual: number; readonly gain: number };
  /** Whether the options forbade refinement. */
  readonly isMeshFixed?: boolean;
}

/** The same field, evaluated to other tolerances. */
export function withTolerances(
  solved: ScatteredField,
  changes: Partial<Tolerances>,
): ScatteredField {
  const { numerics } = solved;
  return {
    ...solved,
    numerics: { ...numerics, tolerances: { ...numerics.tolerances, ...changes } },
  };
}

/** The L² norm of the field that the layers make at their own surface, roughly. */
export function sourceNorm({ grid, layers, kernel }: ScatteredField): number {
  const length = Math.min(1 / kernel.wavenumber, enclosingBall(grid, kernel).radius);
  const normOf = (density?: Float64Array) =>
    density ? Math.sqrt(squaredIntegral(density, grid.weights)) : 0;
  return (normOf(layers.double) + length * normOf(layers.single)) / 2;
}
