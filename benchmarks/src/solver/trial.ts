import type { Solution } from '@scatterwave/helmholtz-solver';
import { fibonacciDirections } from '@scatterwave/test-fixtures';

/** One solve beside a reference for it. Errors are relative, in l2. */
export interface Measurement {
  readonly tolerance: number;
  readonly solution: Solution;
  readonly farError: number;
  /** Of the scattered field at points on, or a millionth of the size from, the surface. */
  readonly surfaceError: number;
}

/** A problem, solved at one or more tolerances. */
export interface Trial {
  readonly name: string;
  run(threads: number): AsyncIterable<Measurement>;
}

export const DIRECTIONS = fibonacciDirections(4000);
/** Along no axis of symmetry. */
export const INCIDENCE = [0.36, 0.48, 0.8] as const;
/** ρc of the solver's default medium. */
export const AIR_IMPEDANCE = 1.21 * 343;
