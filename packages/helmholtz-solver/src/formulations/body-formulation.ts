// What the rest of the solver knows of a formulation. Each has a file beside this one.

import type { Vec3 } from '@scatterwave/geometry-patches';
import type { Grid } from '@scatterwave/rp-quadrature';
import type { Element, ElementMesh } from '../mesh/element.js';
import type { Kernel } from '../potentials/kernel.js';
import type { Layers, Radiation } from '../potentials/layers.js';
import type { Excitation } from '../problem/incident.js';
import type { Interface } from '../problem/interface.js';
import type { Complex } from '../support/complex.js';

/**
 * What a formulation makes of the unknown on one element. The equation at each node is
 * μ/2 + side V = 0, for the double-layer density μ and the principal value V of the total field.
 */
export interface Terms extends Radiation {
  /**
   * 1 if the field vanishes on the fluid's side, -1 if it vanishes inside. It is -1/2 on a flush part,
   * where the jump of the image adds to its own.
   */
  readonly side: number;
  /** A diagonal preconditioner. */
  readonly scale: number;
  /** On a fluid body. `single` and `double` then multiply the pressure. */
  readonly crossing?: Crossing;
}

/** What one side of a fluid body makes of the flux. */
export interface Crossing {
  /** Its single layer over the unknown of the inner side. */
  readonly flux: number;
  /** In metres: twice what S is likely to be on this element, for the preconditioner. */
  readonly reach: Complex;
}

/** How rows add the equation inside a body. */
export interface InnerPointRule {
  /** Nodes within a cube of this side may all use the point of one. */
  readonly spacing: number;
  /** The rows add `factor` times the total field at `depth` behind this node. */
  place(grid: Grid, node: number): { depth: number; factor: Complex };
}

/** The known part of an equation while it is put together. */
export interface KnownTerms {
  readonly mesh: ElementMesh;
  readonly grid: Grid;
  /** The incident field at the rows. */
  readonly field: Float64Array;
  /** The single-layer density that does not depend on the unknown. It is made on first use. */
  single(): Float64Array;
}

/** The total pressure u and the flux ∂u/∂n at the nodes, as re, im pairs. */
export interface WallValues {
  readonly pressure: Float64Array;
  readonly flux: Float64Array;
}

/** The field amplitude j₀(k|x - center|), which scatters nothing. */
export interface StandingWave {
  readonly center: Vec3;
  readonly amplitude: Complex;
}

/** What the layers on one body mean, in one solution. It needs no geometry, so it can be stored. */
export interface Representation {
  /** The key under which `catalogue.ts` restores it. */
  readonly kind: string;
  readonly standingWave?: StandingWave;
  /** The part of the incident field at a node that the layers do not answer. */
  readonly takenOff?: (grid: Grid, node: number, kernel: Kernel) => Complex;
  /**
   * Writes the values at the nodes of one patch. Absent where the layers do not hold them: the wall
   * is then soft, and its flux must come from the field above it.
   */
  readonly writeWall?: (
    wall: WallValues,
    grid: Grid,
    patch: number,
    layers: Layers,
    kernel: Kernel,
  ) => void;
}

/** A formulation at work on one body, at any frequency. */
export interface BodyFormulation {
  /** The user's choice that gives it, as plain data. */
  readonly choice: object;
  /** The factor of the modelled error at a crease, in `mesh/first-mesh.ts`. */
  readonly creaseConstant: number;
  /** Whether the equation holds only for an incident field with no source in the body. */
  readonly needsSourceFreeBody: boolean;
  /** What on this body is known to slow GMRES down, in words. */
  readonly difficulties: readonly string[];
  terms(element: Element, kernel: Kernel): Terms;
  /** Nothing if the surface alone is enough. `assumeThick` may skip any search of the geometry. */
  innerPoints(kernel: Kernel, assumeThick?: boolean): InnerPointRule | undefined;
  /** Makes its changes to the known terms of one excitation, and says what the layers will mean. */
  represent(known: KnownTerms, excitation: Excitation, kernel: Kernel): Representation;
}

/** One kind of formulation, as `catalogue.ts` lists it. */
export interface FormulationKind<Choice> {
  /** Checks what a user gave, and fills in the defaults. */
  check(given: Choice): Choice;
  bind(choice: Choice, iface: Interface): BodyFormulation;
  restore(standingWave?: StandingWave): Representation;
}
