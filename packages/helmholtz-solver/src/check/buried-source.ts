import type { Grid } from '@scatterwave/rp-quadrature';
import type { Equation } from '../equation/equation.js';
import { withGridOrders } from '../mesh/orders.js';
import { bandwidthOf, normDirections } from '../potentials/directions.js';
import { farFields } from '../potentials/far-field.js';
import { evaluateIncident, kernelOf } from '../potentials/kernel.js';
import { type IncidentField, isCustom } from '../problem/incident.js';
import { MAX_ORDER } from '../problem/settings.js';
import { minus, rmsOf } from '../support/complex.js';
import type { TaskOptions } from '../support/task.js';
import type { Warning } from '../support/warning.js';

/** The step of the normal derivative, in node spacings. */
const DERIVATIVE_STEP = 0.01;
/** A monopole inside radiates about half of what the surface values could; a field with no source, nothing. */
const LEAST_LEAK = 0.05;
/** Added to k, over the scene's size, so that rounding does not pass for a source as k tends to 0. */
const LEAST_SLOPE = 1e-3;
/** The most directions over which the leak's rms is taken. */
const LEAK_DIRECTIONS = 200;
/** A leak that changes by more than this share on twice the nodes is a source outside, which the mesh misses. */
const UNRESOLVED = 0.3;
/** Of the leak's far field. */
const LEAK_ACCURACY = 1e-3;

/** The far field of D[u] - S[∂u/∂n] on a grid of the equation's elements, and the least that counts. */
async function leakOn(
  grid: Grid,
  { grid: own, model }: Equation,
  mustBeFree: readonly boolean[],
  incident: IncidentField,
  { signal }: TaskOptions,
) {
  const { wavenumber, region } = model.kernel;
  // The identity needs closed surfaces, and no other image.
  const mirrors = [...new Set(model.problem.interfaces.flatMap(({ joins }) => joins))];
  const open = kernelOf({ ...region, mirrors }, wavenumber);
  const steps = grid.weights.map((weight) => DERIVATIVE_STEP * Math.sqrt(weight));
  const shifted = (sign: number) =>
    evaluateIncident(
      incident,
      grid.points.map((x, i) => x + sign * steps[Math.floor(i / 3)] * grid.normals[i]),
      open,
    );
  const [above, below] = [await shifted(1), await shifted(-1)];
  const [single, double] = [0, 1].map(() => new Float64Array(2 * grid.size));
  const slope = wavenumber + LEAST_SLOPE / model.problem.size;
  let strength = 0;
  mustBeFree.forEach((counts, element) => {
    for (let i = 2 * grid.offsets[element]; counts && i < 2 * grid.offsets[element + 1]; i++) {
      single[i] = (below[i] - above[i]) / (2 * steps[i >> 1]);
      double[i] = (below[i] + above[i]) / 2;
      strength += grid.weights[i >> 1] * (Math.abs(single[i]) + slope * Math.abs(double[i]));
    }
  });
  const kr = bandwidthOf(own, open);
  const options = { ...model.settings.engine, signal, tolerance: LEAK_ACCURACY };
  const directions = normDirections(own, open, LEAK_DIRECTIONS);
  const [leak] = await farFields(grid, [{ single, double }], directions, open, options);
  return { leak, least: (LEAST_LEAK * strength) / (4 * Math.PI * Math.max(1, kr)) };
}

/**
 * Some equations hold only for an incident field with no source in the body. By Green's
 * identity D[u] - S[∂u/∂n] is then zero outside, and otherwise it is the field of those sources.
 */
export async function findBuriedSource(
  equation: Equation,
  incident: IncidentField | undefined,
  task: TaskOptions,
): Promise<Warning[]> {
  const { mesh, grid, model } = equation;
  const mustBeFree = mesh.map(
    ({ root: { iface } }) => iface.region === 0 && model.formulationOf(iface).needsSourceFreeBody,
  );
  if (!incident || !isCustom(incident) || !mustBeFree.includes(true)) return [];
  const { leak, least } = await leakOn(grid, equation, mustBeFree, incident, task);
  if (rmsOf(leak) <= least) return [];
  const finer = withGridOrders(grid, (order) => Math.min(2 * order, MAX_ORDER));
  const again = await leakOn(finer, equation, mustBeFree, incident, task);
  if (rmsOf(minus(again.leak, leak)) > UNRESOLVED * rmsOf(leak)) return [];
  const message =
    'The custom field has a source inside a body that is not wholly soft, or is no wave of this ' +
    'wavenumber, so the result is wrong. Move the source into the fluid, or give the wall a velocity.';
  return [{ code: 'SOURCE_INSIDE_BODY', message }];
}
