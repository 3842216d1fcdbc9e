import { sphere } from '@scatterwave/geometry-patches';
import { type Boundary, planeWave } from '@scatterwave/helmholtz-solver';
import {
  fibonacciDirections,
  mieSphere,
  oscillatingSphere,
  pulsatingSphere,
  relativeError,
} from '@scatterwave/test-fixtures';
import { solveOnce } from './comparison.js';
import { AIR_IMPEDANCE, DIRECTIONS, INCIDENCE, type Trial } from './trial.js';

interface Series {
  farField(directions: Float64Array): Float64Array;
  scattered(points: Float64Array): Float64Array;
}

const incident = { planeWave: INCIDENCE };
const admittance = { re: 0.5, im: 0.25 };
/** ∂u/∂n for a velocity of 1 m/s. */
const flux = (wavenumber: number) => ({ re: 0, im: wavenumber * AIR_IMPEDANCE });
const alongZ = (_: Float64Array, normals: Float64Array) =>
  new Float64Array((2 * normals.length) / 3).map((_, i) => (i % 2 ? 0 : normals[1.5 * i + 2]));

const KINDS: Record<string, [Boundary, (wavenumber: number) => Series]> = {
  soft: ['soft', (wavenumber) => mieSphere({ wavenumber, boundary: 'soft', incident })],
  hard: ['hard', (wavenumber) => mieSphere({ wavenumber, boundary: 'hard', incident })],
  lined: [
    { impedance: [1.6 * AIR_IMPEDANCE, -0.8 * AIR_IMPEDANCE] },
    (wavenumber) => mieSphere({ wavenumber, boundary: { admittance }, incident }),
  ],
  pulsating: [
    { velocity: 1 },
    (wavenumber) => pulsatingSphere({ wavenumber, normalDerivative: flux(wavenumber) }),
  ],
  oscillating: [
    { velocity: alongZ },
    (wavenumber) =>
      oscillatingSphere({ wavenumber, normalDerivative: flux(wavenumber), axis: [0, 0, 1] }),
  ],
};

/** The first interior Neumann resonance and the second Dirichlet one. The first is at 1 wavelength. */
const RESONANCES = [2.081575977818, 4.493409457909];
const NEAR = fibonacciDirections(500).map((x) => x * (1 + 1e-6));

function trial(kind: string, size: string, wavenumber: number, tolerance: number): Trial {
  const [boundary, seriesAt] = KINDS[kind];
  return {
    name: `sphere ${kind} ${size} ${tolerance.toExponential()}`,
    async *run(threads) {
      const bodies = [{ surface: sphere({ radius: 1 }), boundary }];
      const vibrates = typeof boundary === 'object' && 'velocity' in boundary;
      const solution = await solveOnce(
        { bodies, wavenumber, tolerance, threads },
        vibrates ? undefined : planeWave(INCIDENCE),
      );
      const series = seriesAt(wavenumber);
      yield {
        tolerance,
        solution,
        farError: relativeError(await solution.farField(DIRECTIONS), series.farField(DIRECTIONS)),
        surfaceError: relativeError(await solution.scattered(NEAR), series.scattered(NEAR)),
      };
    },
  };
}

/** Spheres against their series. */
export const sphereTrials: Trial[] = Object.keys(KINDS).flatMap((kind) => {
  const wavelengths = kind === 'soft' ? [0.01, 1, 4, 8, 16] : [0.001, 1, 4, 16];
  const sizes = [
    ...RESONANCES.map((ka) => [`ka=${ka.toFixed(4)}`, ka] as const),
    ...wavelengths.map((diameter) => [`${diameter}λ`, Math.PI * diameter] as const),
  ];
  return sizes.flatMap(([size, wavenumber]) => {
    const tight = kind !== 'soft' ? [1e-6] : wavenumber < 13 ? [1e-6, 1e-8] : [];
    return [1e-3, 1e-4, ...tight].map((tolerance) => trial(kind, size, wavenumber, tolerance));
  });
});
