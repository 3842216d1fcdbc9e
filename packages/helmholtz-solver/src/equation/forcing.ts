import type { Representation } from '../formulations/body-formulation.js';
import { omegaRho } from '../potentials/kernel.js';
import type { Layers } from '../potentials/layers.js';
import { velocityAt } from '../problem/condition.js';
import { type Excitation, fieldIn, type IncidentField, inFreeSpace } from '../problem/incident.js';
import { addMultiple, complex, ONE } from '../support/complex.js';
import type { TaskOptions } from '../support/task.js';
import type { Equation } from './equation.js';
import type { RegionRows } from './potentials.js';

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
  mesh.forEach(({ root: { condition, iface } }, element) => {
    if (!condition.velocity) return;
    const factor = complex(0, -omegaRho(model.kernels[iface.region]));
    const [start, end] = grid.offsets.subarray(element, element + 2);
    const [points, normals] = [grid.points, grid.normals].map((v) => v.slice(3 * start, 3 * end));
    const velocity = velocityAt(condition.velocity, points, normals);
    addMultiple(density.subarray(2 * start, 2 * end), factor, velocity);
  });
  return density;
}

async function incidentAtRows(
  whole: IncidentField | undefined,
  { kernel, rows, selection }: RegionRows,
) {
  const incident = fieldIn(kernel.region.index, whole);
  if (!incident) return new Float64Array(2 * selection.grid.size);
  // The rows add the images themselves, though in a plane of symmetry the field is its own image.
  const values = rows.collect(await inFreeSpace(incident, rows.points, kernel.wavenumber));
  return kernel.copies > 1 ? values.map((value) => value / kernel.copies) : values;
}

export async function createForcings(
  equation: Equation,
  excitations: readonly Excitation[],
  task: TaskOptions,
): Promise<Forcing[]> {
  const { mesh, grid, potential, model } = equation;
  const { kernels, problem, formulationOf } = model;
  const parts = [];
  for (const excitation of excitations) {
    const { incident, vibrates } = excitation;
    const [field] = await potential.byRegion(async (region) => [
      await incidentAtRows(incident, region),
    ]);
    let single = vibrates ? wallDensity(equation) : undefined;
    const known = { mesh, grid, field, single: () => (single ??= new Float64Array(field.length)) };
    const representations = problem.interfaces.map((iface) =>
      formulationOf(iface).represent(known, excitation, kernels[iface.region]),
    );
    parts.push({ excitation, field, single, representations });
  }
  const radiating = parts.filter(({ single }) => single);
  const radiated = await potential.applyToLayers(radiating, task);
  for (const [i, { field }] of radiating.entries()) addMultiple(field, ONE, radiated[i]);
  return parts.map(({ excitation, field, single, representations }) => {
    equation.addJump(field);
    for (const mean of equation.means) mean.addKnown(field, single, excitation.incident);
    return { excitation, rightHandSide: field.map((value) => -value), single, representations };
  });
}

/** The layers of the whole scattered field. */
export function scatteredLayers(equation: Equation, forcing: Forcing, x: Float64Array): Layers {
  const { single, double } = equation.layersOf(x);
  if (!single || !forcing.single) return { single: single ?? forcing.single, double };
  return { single: addMultiple(single, ONE, forcing.single), double };
}
