import {
  box,
  cylinder,
  disc,
  flipPatch,
  mergeSurfaces,
  rectangle,
  sphere,
  transform,
} from '@scatterwave/geometry-patches';
import { mieSphere, relativeError } from '@scatterwave/test-fixtures';
import { describe, expect, it } from 'vitest';
import { createSolver, loadSolution, planeWave, pointSources } from '../../src/index.js';
import { boxAt, DIRECTIONS, HARD_GROUND, RHO_C, shell, withSolver } from '../support.js';

const DOWN = [0.48, 0.36, -0.8];
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const mirrored = (vector, normal) => vector.map((x, i) => x - 2 * dot(vector, normal) * normal[i]);
const plus = (a, sign, b) => a.map((x, i) => x + sign * b[i]);
/** The triples that lie on the side of `normal`. */
const above = (triples, normal) =>
  triples.filter((_, i) => dot(triples.subarray(i - (i % 3)), normal) > 0);
const turned = (surface) => transform(surface, { rotate: { axis: [0.3, -0.5, 0.8], angle: 1.1 } });
const solveFor = (options, incident, outputs?) =>
  withSolver(options, (solver) => solver.solve(incident, { outputs }));

describe('a body that meets the plane', () => {
  const normal = [2 / 7, 3 / 7, 6 / 7];
  it.each([
    ['hard', 'hard', 3, 1e-3],
    ['hard', 'soft', 3, 1e-3],
    ['soft', 'hard', 3, 1e-3],
    ['soft', 'soft', 3, 1e-3],
    ['hard', 'hard', 1e-3, 1e-3],
    ['hard', 'soft', 1e-3, 1e-3],
    ['hard', 'hard', 3, 1e-6],
    ['hard', 'soft', 3, 1e-6],
    ['soft', 'hard', 3, 1e-6],
    ['soft', 'soft', 3, 1e-6],
  ])(
    'a %s sphere half sunk in a %s plane gives the series at k = %f, to %f',
    async (boundary, ground, wavenumber, tolerance) => {
      const plane = { point: [0, 0, 0], normal, boundary: ground };
      const [directions, points] = [DIRECTIONS, shell(1.2)].map((all) => above(all, normal));
      const solution = await solveFor(
        {
          bodies: [{ surface: turned(sphere({ radius: 1 })), boundary }],
          plane,
          wavenumber,
          tolerance,
        },
        planeWave(DOWN),
        { points },
      );
      const [direct, image] = [DOWN, mirrored(DOWN, normal)].map((planeWave) =>
        mieSphere({ wavenumber, boundary, incident: { planeWave } }),
      );
      const sign = ground === 'hard' ? 1 : -1;
      expect(solution.converged).toBe(true);
      const far = plus(direct.farField(directions), sign, image.farField(directions));
      expect(relativeError(await solution.farField(directions), far)).toBeLessThan(tolerance);
      const near = plus(direct.scattered(points), sign, image.scattered(points));
      expect(relativeError(await solution.scattered(points), near)).toBeLessThan(tolerance);
      const { inside } = await solution.field([
        [0.1, 0.1, 0.05],
        [0, 0, -2],
        [0.4, 0.4, 0.4],
        [0, 0, 2],
      ]);
      expect([...inside]).toEqual([1, 1, 1, 0]);
    },
  );

  const standing = boxAt([1, 0.7, 0.6], [0, 0, 0.3]);
  it.each([
    ['stands on it', standing],
    [
      'is open there',
      {
        ...standing,
        patches: standing.patches.filter(({ coefficients }) => coefficients[2] > 1e-9),
      },
    ],
    ['crosses it', boxAt([1, 0.7, 1], [0, 0, 0.1])],
  ])('a box that %s is the box of twice its height', async (_, surface) => {
    const options = { wavenumber: 6, tolerance: 1e-3 };
    const half = await solveFor(
      { ...options, bodies: [{ surface, boundary: 'hard' }], plane: HARD_GROUND },
      planeWave(DOWN),
    );
    const [direct, image] = await withSolver(
      {
        ...options,
        tolerance: 3e-4,
        bodies: [{ surface: box({ size: [1, 0.7, 1.2] }), boundary: 'hard' }],
      },
      (solver) =>
        solver.solveMany([DOWN, mirrored(DOWN, [0, 0, 1])].map((wave) => planeWave(wave))),
    );
    const whole = plus(await direct.farField(DIRECTIONS), 1, await image.farField(DIRECTIONS));
    expect(half.converged).toBe(true);
    expect(relativeError(await half.farField(DIRECTIONS), whole)).toBeLessThan(1e-3);
    expect(half.unknowns).toBeLessThan(direct.unknowns / 2);
  });

  it.each([
    ['a sphere at a point', sphere({ radius: 1, center: [0, 0, 1] })],
    [
      'a cylinder along a line',
      transform(
        transform(cylinder({ radius: 0.5, length: 1 }), {
          rotate: { axis: [1, 0, 0], angle: Math.PI / 2 },
        }),
        { translate: [0, 0, 0.5] },
      ),
    ],
  ])('%s agrees with a tighter solve, and keeps the optical theorem', async (_, surface) => {
    const options = { bodies: [{ surface, boundary: 'hard' }], plane: HARD_GROUND, wavenumber: 2 };
    const [loose, tight] = [
      await solveFor({ ...options, tolerance: 1e-2 }, planeWave(DOWN), {}),
      await solveFor({ ...options, tolerance: 1e-3 }, planeWave(DOWN), {}),
    ];
    expect([loose.converged, tight.converged]).toEqual([true, true]);
    expect(
      relativeError(await loose.farField(DIRECTIONS), await tight.farField(DIRECTIONS)),
    ).toBeLessThan(1e-2);
    const [, specular] = await tight.farField(mirrored(DOWN, [0, 0, 1]));
    const { scatteringCrossSection } = await tight.power();
    expect(Math.abs((2 * Math.PI * specular) / scatteringCrossSection - 1)).toBeLessThan(3e-3);
  });
});

