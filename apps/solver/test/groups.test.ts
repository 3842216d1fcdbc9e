// The keys of `groups`: YAML reads 01 as a number, but a mesh may have it as a name.
import { cpSync, readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { loadScene } from '../src/job/scene.js';
import { workspace } from './helpers.js';

/** A tetrahedron. Group 1 is its three right-angled faces, and group 2 the slanted one. */
const tetrahedron = (first, second) =>
  `v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\ng ${first}\nf 1 3 2\nf 1 2 4\nf 1 4 3\ng ${second}\nf 2 3 4\n`;
const AREAS = { 1: 1.5, 2: Math.sqrt(3) / 2 };

const jobWith = (groups) => `bodies:
  - file: part.obj
    boundary: hard
    groups: { ${groups} }
wavenumber: 0.01
tolerance: 1e-1
excitations: [{ planeWave: [0, 0, 1] }]
`;

/** The keys that the solver and result.json get, and the codes of the warnings. */
async function load(names, job, file = 'job.yaml') {
  const { write } = workspace();
  write('part.obj', tetrahedron(...names));
  const scene = await loadScene(write(file, job), new AbortController().signal);
  expect(scene.bodies.map(({ spec }) => spec)).toEqual(scene.job.bodies);
  return [scene.job.bodies.at(-1).groups, scene.warnings.map(({ code }) => code)];
}

describe('a key without quotes', () => {
  test.each([
    '010',
    '1.50',
    '1e3',
    '0x10',
    '0o7',
    '+3',
    '-0',
    '.inf',
    'true',
    'True',
    'null',
    '~',
    '12345678901234567890',
  ])('%s is the group of that name', async (key) => {
    expect(await load(['a', key], jobWith(`${key}: soft`))).toEqual([{ [key]: 'soft' }, []]);
  });

  test.each(['01', '1.0', '+1', '0x1', '1e0'])(
    '%s is a name before it is the number 1',
    async (key) => {
      expect(await load(['a', key], jobWith(`${key}: soft`))).toEqual([
        { [key]: 'soft' },
        ['AMBIGUOUS_GROUP'],
      ]);
      expect(await load(['a', 'b'], jobWith(`${key}: soft`))).toEqual([{ 1: 'soft' }, []]);
    },
  );

  test('is told from another that YAML reads alike', async () => {
    const [groups] = await load(['1.1', '1.10'], jobWith('1.1: soft, 1.10: hard'));
    expect(groups).toEqual({ 1.1: 'soft', '1.10': 'hard' });
    expect((await load(['a', '01'], jobWith('1: soft, 01: hard')))[0]).toEqual({
      1: 'soft',
      '01': 'hard',
    });
  });

  test('still finds the name that YAML makes of it', async () => {
    expect(await load(['a', 'true'], jobWith('TRUE: soft'))).toEqual([{ true: 'soft' }, []]);
    expect(await load(['a', '7'], jobWith('007: soft'))).toEqual([{ 7: 'soft' }, []]);
  });

  test('keeps its spelling through an alias and a merge', async () => {
    const second =
      '  - { file: part.obj, translate: [5, 0, 0], boundary: hard, groups: { <<: *g } }\nwave';
    const job = jobWith('007: soft').replace('groups:', 'groups: &g').replace('wave', second);
    expect(await load(['7', '007'], job)).toEqual([
      { '007': 'soft' },
      ['AMBIGUOUS_GROUP', 'AMBIGUOUS_GROUP'],
    ]);
  });
});

test('a padded key in quotes, as in JSON, is a name and nothing else', async () => {
  const bodies = [{ file: 'part.obj', boundary: 'hard', groups: { '01': { velocity: 1 } } }];
  const json = JSON.stringify({ bodies, wavenumber: 0.01 });
  expect(await load(['02', '01'], json, 'job.json')).toEqual([bodies[0].groups, []]);
  expect(await load(['02', '01'], jobWith('"01": soft'))).toEqual([{ '01': 'soft' }, []]);
  await expect(load(['a', 'b'], json, 'job.json')).rejects.toThrow('no group "01"');
});

test.each(['1', '"1"'])(
  "the key %s is in doubt if it is one group's name and another's number",
  async (key) => {
    expect(await load(['2', '1'], jobWith(`${key}: soft`))).toEqual([
      { 1: 'soft' },
      ['AMBIGUOUS_GROUP'],
    ]);
    expect(await load(['1', '2'], jobWith(`${key}: soft`))).toEqual([{ 1: 'soft' }, []]);
  },
);

test.each([
  ['03: soft', 'job.yaml:4:15: bodies[0] (part.obj) has no group "03"'],
  [
    '1: soft, 01: hard',
    'job.yaml:4:24: bodies[0] (part.obj) has the group a (1) twice, as 1 and as 01',
  ],
  ['1: soft, a: hard', 'has the group a (1) twice, as 1 and as a'],
  ['01: soft, 01: hard', '01 is given twice'],
])('{ %s } is refused as it is written', async (groups, message) => {
  await expect(load(['a', 'b'], jobWith(groups))).rejects.toThrow(message);
});

test('a name that a Gmsh file has lost is refused, with the reason', async () => {
  const { solve, write } = workspace();
  write(
    'box.msh',
    readFileSync(new URL('../../../packages/mesh-io/test/save-all.msh', import.meta.url)),
  );
  const bodies = [{ file: 'box.msh', boundary: 'hard', groups: { top: { velocity: 1 } } }];
  expect(await solve({ bodies, frequency: 100 })).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/no group "top".*-save_all/),
  });
});

