import { cutSurface, cylinder, revolution, sphere, transform } from '@scatterwave/geometry-patches';
import { relativeError } from '@scatterwave/test-fixtures';
import { describe, expect, it } from 'vitest';
import { createSolver, loadSolution, planeWave, pointSources } from '../../src/index.js';
import { ball, boxAt, DIRECTIONS, HARD_GROUND, RHO_C, withSolver } from '../support.js';

const LENGTH = 3;
const sunk = (length) =>
  transform(cylinder({ radius: 1, length }), { translate: [0, 0, length / 2 - LENGTH] });
const cut = (surface, normal) => cutSurface(surface, { point: [0, 0, 0], normal });
const solveFor = (options, incident, outputs) =>
  withSolver({ plane: HARD_GROUND, ...options }, (solver) => solver.solve(incident, { outputs }));

describe('a pipe in a baffle', () => {
  it.each([
    ['with a face in its mouth', sunk(LENGTH), undefined],
    ['that crosses the plane', sunk(LENGTH + 1), undefined],
    [
      'as a quarter with an open mouth',
      cut(cut(cut(sunk(LENGTH + 1), [0, 0, -1]), [1, 0, 0]), [0, -1, 0]),
      ['x', 'y'],
    ],
  ])('%s has the end correction of Norris and Sheng (1989)', async (_, surface, symmetry) => {
    const k = 0.005;
    const bodies = [
      { surface, interior: true, boundary: 'hard', groups: { bottom: { velocity: 1 } } },
    ];
    const solved = await solveFor({ bodies, symmetry, wavenumber: k, tolerance: 2e-4 }, undefined, {
      groups: true,
    });
    expect(solved.converged).toBe(true);
    const solution = await loadSolution(solved.save());
    const groups = await solution.groups();
    expect(groups.map(({ name }) => name).sort()).toEqual(['bottom', 'side']);
    const { pressure } = groups.find(({ name }) => name === 'bottom');
    const correction = Math.atan(-pressure.im / RHO_C) / k - LENGTH;
    expect(Math.abs(correction / 0.8216 - 1)).toBeLessThan(1e-3);
    const { inside, total } = await solution.field([
      [0, 0, -2.5],
      [2, 0, -1],
      [0, 0, 1],
      [0.3, 0, 0],
    ]);
    expect([...inside]).toEqual([0, 1, 0, 0]);
    expect(total[1] / (-RHO_C * k * (2.5 + 0.8216))).toBeCloseTo(1, 3);
    // All that the piston displaces comes out, into half of space.
    expect(relativeError(await solution.farField([0, 0, 1]), [0, (-k * RHO_C) / 2])).toBeLessThan(
      1e-3,
    );
  });
});

describe('a lined horn in a baffle, beside a ball', () => {
  const profile = [
    [0, -1],
    [0.2, -1],
    [0.7, 0],
    [0, 0],
  ];
  const horn = {
    surface: revolution({ profile }),
    interior: true,
    boundary: 'hard',
    groups: { 0: { impedance: 500 } },
  };
  const options = { bodies: [horn, ball('hard', [0.2, 0, 0.6], 0.3)], wavenumber: 5 };

  it('keeps the optical theorem', async () => {
    const solution = await solveFor(options, planeWave([0.6, 0, -0.8]), {});
    const [, specular] = await solution.farField([0.6, 0, 0.8]);
    expect(
      (4 * Math.PI * specular) / 5 / (await solution.power()).extinctionCrossSection,
    ).toBeCloseTo(1, 2);
  });

  it('keeps reciprocity between a point within and one in front', async () => {
    const [within, outside] = [
      [0.1, 0.05, -0.5],
      [-1, 0.5, 1],
    ];
    const hear = async (source, points) =>
      (await (await solveFor(options, pointSources([source]), { points })).field(points)).total;
    expect(relativeError(await hear(within, outside), await hear(outside, within))).toBeLessThan(
      2e-3,
    );
  });
});

it('two recesses with open mouths are those with faces there', async () => {
  const farFieldOf = async (height) => {
    const bodies = [-1, 1].map((x) => ({
      surface: boxAt([1, 0.6, 1], [x, 0, height]),
      interior: true,
      boundary: 'hard',
    }));
    return (
      await solveFor({ bodies, wavenumber: 3, tolerance: 1e-2 }, planeWave([0.6, 0, -0.8]), {})
    ).farField(DIRECTIONS);
  };
  const open = await farFieldOf(-0.5 + 1e-5);
  expect(relativeError(open, await farFieldOf(-0.5))).toBeLessThan(1e-2);
});

it.each([
  [sphere({ radius: 1, center: [0, 0, -2] }), 'hard', /does not reach the plane/],
  [sphere({ radius: 1, center: [0, 0, -1] }), 'hard', /only touches the plane/],
  [sunk(LENGTH), 'soft', /the plane is soft/],
  [
    revolution({
      profile: [
        [1, -1],
        [2, -1],
        [2, 1],
        [1, 1],
        [1, -1],
      ],
    }),
    'hard',
    /rim turns back at \(.*faces that fill the mouth/,
  ],
])('a recess with no answer is refused (%#)', (surface, boundary, message) => {
  const bodies = [{ surface, interior: true, boundary: 'hard' }];
  return expect(
    createSolver({ bodies, plane: { ...HARD_GROUND, boundary }, wavenumber: 1 }),
  ).rejects.toThrow(message);
});

it('a flange around a recess keeps its own condition', async () => {
  const ring = revolution({
    profile: [
      [0, -1],
      [0.5, -1],
      [0.5, 0],
      [1, 0],
      [1, 1],
      [0, 1],
    ],
  });
  const surface = { ...ring, patches: ring.patches.filter(({ group }) => group <= 2) };
  const bodies = [{ surface, interior: true, boundary: 'hard', groups: { 2: { velocity: 1 } } }];
  const solution = await solveFor({ bodies, wavenumber: 0.01, tolerance: 1e-2 }, undefined, {});
  expect(
    relativeError(await solution.farField([0, 0, 1]), [0, (-0.01 * RHO_C * 0.75) / 2]),
  ).toBeLessThan(1e-2);
});

it('a condition on the mouth is refused', () => {
  const bodies = [
    { surface: sunk(LENGTH), interior: true, boundary: 'hard', groups: { top: 'hard' } },
  ];
  return expect(createSolver({ bodies, plane: HARD_GROUND, wavenumber: 1 })).rejects.toThrow(
    /group top .* open mouth/,
  );
});
