import type { GmresResult } from '@scatterwave/gmres';
import type { Equation } from '../equation/equation.js';
import { type Forcing, scatteredLayers } from '../equation/forcing.js';
import { meshGrouping } from '../fields/groups.js';
import type { ScatteredField } from '../fields/outcome.js';
import { creaseAnglesOf } from '../mesh/creases.js';
import { bodyIndices } from '../mesh/element.js';
import type { Warning } from '../support/warning.js';

/** One excitation after GMRES. */
export interface Solved {
  readonly forcing: Forcing;
  readonly result: GmresResult;
  readonly field: ScatteredField;
  /** What makes the result wrong, however well it is resolved. */
  readonly faults: readonly Warning[];
  /** The far field's error from stopping GMRES where it did. */
  readonly iterationError: number;
}

/** Whether more work on a solution could make it right. */
export const isSound = ({ result, faults }: Solved): boolean =>
  result.converged && faults.length === 0;

/** Of a list that follows a batch, the entries of the sound solutions; all, if there is none. */
export const thatCount = <T>(solved: readonly Solved[], list: readonly T[]): readonly T[] =>
  solved.some(isSound) ? list.filter((_, i) => isSound(solved[i])) : list;

/** The field of an unknown `x`, apart from the equation that it solves. */
export function scatteredField(
  equation: Equation,
  forcing: Forcing,
  x: Float64Array,
): ScatteredField {
  const { mesh, grid, numerics, model } = equation;
  return {
    ...{ grid, numerics, kernel: model.kernel, tolerance: model.settings.tolerance },
    bodies: forcing.representations,
    kernels: model.kernels,
    sides: model.problem.interfaces.map(({ body, region, behind }) => ({ body, region, behind })),
    incident: forcing.excitation.incident,
    bodyOfPatch: bodyIndices(mesh, model.problem),
    groups: meshGrouping(mesh, model.problem),
    creaseAngles: creaseAnglesOf(mesh),
    layers: scatteredLayers(equation, forcing, x),
  };
}
