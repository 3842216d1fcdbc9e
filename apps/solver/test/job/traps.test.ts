import { expect, test } from 'vitest';
import { loadScene } from '../../src/job/scene.js';
import { smallJob, workspace } from '../helpers.js';

const inHertz = (frequency) => ({ wavenumber: undefined, frequency });

test.each([
  [{ medium: { soundSpeed: 1480 } }, ['ASSUMED_DENSITY']],
  [{ medium: { soundSpeed: 267 } }, ['ASSUMED_DENSITY']],
  [{ medium: { density: 998 } }, ['ASSUMED_SOUND_SPEED']],
  [{ medium: { density: 0.17 } }, ['ASSUMED_SOUND_SPEED']],
  [{ medium: { soundSpeed: 340 } }, []],
  [{ medium: { density: 1.18 } }, []],
  [{ medium: { soundSpeed: 1480, density: 1.21 } }, []],
  [{ medium: { soundSpeed: 343, density: 1000 } }, []],
  [{ medium: {} }, []],
  [{ medium: 'water' }, []],
  [{ wavenumber: [2.5, 0.3] }, ['SUSPICIOUS_SWEEP']],
  [inHertz([1000, 5]), ['SUSPICIOUS_SWEEP']],
  [{ wavenumber: [0.3, 2.5] }, []],
  [{ wavenumber: { from: 2.5, to: 0.3, count: 2 } }, []],
  [{ wavenumber: [0.16523, 0.18] }, []],
  [{ wavenumber: [2.5, 0.3, 0.1] }, []],
  [inHertz([1000, 4000]), []],
  [inHertz([2000, 1000]), []],
])('%j warns of %j', async (change, codes) => {
  const file = workspace().write('job.yaml', { ...smallJob, ...change });
  const { warnings } = await loadScene(file, new AbortController().signal);
  expect(warnings.map(({ code }) => code)).toEqual(codes);
});

test('each warning is said once, by solve and inspect, and is in the results', async () => {
  const { solve, run, path, read, result } = workspace();
  const solved = await solve(
    { ...smallJob, medium: { soundSpeed: 1480 }, wavenumber: [1, 0.3] },
    '--quiet',
  );
  const inspected = await run(['inspect', path('job.yaml'), '--json']);
  const expected = [
    {
      code: 'ASSUMED_DENSITY',
      message: expect.stringMatching(/1480 m\/s.*1\.21 kg.*Give the density/),
    },
    {
      code: 'SUSPICIOUS_SWEEP',
      message: expect.stringMatching(/not a complex.*write \[0\.3, 1\]/),
    },
  ];
  expect([solved.status, inspected.status]).toEqual([0, 0]);
  expect(result().warnings).toEqual(expect.arrayContaining(expected));
  expect(JSON.parse(inspected.stdout).warnings).toEqual(expected);
  for (const words of ['takes that of air', 'not a complex number']) {
    for (const { stderr } of [solved, inspected]) expect(stderr.split(words)).toHaveLength(2);
    expect(read('out', 'report.html')).toContain(words);
  }
});
