import { describe, expect, test } from 'vitest';
import { seriesOf } from '../src/axisymmetric/series.js';
import { solveAxisymmetric } from '../src/axisymmetric/solve.js';
import { complex } from '../src/complex.js';
import { bottle, can, discus, knifeRing, spindle } from '../src/hard-jobs/profiles.js';
import { planeWave, turned } from '../src/hard-jobs/scene.js';
import { pulsatingSphere, relativeError } from '../src/index.js';

const flat = (values) => values.flatMap(({ re, im }) => [re, im]);
const farFields = (field) => flat([-1, -0.4, 0.3, 1].map((cosine) => field.farField(cosine)));
const source = (height) => ({ height, amplitude: complex(0.6, -0.8) });

describe('a sphere, against its series', () => {
  const places = [
    [0, 1.2],
    [0.6, 1],
    [1.0001, 0.2],
    [3, -20],
  ];
  const fields = (field) => flat(places.map((place) => field.scattered(place)));

  test.each([
    ['hard, at an interior resonance', 'hard', Math.PI, planeWave(1)],
    ['soft, at an interior resonance', 'soft', 4.493409457909064, planeWave(-1)],
    ['hard and tiny', 'hard', 0.01, planeWave(1)],
    ['lined, under a close source', { admittance: complex(0.4, -1.5) }, 2, source(1.3)],
    ['three wavelengths across', 'hard', 3 * Math.PI, source(-3)],
  ])('%s', (_, wall, wavenumber, incident) => {
    const problem = { bodies: [{ radius: 1, height: 0.2, wall }], wavenumber, sources: [incident] };
    const [solved, exact] = [solveAxisymmetric(problem, 2), seriesOf(problem)];
    expect(relativeError(farFields(solved), farFields(exact))).toBeLessThan(1e-7);
    expect(relativeError(fields(solved), fields(exact))).toBeLessThan(5e-7);
  });

  test('pulsating', () => {
    const flux = complex(2, 1);
    const bodies = [{ radius: 1, height: 0, wall: { flux } }];
    const solved = solveAxisymmetric({ bodies, wavenumber: 2, sources: [] }, 1);
    const exact = pulsatingSphere({ wavenumber: 2, normalDerivative: flux });
    expect(relativeError(flat([solved.farField(1)]), exact.farField([0, 0, 1]))).toBeLessThan(1e-8);
  });
});

test('the scattered field cancels that of a source inside one of two bodies', () => {
  const ring = turned(knifeRing(5, 0.19, 'in'), 'hard');
  const lined = turned(can(0.3, 0.6), 'hard');
  lined.walls = ['soft', { admittance: complex(1, 1) }, 'hard'];
  // This wavenumber is the can's lowest interior resonance.
  const wavenumber = Math.hypot(2.404825557695773 / 0.3, Math.PI / 0.6);
  const sources = [{ height: 0.25, amplitude: complex(1) }];
  const solved = solveAxisymmetric({ bodies: [ring, lined], wavenumber, sources }, 1);
  const places = [
    [0.31, 0],
    [0.305, 0],
    [0.3, 0.6],
    [1, 1],
  ];
  const exact = places.flatMap(([r, z]) => {
    const range = Math.hypot(r, z - 0.25);
    return [-Math.cos(wavenumber * range) / range, -Math.sin(wavenumber * range) / range];
  });
  const actual = flat(places.map((place) => solved.scattered(place)));
  expect(relativeError(actual, exact)).toBeLessThan(2e-6);
});

// The values are from another boundary element code, and good to about their last digit.
test.each([
  ['a discus', spindle(0.5, 0.05, 0.05), 'hard', 4, 1, 1, [0.4603, 0.40017]],
  ['a needle', spindle(0.002, 1, 1), 'soft', 3, 1, 1, [-0.151342, 0.017514]],
])('the far field of %s', (_, profile, wall, wavenumber, heading, cosine, right) => {
  const problem = { bodies: [turned(profile, wall)], wavenumber, sources: [planeWave(heading)] };
  const actual = flat([solveAxisymmetric(problem, 1).farField(cosine)]);
  expect(relativeError(actual, right)).toBeLessThan(1.5e-5);
});

test.each([
  [0.14, [0.0075584, -0.0043607]],
  [0.16523, [2.0885, 5.6965]],
  [0.18, [-0.057937, 0.014596]],
])('the far field of a bottle at k = %f', (wavenumber, right) => {
  const half = bottle({ wall: 0.1, depth: 0.8, neckRadius: 0.05, neckLength: 0.1 });
  const profile = half.map(([r, z]) => [2 * r, 2 * z - 0.8]);
  const problem = { bodies: [turned(profile, 'hard')], wavenumber, sources: [planeWave(-1)] };
  const actual = flat([solveAxisymmetric(problem, 1).farField(0)]);
  expect(relativeError(actual, right)).toBeLessThan(1.5e-5);
});

test('a body too large for the kernel is refused', () => {
  const problem = { bodies: [turned(discus(20, 0.5), 'hard')], wavenumber: 40, sources: [] };
  expect(() => solveAxisymmetric(problem, 0)).toThrow(/four wavelengths/);
});
