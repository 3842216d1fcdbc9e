import type { Surface } from '@scatterwave/geometry-patches';

/** A unit of length. */
export type LengthUnit = 'm' | 'cm' | 'mm' | 'in' | 'ft';

/** Formats that this package reads by itself. */
export type MeshFormat =
  'msh' | 'stl' | 'ply' | 'obj' | 'go3' | 'g2' | 'nastran' | 'off' | 'vtk' | 'vtu' | 'mphtxt';

/** Formats that Gmsh turns into curved patches. */
export type CadFormat = 'step' | 'iges' | 'geo';

/** One kind of change that was made to the input. */
export interface Repair {
  readonly kind:
    | 'welded-vertices'
    | 'zero-area-faces'
    | 'duplicate-faces'
    | 'flipped-faces'
    | 'unmatched-edges'
    | 'overlapping-groups'
    | 'empty-groups'
    | 'filled-voids'
    | 'snapped-rims'
    | 'symmetry-caps'
    | 'coarse-mesh';
  /** How many vertices, faces, edges, groups or voids it touched. */
  readonly count: number;
  /** A sentence for the user. */
  readonly message: string;
}

/** A name for several groups together. Sets may overlap, which groups do not. */
export interface GroupSet {
  readonly name: string;
  readonly ids: readonly number[];
}

/** A surface that was read, repaired and found fit for solving. */
export interface Mesh {
  /** In metres, with its normals into the fluid. It is closed, but for openings that the planes close. */
  readonly surface: Surface;
  readonly format: MeshFormat | CadFormat | 'arrays';
  /** The unit of the input's coordinates. STEP and IGES models arrive in millimetres. */
  readonly unit: LengthUnit;
  readonly metresPerUnit: number;
  /** The number of faces after repair. */
  readonly elements: number;
  /** The number of separate solids, with their images in the symmetry planes. */
  readonly bodies: number;
  /** In square metres, before any placement and without mirror images. */
  readonly area: number;
  /** In cubic metres, likewise. */
  readonly volume: number;
  /** The words of an OBJ `g` line that has several, and COMSOL's selections. */
  readonly groupSets: readonly GroupSet[];
  readonly repairs: readonly Repair[];
}

/** How far a long call has come. */
export interface Progress {
  readonly stage: 'mesh' | 'read' | 'repair' | 'check';
  /** Of this stage, from 0 to 1. */
  readonly fraction: number;
}
