import { bandwidthOf, sphereRule } from '../potentials/directions.js';
import { fieldIn, isCustom } from '../problem/incident.js';
import { impedanceOf } from '../problem/region.js';
import { modulus } from '../support/complex.js';
import type { TaskOptions } from '../support/task.js';
import { farFieldOf } from './far-field.js';
import { type Outcome, sideOf } from './outcome.js';
import { wallField } from './wall.js';

/** Time-averaged powers. Pressures and velocities are amplitudes, not rms values. */
export interface Power {
  /** In W: what the scattered or radiated field carries to infinity. 0 in a room. */
  readonly radiated: number;
  /**
   * In W: the net flow out through the surface. It is negative where walls absorb. With no incident
   * field it equals `radiated`, and is taken from that if it is under 1% of the flow to and fro.
   */
  readonly surface: number;
  /** In m², under a plane wave when no wall moves: `radiated` over the incident intensity. */
  readonly scatteringCrossSection?: number;
  /** Likewise, from `surface`. */
  readonly absorptionCrossSection?: number;
  /** The sum of the other two. */
  readonly extinctionCrossSection?: number;
}

/** Small bodies far apart, or far from the plane, have more fringes than could be counted. */
const MOST_DIRECTIONS = 2 ** 20;
/** Where the walls exchange this many times the power that they radiate, the net flow is lost in the error. */
const MOST_REACTIVE = 100;

/** ½ Re ∫ u v* dS, and ½ ∫ |u v| dS. */
function flowThroughSurface(outcome: Outcome) {
  const { pressure: u, velocity: v } = wallField(outcome);
  let [net, gross] = [0, 0];
  const { grid, incident, kernels } = outcome;
  // A fluid passes on what enters it, which its own surface would show only to the tolerance of the incident flow.
  const hasInnerSource =
    typeof incident === 'object' && kernels.some((_, i) => i > 0 && fieldIn(i, incident));
  for (const patch of grid.patches.keys()) {
    const { region, behind } = sideOf(outcome, patch);
    if (hasInnerSource ? region > 0 : behind !== undefined) continue;
    for (let node = grid.offsets[patch]; node < grid.offsets[patch + 1]; node++) {
      const [re, im, weight] = [2 * node, 2 * node + 1, grid.weights[node]];
      net += (weight * (u[re] * v[re] + u[im] * v[im])) / 2;
      gross += (weight * Math.hypot(u[re], u[im]) * Math.hypot(v[re], v[im])) / 2;
    }
  }
  return { net, gross };
}

export async function powerOf(outcome: Outcome, task: TaskOptions): Promise<Power> {
  const { grid, kernel, incident, tolerance } = outcome;
  if (kernel.region.probes) return { radiated: 0, surface: flowThroughSurface(outcome).net };
  const impedance = impedanceOf(kernel.region);
  const kr = bandwidthOf(grid, kernel);
  // The far field's harmonics beyond this degree are below the tolerance.
  const degree = Math.ceil(kr + 1.8 * (-Math.log10(tolerance)) ** (2 / 3) * Math.cbrt(kr)) + 3;
  const { directions, weights } = sphereRule(degree, Math.max(MOST_DIRECTIONS, 8 * grid.size));
  const far = await farFieldOf(outcome, directions, task);
  const overSphere = weights.reduce(
    (sum, w, i) => sum + w * (far[2 * i] ** 2 + far[2 * i + 1] ** 2),
    0,
  );
  const radiated = overSphere / kernel.images.length / (2 * impedance);

  const { net, gross } = flowThroughSurface(outcome);
  const surface = !incident && gross > MOST_REACTIVE * radiated ? radiated : net;
  return withCrossSections({ radiated, surface }, incident, outcome.vibrates, impedance);
}

/** Adds the cross-sections, if the sound is that of a plane wave alone. */
export function withCrossSections(
  { radiated, surface }: Power,
  incident: Outcome['incident'],
  vibrates: boolean,
  impedance: number,
): Power {
  const isPlaneWave =
    typeof incident === 'object' && !isCustom(incident) && incident.kind === 'plane-wave';
  if (!isPlaneWave || vibrates || modulus(incident.amplitude) === 0) return { radiated, surface };
  const intensity = modulus(incident.amplitude) ** 2 / (2 * impedance);
  return {
    radiated,
    surface,
    scatteringCrossSection: radiated / intensity,
    absorptionCrossSection: 0 - surface / intensity,
    // Not by the optical theorem: a small body's forward far field is real but for a share of (ka)³.
    extinctionCrossSection: (radiated - surface) / intensity,
  };
}