/** J₁(x) / x, by the trapezoidal rule on its integral. */
function jinc(x) {
  const angles = Array.from({ length: 200 }, (_, i) => (Math.PI * (i + 0.5)) / 200);
  return angles.reduce((sum, t) => sum + Math.cos(x * Math.cos(t)) * Math.sin(t) ** 2, 0) / 200;
}

describe('a flush part of the plane', () => {
  it.each([0.1, 1, 7, 30])('a piston gives its closed forms at ka = %f', async (k) => {
    const heights = [0, 0.01, 0.3, 1, 5];
    const points = heights.map((z) => [0, 0, z]);
    const directions = above(DIRECTIONS, [0, 0, 1]);
    const piston = { surface: disc({ radius: 1 }), boundary: { velocity: 1 } };
    const solution = await solveFor(
      { bodies: [piston], plane: HARD_GROUND, wavenumber: k, tolerance: 1e-4 },
      undefined,
      { points },
    );
    expect(solution.converged).toBe(true);
    const far = Array.from({ length: directions.length / 3 }, (_, i) => [
      0,
      -k * RHO_C * jinc(k * Math.hypot(directions[3 * i], directions[3 * i + 1])),
    ]);
    expect(relativeError(await solution.farField(directions), far.flat())).toBeLessThan(1e-4);
    const onAxis = heights.flatMap((z) =>
      [Math.cos, Math.sin].map((part) => RHO_C * (part(k * z) - part(k * Math.hypot(z, 1)))),
    );
    expect(relativeError((await solution.field(points)).total, onAxis)).toBeLessThan(1e-4);
    const power = (RHO_C * Math.PI * (1 - 2 * jinc(2 * k))) / 2;
    const { radiated, surface } = await solution.power();
    expect(Math.abs(radiated / power - 1)).toBeLessThan(2e-4);
    expect(Math.abs(surface / power - 1)).toBeLessThan(2e-4);
  });

  it('works in a tilted plane away from the origin, saved and loaded', async () => {
    const pose = (surface) => transform(turned(surface), { translate: [3, -2, 1] });
    const [normal] = [[0, 0, 1]].map((z) =>
      pose(transform(rectangle({ size: [1, 1] }), { translate: z }))
        .patches[0].coefficients.slice(0, 3)
        .map((x, i) => x - [3, -2, 1][i]),
    );
    const plane = { point: [3, -2, 1], normal: [...normal], boundary: 'hard' };
    const bodies = [{ surface: pose(disc({ radius: 1 })), boundary: { velocity: 1 } }];
    const solution = await loadSolution(
      (await solveFor({ bodies, plane, wavenumber: 2, tolerance: 1e-4 }, undefined)).save(),
    );
    const { total } = await solution.field([3, -2, 1]);
    expect(relativeError(total, [RHO_C * (1 - Math.cos(2)), -RHO_C * Math.sin(2)])).toBeLessThan(
      1e-4,
    );
  });

  it.each([
    ['an absorber', { impedance: [600, 300] }],
    ['a very weak absorber', { impedance: 1e7 }],
    ['a soft patch', 'soft'],
  ])('%s beside a raised part keeps the optical theorem', async (_, boundary) => {
    const patch = rectangle({ size: [1, 0.8] });
    const wall = boxAt([0.3, 0.8, 0.4], [0.65, 0, 0.2]);
    const flush = { surface: patch, boundary };
    for (const bodies of [[flush], [flush, { surface: wall, boundary: 'hard' }]]) {
      const solution = await solveFor(
        { bodies, plane: HARD_GROUND, wavenumber: 4, tolerance: 1e-3 },
        planeWave(DOWN),
        {},
      );
      expect(solution.converged).toBe(true);
      const [, specular] = await solution.farField(mirrored(DOWN, [0, 0, 1]));
      const { extinctionCrossSection } = await solution.power();
      expect(Math.abs((Math.PI * specular) / extinctionCrossSection - 1)).toBeLessThan(3e-3);
    }
  });

  it('is one body with the raised faces of its surface', async () => {
    const surface = mergeSurfaces([rectangle({ size: [1, 1] }), boxAt([1, 1, 1], [1, 0, 0.5])]);
    const solution = await solveFor(
      {
        bodies: [{ surface, boundary: { velocity: 1 } }],
        plane: HARD_GROUND,
        wavenumber: 1,
        tolerance: 1e-2,
      },
      undefined,
    );
    const { body } = await (await loadSolution(solution.save())).surfaceField();
    expect(new Set(body)).toEqual(new Set([0]));
    const { radiated, surface: flow } = await solution.power();
    expect(Math.abs(flow / radiated - 1)).toBeLessThan(2e-2);
  });
});

