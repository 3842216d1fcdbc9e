import { layeredSphere, relativeError } from '@scatterwave/test-fixtures';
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
  [{ excitations: [{ pointSources: [[0, 0, 0]] }] }, /from the inlet alone/],
  [
    { excitations: [{ pointSources: [[1, 0, 0]] }], outputs: { groups: true } },
    /\[1, 0, 0\] is outside bodies\[0\]/,
  ],
  [{ plane: { point: [0, 0, -0.5], boundary: 'hard' }, outputs: { groups: true } }, /plane/],
  [withGroups({ 'z-': { velocity: 1 }, 'z+': { fluid: 'water' } }), /a fluid fills a whole body/],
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

test('a shell of bone around water gives its series, with the field inside it', async () => {
  const { solve, table, result } = workspace();
  const [water, bone] = [
    { soundSpeed: 1500, density: 1000 },
    { soundSpeed: 2800, density: 1850 },
  ];
  const points = [
    [0, 0, 2],
    [0, 0.9, 0],
    [0.3, 0, 0],
  ];
  const { status } = await solve({
    bodies: [
      { shape: 'sphere', radius: 0.8, boundary: { fluid: 'Water' } },
      { shape: 'sphere', radius: 1, boundary: { fluid: bone } },
    ],
    medium: 'water',
    wavenumber: 2,
    tolerance: 1e-2,
    excitations: [{ planeWave: [0, 0, 1] }],
    outputs: { points },
  });
  expect([status, result().warnings, result().runs[0].warnings]).toEqual([0, [], []]);
  const layers = [
    { radius: 1, fill: bone },
    { radius: 0.8, fill: water },
  ];
  const right = layeredSphere({ medium: water, wavenumber: 2, layers, direction: [0, 0, 1] }).total(
    points.flat(),
  );
  expect([...table('out', 'points.csv')('inside')]).toEqual([0, 1, 1]);
  expect(relativeError(table('out', 'points.csv')('total_re', 'total_im'), right)).toBeLessThan(
    1e-2,
  );
});

test('a recess from a file with no mouth radiates all that its floor displaces', async () => {
  const { solve, write, table } = workspace();
  write(
    'well.obj',
    cubeObj.replace(/\ng top.*/s, '').replace('g walls\nf 1 3 4 2', 'g floor\nf 1 3 4 2\ng walls'),
  );
  const well = {
    file: 'well.obj',
    translate: [0, 0, -1],
    interior: true,
    boundary: 'hard',
    groups: { floor: { velocity: 1 } },
  };
  const outputs = { farField: { directions: [[0, 0, 1]] } };
  const { status } = await solve({
    bodies: [well],
    plane: { boundary: 'hard' },
    wavenumber: 0.01,
    tolerance: 1e-2,
    outputs,
  });
  expect(status).toBe(0);
  expect(
    relativeError(table('out', 'far-field.csv')('re', 'im'), [0, (-0.01 * RHO_C) / (2 * Math.PI)]),
  ).toBeLessThan(1e-2);
});

test.each([[[0.3, 0.1, 0]], [[0, 0, 0]]])(
  'symmetry leaves the groups of a box as they are, with a source at %j',
  async (source) => {
    const { solve, table, read } = workspace();
    const job = {
      bodies: [{ shape: 'box', size: [1, 0.8, 0.6], interior: true, boundary: 'hard' }],
      wavenumber: 2,
      tolerance: 1e-2,
      excitations: [{ pointSources: [source] }],
    };
    const groupsOf = async (more) => {
      await solve({ ...job, ...more }, '--overwrite');
      const names = read('out', 'groups.csv')
        .split('\n')
        .map((row) => row.split(',')[3]);
      return { names, values: table('out', 'groups.csv')('area', 'pressure_re') };
    };
    const [whole, quarter] = [await groupsOf({}), await groupsOf({ symmetry: ['x', 'z'] })];
    expect(quarter.names).toEqual(whole.names);
    expect(relativeError(quarter.values, whole.values)).toBeLessThan(1e-2);
  },
);
