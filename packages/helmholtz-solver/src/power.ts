import { complex, modulus, times } from './complex.js';
import { enclosingRadius, sphereRule } from './directions.js';
import { isCustom, type PlaneWave } from './incident.js';
import { farFields } from './layers.js';
import type { TaskOptions } from './options.js';
import type { Outcome } from './outcome.js';
import { nodalField } from './surface-field.js';

/** Time-averaged powers. Pressures and velocities are amplitudes, not rms values. */
export interface Power {
  /** In W: what the scattered or radiated field carries to infinity. */
  readonly radiated: number;
  /** In W: the net flow out through the surface. It is negative where walls absorb. */
  readonly surface: number;
  /** In m², under a plane wave when no wall moves: `radiated` over the incident intensity. */
  readonly scatteringCrossSection?: number;
  /** Likewise, from `surface`. */
  readonly absorptionCrossSection?: number;
  /** Likewise, from the forward far field. By the optical theorem it is the sum of the other two. */
  readonly extinctionCrossSection?: number;
}

/** The far field of an outcome at unit directions. */
export async function farFieldOf(
  outcome: Outcome,
  directions: Float64Array,
  task: TaskOptions,
): Promise<Float64Array> {
  if (directions.length === 0) return new Float64Array();
  const { grid, layers, space, engine, numerics, report } = outcome;
  // The evaluation must add nothing to the error that was estimated.
  const tolerance = Math.min(numerics.tolerances.sum / 10, report.errorEstimate / 2);
  const [field] = await farFields(grid, [layers], directions, space, {
    ...engine,
    ...task,
    tolerance,
  });
  return field;
}

async function extinction(
  outcome: Outcome,
  { direction, amplitude }: PlaneWave,
  task: TaskOptions,
) {
  // With a plane the far field is continued behind it, where it stands for the reflected direction.
  const [re, im] = await farFieldOf(outcome, Float64Array.from(direction), task);
  const forward = times(complex(re, im), complex(amplitude.re, -amplitude.im));
  return (4 * Math.PI * forward.im) / (outcome.space.wavenumber * modulus(amplitude) ** 2);
}

export async function powerOf(outcome: Outcome, task: TaskOptions): Promise<Power> {
  const { grid, space, incident, tolerance } = outcome;
  const impedance = space.medium.density * space.medium.soundSpeed;
  const kr = space.wavenumber * enclosingRadius(grid.points, space.mirror);
  // The far field's harmonics beyond this degree are below the tolerance.
  const degree = Math.ceil(kr + 1.8 * (-Math.log10(tolerance)) ** (2 / 3) * Math.cbrt(kr)) + 3;
  const { directions, weights } = sphereRule(degree);
  const far = await farFieldOf(outcome, directions, task);
  const overSphere = weights.reduce(
    (sum, w, i) => sum + w * (far[2 * i] ** 2 + far[2 * i + 1] ** 2),
    0,
  );
  const radiated = (space.mirror ? overSphere / 2 : overSphere) / (2 * impedance);

  const { pressure, velocity } = nodalField(outcome);
  const surface =
    pressure.reduce((sum, p, i) => sum + grid.weights[i >> 1] * p * velocity[i], 0) / 2;

  const isPlaneWave =
    typeof incident === 'object' && !isCustom(incident) && incident.kind === 'plane-wave';
  if (!isPlaneWave || outcome.vibrates || modulus(incident.amplitude) === 0)
    return { radiated, surface };
  const intensity = modulus(incident.amplitude) ** 2 / (2 * impedance);
  return {
    radiated,
    surface,
    scatteringCrossSection: radiated / intensity,
    absorptionCrossSection: 0 - surface / intensity,
    extinctionCrossSection: await extinction(outcome, incident, { signal: task.signal }),
  };
}
