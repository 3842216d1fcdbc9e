// Sets of unit vectors, as x, y, z triples.
import { gaussPoint } from './gauss.js';
import { createRandom } from './random.js';

function fromAngles(count: number, angles: (i: number) => [polar: number, azimuth: number]) {
  const directions = new Float64Array(3 * count);
  for (let i = 0; i < count; i++) {
    const [polar, azimuth] = angles(i);
    directions[3 * i] = Math.sin(polar) * Math.cos(azimuth);
    directions[3 * i + 1] = Math.sin(polar) * Math.sin(azimuth);
    directions[3 * i + 2] = Math.cos(polar);
  }
  return directions;
}

/** Equal steps over [0, π] × [0, 2π], ends included, with the azimuth running fastest. */
export function directionGrid(nPolar: number, nAzimuth: number): Float64Array {
  return fromAngles(nPolar * nAzimuth, (i) => [
    (Math.PI * Math.floor(i / nAzimuth)) / (nPolar - 1),
    (2 * Math.PI * (i % nAzimuth)) / (nAzimuth - 1),
  ]);
}

/** Nearly even directions on a golden-angle spiral. */
export function fibonacciDirections(count: number): Float64Array {
  return fromAngles(count, (i) => [
    Math.acos(1 - (2 * i + 1) / count),
    i * Math.PI * (3 - Math.sqrt(5)),
  ]);
}

/** Seeded directions, uniform over the sphere. */
export function randomDirections(count: number, seed: number): Float64Array {
  const random = createRandom(seed);
  return fromAngles(count, () => [Math.acos(2 * random() - 1), 2 * Math.PI * random()]);
}

/** 2 order² directions with weights that integrate spherical harmonics of degree < 2 order. */
export function sphereQuadrature(order: number): {
  directions: Float64Array;
  weights: Float64Array;
} {
  const rings = Array.from({ length: order }, (_, i) => gaussPoint(order, i));
  const ringOf = (i: number) => rings[Math.floor(i / (2 * order))];
  const step = Math.PI / order;
  return {
    directions: fromAngles(2 * order * order, (i) => [
      Math.acos(ringOf(i).node),
      step * (i % (2 * order)),
    ]),
    weights: new Float64Array(2 * order * order).map((_, i) => step * ringOf(i).weight),
  };
}
