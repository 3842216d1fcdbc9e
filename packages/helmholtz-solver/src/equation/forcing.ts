import type { Representation } from '../formulations/body-formulation.js';
import { omegaRho } from '../potentials/kernel.js';
import type { Layers } from '../potentials/layers.js';
import { velocityAt } from '../problem/condition.js';
import { type Excitation, inFreeSpace } from '../problem/incident.js';
import { addMultiple, complex, ONE } from '../support/complex.js';
import type { TaskOptions } from '../support/task.js';
import type { Equation } from './equation.js';

/** An excitation on one mesh. */
export interface Forcing {
  readonly excitation: Excitation;
  readonly rightHandSide: Float64Array;
  /** The part of the single-layer density that does not depend on the unknown. */
  readonly single?: Float64Array;
  /** One for each interface. */
  readonly representations: readonly Representation[];
}

/** -∂u/∂n = -iωρv on the walls that move. */
function wallDensity({ mesh, grid, model }: Equation) {
  if (!mesh.some(({ root }) => root.condition.velocity)) return undefined;
  const density = new Float64Array(2 * grid.size);
  const factor = complex(0, -omegaRho(model.kernel));
  mesh.forEach(({ root: { condition } }, element) => {
    if (!condition.velocity) return;
    const [start, end] = grid.offsets.subarray(element, element + 2);
    const [points, normals] = [grid.points, grid.normals].map((v) => v.slice(3 * start, 3 * end));
    const velocity = velocityAt(condition.velocity, points, normals);
    addMultiple(density.subarray(2 * start, 2 * end), factor, velocity);
  });
  return density;
}

export async function createForcings(
  equation: Equation,
  excitations: readonly Excitation[],
  task: TaskOptions,
): Promise<Forcing[]> {
  const { mesh, grid, potential, model } = equation;
  const { kernel, problem, formulationOf } = model;
  const parts = [];
  for (const excitation of excitations) {
    const { incident, vibrates } = excitation;
    // The rows add the images themselves, though in a plane of symmetry the field is its own image.
    const field = incident
      ? potential.rows.collect(
          await inFreeSpace(incident, potential.rows.points, kernel.wavenumber),
        )
      : new Float64Array(2 * grid.size);
    if (kernel.copies > 1) for (let i = 0; i < field.length; i++) field[i] /= kernel.copies;
    let single = vibrates ? wallDensity(equation) : undefined;
    const known = { mesh, grid, field, single: () => (single ??= new Float64Array(field.length)) };
    const representations = problem.interfaces.map((iface) =>
      formulationOf(iface).represent(known, excitation, kernel),
    );
    parts.push({ excitation, field, single, representations });
  }
  const radiating = parts.filter(({ single }) => single);
  const radiated = await potential.applyToLayers(radiating, task);
  for (const [i, { field }] of radiating.entries()) addMultiple(field, ONE, radiated[i]);
  return parts.map(({ excitation, field, single, representations }) => {
    equation.addJump(field);
    equation.mean?.addKnown(field, single, excitation.incident);
    return { excitation, rightHandSide: field.map((value) => -value), single, representations };
  });
}

/** The layers of the whole scattered field. */
export function scatteredLayers(equation: Equation, forcing: Forcing, x: Float64Array): Layers {
  const { single, double } = equation.potential.layersOf(x);
  if (!single || !forcing.single) return { single: single ?? forcing.single, double };
  return { single: addMultiple(single, ONE, forcing.single), double };
}
