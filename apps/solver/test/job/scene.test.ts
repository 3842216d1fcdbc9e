import { area, bounds, evaluatePatch } from '@scatterwave/geometry-patches';
import { describe, expect, test } from 'vitest';
import { loadScene } from '../../src/job/scene.js';
import { unusedSymmetry } from '../../src/job/symmetry.js';
import { cubeObj, smallJob, workspace } from '../helpers.js';

const { PI } = Math;
const plane = { boundary: 'hard' };
const hard = (keys) => ({ boundary: 'hard', ...keys });
const ball = (keys = {}) => hard({ shape: 'sphere', radius: 1, ...keys });
const block = (keys = {}) => hard({ shape: 'box', size: [2, 2, 2], ...keys });
/** The unit cube without its face in x = 0. */
const halfObj = cubeObj.replace('f 3 1 5 7\n', '');

function load(keys, files = {}) {
  const { write } = workspace();
  for (const [name, contents] of Object.entries(files)) write(name, contents);
  const job = typeof keys === 'string' ? keys : { ...smallJob, ...keys };
  return loadScene(write('job.yaml', job), new AbortController().signal);
}

describe('under symmetry', () => {
  test.each([
    ['a ball about the origin', ball(), PI, 4 * PI, 1],
    ['a ball turned at random', ball({ rotate: { axis: [1, 2, 3], angle: 40 } }), PI, 4 * PI, 1],
    ['a ball on the y axis', ball({ translate: [0, -3, 0] }), 2 * PI, 8 * PI, 2],
    ['a ball to one side', ball({ translate: [-2, 3, 0] }), 4 * PI, 16 * PI, 4],
    ['a box with a face in x = 0', block({ translate: [-1, 0, 0] }), 10, 40, 1],
  ])('%s has its share of the whole', async (_, body, share, whole, solids) => {
    const [placed] = (await load({ bodies: [body], symmetry: ['X', 'y'] })).bodies;
    expect(area(placed.surface)).toBeCloseTo(share, 7);
    expect(area(placed.whole)).toBeCloseTo(whole, 7);
    expect(placed.solids).toBe(solids);
  });

  test('a file is closed by the planes of the job, where the job has put it', async () => {
    const body = hard({
      file: 'half.obj',
      unit: 'cm',
      scale: [1, 2, 3],
      rotate: { axis: 'z', angle: 90 },
    });
    const keys = { bodies: [{ ...body, translate: [4, 0, -0.01] }], plane };
    await expect(load(keys, { 'half.obj': halfObj })).rejects.toThrow('"symmetry: [y]"');
    const [{ whole }] = (await load({ ...keys, symmetry: ['y'] }, { 'half.obj': halfObj })).bodies;
    const close = (values) => values.map((value) => expect.closeTo(value, 12));
    expect(bounds(whole)).toEqual({ min: close([3.98, -0.01, 0]), max: close([4, 0.01, 0.02]) });
    expect(area(whole)).toBeCloseTo(20e-4, 15);
  });

  test.each([
    [{ bodies: [ball({ translate: [0.01, 0, 0] })] }, /:3:5: .*not symmetric about it.*point \(/],
    [{ bodies: [block({ groups: { 'x+': 'soft' } })] }, /group x-.*image, the group x\+/],
    [{ bodies: [hard({ file: 'cube.obj', translate: [-0.5, 0, 0] })] }, /both sides.*x = 0/],
    [{ plane: { ...plane, normal: [1, 0, 1] } }, /x = 0 would not map the plane/],
    [
      { bodies: [ball({ translate: [2, 0, 0] }), ball({ translate: [-3, 0, 0] })] },
      /mirror images/,
    ],
    [
      { bodies: [ball({ translate: [2, 0, 0] })], excitations: [{ pointSources: [[-2, 0, 0]] }] },
      /is inside bodies\[0\] \(sphere\) or its mirror image/,
    ],
  ])('case %# is refused', async (keys, message) => {
    await expect(load({ ...keys, symmetry: ['x'] }, { 'cube.obj': cubeObj })).rejects.toThrow(
      message,
    );
  });

  test('sources are buried in a body on the ground, and not beside it or over a flush part', async () => {
    const bodies = [ball(), hard({ shape: 'disc', radius: 1, translate: [0, 3, 0] })];
    const job = (source) => ({
      bodies,
      plane,
      symmetry: ['x'],
      excitations: [{ pointSources: [source] }],
    });
    await expect(load(job([-0.1, 0, 1e-3]))).rejects.toThrow(/is inside bodies\[0\]/);
    for (const source of [
      [-0.8, 0.8, 1e-3],
      [-0.1, 3, 1e-3],
    ])
      await load(job(source));
  });
});

test.each([
  [[ball()], {}, ['x', 'y', 'z']],
  [[ball({ translate: [0, 0, 2] })], { plane, symmetry: ['x'] }, ['y']],
  [
    [block({ groups: { 'y+': { velocity: 1 }, 'y-': { velocity: [1, 0] }, 'z+': 'soft' } })],
    {},
    ['x', 'y'],
  ],
  [[ball({ translate: [2, 0, 1] }), ball({ translate: [-2, 0, 1] })], {}, ['x', 'y']],
  [[ball({ translate: [2, 0, 1] }), ball({ translate: [-2, 0, 1], boundary: 'soft' })], {}, ['y']],
  [
    [hard({ file: 'cube.obj', translate: [-0.5, -0.499, -0.5], groups: { top: 'soft' } })],
    {},
    ['x'],
  ],
])('the symmetry that job %# could use is found', async (bodies, keys, axes) => {
  const scene = await load({ bodies, ...keys }, { 'cube.obj': cubeObj });
  expect(unusedSymmetry(scene.bodies, scene.job)).toEqual(axes);
});

test('inspect says when a mesh is symmetric', async () => {
  const { run, write } = workspace();
  const centred = cubeObj.replace(/^v 0/gm, 'v -1');
  const { stdout } = await run(['inspect', write('cube.obj', centred)]);
  expect(stdout).toMatch(/symmetric about x = 0\n.*"symmetry: \[x\]"/);
});

describe('a flat shape', () => {
  const disc = hard({ shape: 'disc', radius: 2 });

  test('lies in the plane and faces the fluid', async () => {
    const turned = { ...disc, rotate: { axis: 'y', angle: 90.00001 }, translate: [5, 1, 1] };
    const wall = { ...plane, point: [5, 0, 0], normal: [-2, 0, 0] };
    const [{ surface, whole }] = (await load({ bodies: [turned], plane: wall })).bodies;
    expect(area(whole)).toBeCloseTo(4 * PI, 9);
    for (const patch of surface.patches) {
      const { point, normal } = evaluatePatch(patch, 0.9, -0.8);
      expect([point[0], normal[0]]).toEqual([expect.closeTo(5, 14), expect.closeTo(-1, 14)]);
    }
  });

  test.each([
    [{ bodies: [disc] }, /add "plane: \{ boundary: hard \}"/],
    [{ bodies: [{ ...disc, translate: [0, 0, 0.01] }], plane }, /translate it into the plane/],
    [{ bodies: [disc, hard({ shape: 'rectangle', size: [1, 9] })], plane }, /cross or touch/],
  ])('is refused in case %#', async (keys, message) => {
    await expect(load(keys)).rejects.toThrow(message);
  });
});

test('a number that two files use means the group of each, with a warning', async () => {
  const tetrahedron = (x) =>
    `$MeshFormat\n2.2 0 8\n$EndMeshFormat\n$Nodes\n4\n1 ${x} 0 0\n2 ${x + 1} 0 0\n3 ${x} 1 0\n4 ${x} 0 1\n$EndNodes\n` +
    '$Elements\n4\n1 2 2 1 1 1 3 2\n2 2 2 2 1 1 2 4\n3 2 2 2 1 1 4 3\n4 2 2 2 1 2 3 4\n$EndElements\n';
  const { bodies, warnings, inputs } = await load(
    { bodies: [hard({ file: ['a.msh', 'b.msh'], groups: { 1: 'soft' } })] },
    { 'a.msh': tetrahedron(0), 'b.msh': tetrahedron(2) },
  );
  expect(bodies[0].spec.groups).toEqual({ 'a:1': 'soft', 'b:1': 'soft' });
  expect(warnings.map(({ code }) => code)).toEqual(['AMBIGUOUS_GROUP']);
  expect(Object.keys(inputs)).toEqual(['a.msh', 'b.msh']);
});

test('omit takes a name as it is written', async () => {
  const padded = cubeObj.replace('walls', '02').replace('top', '01');
  const { bodies } = await load(
    'bodies: [{ file: c.obj, omit: [01], boundary: hard }]\nwavenumber: 1\n' +
      'plane: { point: [0, 0, 1], normal: [0, 0, -1], boundary: hard }\nexcitations: [{ planeWave: [0, 0, 1] }]',
    { 'c.obj': padded },
  );
  expect(area(bodies[0].surface)).toBeCloseTo(5, 12);
});

test('a job may have no bodies, unless it asks for what only they have', async () => {
  expect((await load({ bodies: undefined, plane })).bodies).toEqual([]);
  await expect(load({ bodies: [], outputs: { surface: true } })).rejects.toThrow(/needs a body/);
});

test('a mesh in millimetres that cannot fit as metres is refused with the unit to set', async () => {
  const files = { 'c.obj': cubeObj.replace(/^v .*/gm, (line) => line.replaceAll('1', '300')) };
  const job = (keys) => ({ bodies: [hard({ file: 'c.obj', ...keys })], wavenumber: 500 });
  await expect(load(job({}), files)).rejects.toThrow(/set "unit: mm": it is then 0.3 m.*too large/);
  for (const unit of ['mm', 'm']) await load(job({ unit }), files);
});

test.each([{ soundSpeed: 1400 }, { rho: 900 }, { boundary: { density: 900 } }])(
  '%j on a body is not sent to medium',
  async (keys) => {
    await expect(load({ bodies: [ball(keys)] })).rejects.toThrow(/Sound does not enter a body/);
  },
);

test('an arc lies in xy unless it says otherwise', async () => {
  const { job } = await load({ outputs: { farField: { arc: { count: 5 } } } });
  expect(job.outputs.farField).toEqual({ arc: { plane: 'xy', from: 0, to: 360, count: 5 } });
});

test.each([
  [{ base: 'soft' }, { 'body base': 'soft' }],
  [
    { wall: 'hard', body: 'soft' },
    { 'body base': 'soft', 'body wall': 'hard' },
  ],
  [
    { 'body base': 'hard', body: 'soft' },
    { 'body base': 'hard', 'body wall': 'soft' },
  ],
])('the words of a g line in %j mean their groups, the narrowest first', async (groups, meant) => {
  const named = cubeObj.replace('walls', 'body wall').replace('top', 'body base');
  const { bodies } = await load({ bodies: [hard({ file: 'c.obj', groups })] }, { 'c.obj': named });
  expect(bodies[0].spec.groups).toEqual(meant);
});
