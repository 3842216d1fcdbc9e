import { velocityAt } from './boundary.js';
import { addScaled, type Complex, complex, modulus, ONE, times } from './complex.js';
import type { Equation } from './equation.js';
import { evaluateIncident, type IncidentField } from './incident.js';
import type { Layers } from './layers.js';
import type { TaskOptions } from './options.js';
import type { Problem, Solid } from './problem.js';
import { SMALL_BODY, type StandingWave, standingWaveAt } from './standing-wave.js';

/** What drives one solve. */
export interface Excitation {
  readonly incident?: IncidentField;
  /** Whether walls with a velocity move. */
  readonly vibrates: boolean;
}

/** An excitation on one mesh. */
export interface Load {
  readonly rightHandSide: Float64Array;
  /** The part of the single-layer density that does not depend on the unknown. */
  readonly single?: Float64Array;
  readonly standingWaves: ReadonlyMap<Solid, StandingWave>;
}

function isSmallAndStiff(solid: Solid, wavenumber: number): boolean {
  const size = wavenumber * solid.diameter;
  const isStiff = solid.conditions.every((c) => !c.soft && size * modulus(c.admittance) < 1);
  return size < SMALL_BODY && isStiff;
}

/** -∂u/∂n = -iωρv on the walls that move. */
function wallDensity({ mesh, grid }: Equation, { wavenumber, medium }: Problem) {
  if (!mesh.some(({ root }) => root.condition.velocity)) return undefined;
  const density = new Float64Array(2 * grid.size);
  const factor = complex(0, -wavenumber * medium.soundSpeed * medium.density);
  mesh.forEach(({ root: { condition } }, element) => {
    if (!condition.velocity) return;
    const [start, end] = grid.offsets.subarray(element, element + 2);
    const [points, normals] = [grid.points, grid.normals].map((v) => v.slice(3 * start, 3 * end));
    const velocity = velocityAt(condition.velocity, points, normals);
    addScaled(density.subarray(2 * start, 2 * end), factor, velocity);
  });
  return density;
}

function add(values: Float64Array, node: number, z: Complex): void {
  values[2 * node] += z.re;
  values[2 * node + 1] += z.im;
}

/** Takes the wave that matches the incident `field` on a small body off it, and adds its flux to `single`. */
function takeOffStandingWave(
  { mesh, grid, numerics: { wavenumber } }: Equation,
  solid: Solid,
  field: Float64Array,
  single: Float64Array,
): StandingWave {
  const forEachNode = (visit: (node: number, admittance: Complex) => void) => {
    mesh.forEach(({ root }, element) => {
      if (root.solid !== solid) return;
      for (let node = grid.offsets[element]; node < grid.offsets[element + 1]; node++) {
        visit(node, root.condition.admittance);
      }
    });
  };
  let [re, im, area] = [0, 0, 0];
  forEachNode((node) => {
    re += grid.weights[node] * field[2 * node];
    im += grid.weights[node] * field[2 * node + 1];
    area += grid.weights[node];
  });
  const amplitude = complex(re / area, im / area);
  forEachNode((node, admittance) => {
    const { value, flux } = standingWaveAt(solid.center, wavenumber, grid, node);
    const absorbed = times(complex(0, wavenumber * value), admittance);
    add(field, node, times(amplitude, complex(-value)));
    add(single, node, times(amplitude, complex(flux + absorbed.re, absorbed.im)));
  });
  return { center: solid.center, amplitude };
}

export async function createLoads(
  equation: Equation,
  problem: Problem,
  excitations: readonly Excitation[],
  task: TaskOptions,
): Promise<Load[]> {
  const { grid, rows } = equation;
  const { wavenumber } = problem;
  const small = problem.solids.filter((solid) => isSmallAndStiff(solid, wavenumber));
  const parts = [];
  for (const { incident, vibrates } of excitations) {
    // The rows add the image themselves.
    const values = await evaluateIncident(incident, rows.points ?? grid.points, { wavenumber });
    const field = rows.collect(values);
    let single = vibrates ? wallDensity(equation, problem) : undefined;
    const standingWaves = new Map<Solid, StandingWave>();
    for (const solid of incident ? small : []) {
      single ??= new Float64Array(2 * grid.size);
      standingWaves.set(solid, takeOffStandingWave(equation, solid, field, single));
    }
    parts.push({ field, single, standingWaves });
  }
  const densities = parts.flatMap(({ single }) => (single ? [single] : []));
  const radiated = await equation.singleLayerRows(densities, task);
  return parts.map(({ field, single, standingWaves }) => {
    if (single) addScaled(field, ONE, radiated[densities.indexOf(single)]);
    return { rightHandSide: equation.addJump(field).map((value) => -value), single, standingWaves };
  });
}

/** The layers of the whole scattered field. */
export function scatteredLayers(equation: Equation, load: Load, x: Float64Array): Layers {
  const { single, double } = equation.layersOf(x);
  if (!single || !load.single) return { single: single ?? load.single, double };
  return { single: addScaled(single, ONE, load.single), double };
}