test.each([
  [['02', '01'], '01', 2],
  [['a', 'b'], '01', 1],
  [['2', '1'], '1', 2],
])('among %j, the key %s makes group %i vibrate, in the stored job too', async (names, key, id) => {
  const { solve, run, write, path, result, table } = workspace();
  write('part.obj', tetrahedron(...names));
  const job = jobWith(`${key}: { velocity: 1 }`).replace(
    /excitations.*/,
    'outputs: { farField: { directions: [[0, 0, 1]] } }',
  );
  expect((await solve(job)).status).toBe(0);
  const stored = write('stored.json', JSON.stringify(result().job));
  expect((await run(['solve', stored, '--out', path('again'), '--threads', '1'])).status).toBe(0);
  for (const folder of ['out', 'again']) {
    // A source much smaller than the wavelength gives |f| = ρck v S / 4π.
    const amplitude = Math.hypot(...table(folder, 'far-field.csv')('re', 'im'));
    expect((4 * Math.PI * amplitude) / (1.21 * 343 * 0.01) / AREAS[id]).toBeCloseTo(1, 1);
  }
  expect((await solve(job, '--resume')).stderr).toContain('nothing to resume');
  await solve(job, '--out', path('more'), '--reuse', path('out'));
  expect(result('more').runs[0].seconds.solve).toBe(0);
});

describe('results of 6ede3f8, which took 01 for group 1,', () => {
  function withSaved(name) {
    const space = workspace();
    cpSync(new URL(`saved/6ede3f8/${name}`, import.meta.url), space.path('old'), {
      recursive: true,
    });
    const solve = (...flags) => space.run(['solve', space.path('old', 'job.yaml'), ...flags]);
    return {
      ...space,
      resume: () => solve('--out', space.path('old'), '--resume'),
      reuse: () => solve('--out', space.path('out'), '--reuse', space.path('old')),
    };
  }

  test('stay in use if that is the group of that name', async () => {
    const { resume, reuse, result } = withSaved('padded-in-order');
    expect([(await resume()).status, (await reuse()).status]).toEqual([0, 0]);
    expect(result().runs[0].seconds.solve).toBe(0);
  });

  test('are refused if it is another', async () => {
    const { resume, reuse } = withSaved('padded-swapped');
    for (const { status, stderr } of [await resume(), await reuse()]) {
      expect([status, stderr]).toEqual([2, expect.stringContaining('bodies[0].groups.1 was')]);
      expect(stderr).toMatch(
        /name of the group 01 \(2\).*also mean the group 02 \(1\).*"01" in quotes/,
      );
    }
  });
});