describe('no bodies', () => {
  it.each([[[]], [[{ surface: disc({ radius: 1 }), boundary: 'hard' }]]])(
    'give the incident field with its reflection',
    async (bodies) => {
      await withSolver({ bodies, plane: HARD_GROUND, wavenumber: 2 }, async (solver) => {
        const outputs = { points: [[4, 0, 1]], surface: true };
        const solution = await loadSolution(
          (await solver.solve(pointSources([[0, 0, 2]]), { outputs })).save(),
        );
        const { total, scattered, inside } = await solution.field([
          [4, 0, 1],
          [0, 0, -1],
        ]);
        const paths = [Math.hypot(4, 1), 5];
        const right = [Math.cos, Math.sin].map((part) =>
          paths.reduce((sum, r) => sum + part(2 * r) / r, 0),
        );
        expect(relativeError(total.subarray(0, 2), right)).toBeLessThan(1e-14);
        expect([scattered[0], scattered[1], ...inside]).toEqual([0, 0, 0, 1]);
        expect([...(await solution.farField([0, 0, 1]))]).toEqual([0, 0]);
        expect(await solution.power()).toEqual({ radiated: 0, surface: 0 });
        expect((await solution.surfaceField()).points).toHaveLength(0);
        expect((await solution.assess(outputs)).converged).toBe(true);
        expect([...(await solver.monostatic([0, 0, 1])).farField]).toEqual([0, 0]);
      });
    },
  );
});

describe('bad input at the plane', () => {
  const cube = boxAt([1, 1, 1], [0, 0, 0.5]);
  const piston = disc({ radius: 1 });
  it.each([
    [[sphere({ radius: 1, center: [0, 0, -2] })], 'hard', /wholly behind the plane, as at \(/],
    [
      [{ ...cube, patches: cube.patches.filter(({ coefficients }) => coefficients[0] < 0.49) }],
      'hard',
      /open at \(0\.5, .*no plane closes/,
    ],
    [[piston], 'soft', /soft plane at .*Only a hard plane/],
    [[{ ...piston, patches: piston.patches.map(flipPatch) }], 'hard', /No fluid meets/],
    [[piston, rectangle({ size: [1, 1] })], 'hard', /inside or on/],
    [[piston, cube], 'hard', /inside or on/],
  ])('is refused with its place (%#)', async (surfaces, boundary, message) => {
    const bodies = surfaces.map((surface) => ({ surface, boundary: { velocity: 1 } }));
    await expect(
      createSolver({ bodies, plane: { ...HARD_GROUND, boundary }, wavenumber: 1 }),
    ).rejects.toThrow(message);
  });
});
