// saved/6ede3f8 holds two folders as that release left them, but for their reports: a finished
// sweep, and one that Ctrl-C stopped in the solve at its second frequency.
import { cpSync, existsSync, readdirSync } from 'node:fs';
import { mieSphere, relativeError } from '@scatterwave/test-fixtures';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { workspace } from './helpers.js';

/** Sums may be in single precision, and their order depends on the processor. */
const ROUNDING = 1e-5;

/** A workspace with the saved folder as `old`, and again as `out` if that is to be resumed. */
function withSaved(name, ...copies) {
  const space = workspace();
  for (const copy of ['old', ...copies])
    cpSync(new URL(`saved/6ede3f8/${name}`, import.meta.url), space.path(copy), {
      recursive: true,
    });
  const solve = (job, ...flags) =>
    space.run(['solve', space.path(job), '--out', space.path('out'), '--threads', '1', ...flags]);
  return { ...space, solve };
}

describe('the finished results of 6ede3f8', () => {
  test('are reused with no solve, and give the same tables and powers', async () => {
    const { solve, path, result, table } = withSaved('finished');
    expect((await solve('old/job.yaml', '--reuse', path('old'))).status).toBe(0);
    const [now, then] = [result().runs, result('old').runs];
    expect(now.map(({ backend, seconds }) => [backend, seconds.setup, seconds.solve])).toEqual([
      [null, 0, 0],
      [null, 0, 0],
    ]);
    for (const [i, { unknowns, residualHistory, errorEstimate, power }] of then.entries()) {
      expect(now[i]).toMatchObject({ unknowns, residualHistory, converged: true });
      // It is now estimated for the job's own directions too.
      expect(now[i].errorEstimate / errorEstimate).toBeGreaterThanOrEqual(1);
      expect(now[i].errorEstimate / errorEstimate).toBeLessThan(1.5);
      for (const key of ['radiated', 'surface'])
        expect(relativeError([now[i].power[key]], [power[key]]), key).toBeLessThan(ROUNDING);
    }
    for (const file of ['far-field.csv', 'points.csv']) {
      for (const column of table('old', file).header.split(',')) {
        const [found, stored] = ['out', 'old'].map((folder) => [...table(folder, file)(column)]);
        expect(found.map(Number.isNaN), column).toEqual(stored.map(Number.isNaN));
        expect(
          relativeError(found.filter(Number.isFinite), stored.filter(Number.isFinite)),
          column,
        ).toBeLessThan(ROUNDING);
      }
    }
  });

  test.each([
    ['alone is solved', { farField: { grid: [5, 9] } }, 'far-field-f1-e0.vtu', [true, false]],
    [
      'is solved with one too coarse for the surface',
      { surface: true },
      'surface-f1-e0.vtu',
      [true, true],
    ],
  ])('are reused by a job with one more frequency, which %s', async (_, outputs, file, solved) => {
    const { solve, path, read, write, result } = withSaved('finished');
    const job = parse(read('old', 'job.yaml'));
    write('old/more.yaml', { ...job, frequency: [60, 160], outputs });
    expect((await solve('old/more.yaml', '--reuse', path('old'))).status).toBe(0);
    expect(result().runs.map(({ seconds }) => seconds.solve > 0)).toEqual(solved);
    expect(existsSync(path('out', file))).toBe(true);
  });

  test('hold a job that a new solve answers alike, to its tolerance', async () => {
    const { solve, write, result, table } = withSaved('finished');
    const { job } = result('old');
    write('old/stored.json', JSON.stringify(job));
    expect((await solve('old/stored.json')).status).toBe(0);
    const [found, stored] = ['out', 'old'].map((folder) => table(folder, 'far-field.csv'));
    expect(relativeError(found('re', 'im'), stored('re', 'im'))).toBeLessThan(job.tolerance);
  });

  test('are left as they are by --resume', async () => {
    const { solve, read } = withSaved('finished', 'out');
    expect(await solve('out/job.yaml', '--resume')).toMatchObject({
      status: 0,
      stderr: expect.stringContaining('nothing to resume'),
    });
    expect(read('out', 'result.json')).toBe(read('old', 'result.json'));
  });
});

test('a sweep that 6ede3f8 left in mid-solve goes on from there', async () => {
  const { solve, path, read, result, table } = withSaved('interrupted', 'out');
  const { status, stderr } = await solve('out/job.yaml', '--resume');
  expect([status, stderr]).toEqual([0, expect.stringContaining('from a checkpoint')]);
  expect(stderr).not.toContain('starts again');
  const { complete, runs, warnings } = result();
  expect([complete, runs.length]).toEqual([true, 6]);
  expect(warnings.map(({ code }) => code)).not.toContain('REPORT_INCOMPLETE');
  expect(readdirSync(path('out'))).toContain('report.html');
  expect(readdirSync(path('out'))).not.toContain('unfinished.scatterwave');

  // The first frequency is kept, down to its timings.
  expect(runs.slice(0, 2)).toMatchObject(result('old').runs);
  for (const file of ['far-field.csv', 'monostatic.csv', 'points.csv']) {
    for (const column of table('old', file).header.split(',')) {
      const kept = table('old', file)(column);
      expect(table('out', file)(column).subarray(0, kept.length), column).toEqual(kept);
    }
  }
  expect(read('out', 'far-field.csv').trimEnd().split('\n')).toHaveLength(1 + 3 * 6);

  // The second has the residuals of the checkpoint, and its next step is from the stored iterate.
  const before = [1, 0.3028683702483814, 0.027006845527280533, 0.0005328518876726469];
  expect(runs[2].residualHistory.slice(0, 4)).toEqual(before);
  expect(runs[2].residualHistory[4]).toBeLessThan(before[3]);

  const scale = (1.21 * 343) / 650 ** 2;
  const boundary = { admittance: { re: 600 * scale, im: -250 * scale } };
  const [far, echo] = [table('out', 'far-field.csv'), table('out', 'monostatic.csv')];
  for (const [i, wavenumber] of [0.5, 1, 1.5].entries()) {
    const series = (planeWave) => mieSphere({ wavenumber, boundary, incident: { planeWave } });
    const exact = series([0.6, 0.8, 0]).farField(far('dx', 'dy', 'dz').subarray(0, 18));
    expect(relativeError(far('re', 'im').subarray(12 * i, 12 * i + 12), exact)).toBeLessThan(1e-2);
    const back = series([0, 0, -1]).farField([0, 0, 1]);
    expect(
      relativeError(echo('re', 'im').subarray(4 * i, 4 * i + 4), [...back, ...back]),
    ).toBeLessThan(1e-2);
  }
});
