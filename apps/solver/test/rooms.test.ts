import { relativeError } from '@scatterwave/test-fixtures';
import { expect, test } from 'vitest';
import { cubeObj, workspace } from './helpers.js';

const RHO_C = 1.21 * 343;
const pipe = {
  bodies: [
    {
      shape: 'box',
      size: [0.2, 0.2, 1],
      interior: true,
      boundary: 'hard',
      groups: { 'z-': { velocity: 1 }, 'z+': { impedance: RHO_C } },
    },
  ],
  wavenumber: [1, 4],
  tolerance: 1e-3,
  outputs: {
    transmissionLoss: { inlet: 'z-', outlet: 'z+' },
    groups: true,
    points: [
      [0, 0, 0],
      [1, 0, 0],
    ],
  },
};
const withGroups = (groups) => ({ ...pipe, bodies: [{ ...pipe.bodies[0], groups }] });

test('a straight pipe carries a plane wave and loses nothing, also from its saved solutions', async () => {
  const { solve, table, result, read, run, path } = workspace();
  expect((await solve({ ...pipe, symmetry: ['x'], interpolate: true })).status).toBe(0);
  expect(result().warnings.map(({ code }) => code)).toEqual(['NOT_INTERPOLATED']);
  expect(Math.max(...table('out', 'transmission-loss.csv')('loss_db').map(Math.abs))).toBeLessThan(
    0.02,
  );
  const rows = read('out', 'groups.csv')
    .split('\n')
    .filter((row) => row.includes(',z+,'));
  const outlet = rows.flatMap((row) => row.split(',').slice(4).map(Number));
  const right = [1, 4].flatMap((k) => {
    const [re, im] = [Math.cos(k), Math.sin(k)];
    return [0.04, RHO_C * re, RHO_C * im, -0.04 * re, -0.04 * im, -0.02 * RHO_C];
  });
  for (const [i, value] of outlet.entries()) expect(value / right[i]).toBeCloseTo(1, 2);
  expect(outlet).toHaveLength(12);
  const points = table('out', 'points.csv');
  expect([...points('inside')]).toEqual([0, 1, 0, 1]);
  const middle = points('total_re', 'total_im').subarray(0, 2);
  expect(relativeError(middle, [RHO_C * Math.cos(0.5), RHO_C * Math.sin(0.5)])).toBeLessThan(1e-3);

  await run(['solve', path('job.yaml'), '--reuse', path('out'), '--out', path('again')]);
  expect(result('again').runs.map(({ seconds }) => seconds.solve)).toEqual([0, 0]);
  expect(read('again', 'groups.csv')).toBe(read('out', 'groups.csv'));
});

test('a room from a file gives its groups by default, with their names as text, and fails on a resonance alone', async () => {
  const { solve, write, read, result } = workspace();
  write('room.obj', cubeObj.replace('g top', 'g =1+1,"top"'));
  const room = {
    file: 'room.obj',
    interior: true,
    boundary: { velocity: 1 },
    groups: { walls: 'hard' },
  };
  const { status } = await solve({ bodies: [room], wavenumber: [1, Math.PI], tolerance: 1e-2 });
  expect(status).not.toBe(0);
  expect(result().failures).toMatchObject([{ wavenumber: Math.PI, code: 'RESONANCE' }]);
  const [, pressure] = read('out', 'groups.csv').match(/,"'=1\+1,""top""",[^,]*,[^,]*,([^,]*)/);
  expect(pressure / (RHO_C / Math.tan(1))).toBeCloseTo(1, 2);
});

test.each([
  [{ outputs: { farField: { grid: [3, 3] } } }, /no far field/],
  [{ excitations: [{ planeWave: [0, 0, 1] }] }, /no plane wave can come in/],
  [{ excitations: [{ pointSources: [[1, 0, 0]] }] }, /\[1, 0, 0\] is outside bodies\[0\]/],
  [{ plane: { boundary: 'hard' } }, /Leave plane out/],
  [
    {
      bodies: [
        ...pipe.bodies,
        { shape: 'sphere', radius: 0.05, translate: [1, 0, 0], boundary: 'hard' },
      ],
    },
    /outside or on/,
  ],
  [{ outputs: { transmissionLoss: { inlet: 'z-', outlet: 'end' } } }, /no group "end"/],
  [{ outputs: { transmissionLoss: { inlet: 'x-', outlet: 'z+' } } }, /inlet x- does not move/],
  [withGroups({ 'z-': { velocity: 1 } }), /outlet z\+ absorbs nothing.*415\.03/],
  [{ bodies: [{ ...pipe.bodies[0], interior: false }] }, /needs a duct/],
])('a room with no answer is refused (%#)', async (change, message) => {
  const { status, stderr } = await workspace().solve({ ...pipe, ...change });
  expect([status, stderr]).toEqual([2, expect.stringMatching(message)]);
});

test('an outlet that reflects gets a warning', async () => {
  const { solve, result } = workspace();
  await solve({
    ...withGroups({ 'z-': { velocity: 1 }, 'z+': { impedance: 900 } }),
    wavenumber: 1,
    tolerance: 0.1,
  });
  expect(result().warnings.map(({ code }) => code)).toEqual(['REFLECTING_OUTLET']);
});
