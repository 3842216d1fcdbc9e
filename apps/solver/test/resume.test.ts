import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, watch } from 'node:fs';
import { createRandom, mieSphere, relativeError } from '@scatterwave/test-fixtures';
import { describe, expect, test } from 'vitest';
import { cli, cubeObj, smallJob, workspace } from './helpers.js';

const WORK = 'unfinished.scatterwave';
const sweep = { ...smallJob, wavenumber: [1, 1.5, 2] };
const solveArguments = [
  'solve',
  'job.yaml',
  '--out',
  'out',
  '--threads',
  '1',
  '--checkpoint-seconds',
  '0',
];

/** Calls `act` when files whose names match have appeared in, or left, the work folder `count` times. */
function onWork(path, pattern, count, act) {
  mkdirSync(path('out', WORK), { recursive: true });
  let seen = 0;
  return watch(path('out', WORK), (event, name) => {
    if (event === 'rename' && pattern.test(name) && ++seen === count) act();
  }).on('error', () => {});
}

describe('earlier results', () => {
  test('are replaced only with --overwrite, which leaves other files alone', async () => {
    const { solve, write, read, path } = workspace();
    await solve({ ...smallJob, outputs: { points: [[0, 0, 2]] } });
    write('out/notes.csv', 'mine');
    const before = read('out', 'result.json');
    expect(await solve(smallJob)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('--overwrite'),
    });
    expect((await solve({ ...smallJob, tolerance: 0 }, '--overwrite')).status).toBe(2);
    expect(
      (await solve({ ...smallJob, plane: { point: [0, 0, 2], boundary: 'hard' } }, '--overwrite'))
        .status,
    ).toBe(2);
    expect(read('out', 'result.json')).toBe(before);

    expect((await solve(smallJob, '--overwrite')).status).toBe(0);
    expect([existsSync(path('out', 'points.csv')), read('out', 'notes.csv')]).toEqual([
      false,
      'mine',
    ]);
  });

  test('an input with the name of a result is never replaced', async () => {
    const { solve, write, read, path } = workspace();
    mkdirSync(path('out'));
    write('out/points.csv', '0,0,2\n');
    const { status, stderr } = await solve(
      { ...smallJob, outputs: { points: { file: 'out/points.csv' } } },
      '--overwrite',
    );
    expect([status, stderr]).toEqual([2, expect.stringContaining('is an input of the job')]);
    expect([readdirSync(path('out')), read('out', 'points.csv')]).toEqual([
      ['points.csv'],
      '0,0,2\n',
    ]);
  });

  test('--resume leaves a finished job as it is, and refuses a changed one', async () => {
    const { solve, write, read } = workspace();
    const job = { ...smallJob, outputs: { points: { file: 'at.csv' } } };
    write('at.csv', '0,0,2\n');
    await solve(job, '--resume');
    const before = read('out', 'result.json');
    expect((await solve(job, '--resume')).status).toBe(0);
    expect((await solve({ ...job, wavenumber: 2 }, '--resume')).stderr).toContain(
      'wavenumber was 1 and is now 2',
    );
    write('at.csv', '0,0,3\n');
    expect(await solve(job, '--resume')).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('contents of at.csv'),
    });
    expect(read('out', 'result.json')).toBe(before);
  });

  test('--reuse gives new outputs with no new solve, for the same problem only', async () => {
    const { solve, run, write, path, result, table } = workspace();
    await solve(smallJob);
    const again = (job, out) =>
      run(['solve', write('more.yaml', job), '--out', path(out), '--reuse', path('out')]);
    const excitations = [{ planeWave: [1, 0, 0] }, ...smallJob.excitations];
    expect(
      (await again({ ...smallJob, excitations, outputs: { points: [[0, 1, 2]] } }, 'more')).status,
    ).toBe(0);
    expect(result('more').runs.map(({ seconds }) => seconds.solve > 0)).toEqual([true, false]);
    const exact = excitations.flatMap((incident) => [
      ...mieSphere({ wavenumber: 1, boundary: 'soft', incident }).total([0, 1, 2]),
    ]);
    expect(relativeError(table('more', 'points.csv')('total_re', 'total_im'), exact)).toBeLessThan(
      1e-2,
    );

    write('cube.obj', cubeObj);
    const other = await again(
      { ...smallJob, bodies: [{ file: 'cube.obj', boundary: 'soft' }] },
      'other',
    );
    expect(other).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('for another problem'),
    });
    write('out/solution.sws', readFileSync(path('out', 'solution.sws')).subarray(0, 100));
    expect((await again(smallJob, 'cut')).status).toBe(2);
  });
});

describe.skipIf(process.platform === 'win32')('long runs', () => {
  test('a run killed at random moments resumes to the uninterrupted result', async () => {
    const { start, write, path, table, result, run } = workspace();
    await run(['solve', write('job.yaml', sweep), '--out', path('whole')]);
    const random = createRandom(5);
    let [kills, status] = [0, null];
    while (status === null) {
      const { child, ended } = start([...solveArguments, '--resume']);
      // The moments are counted in file events, so that they fall inside the run on any machine.
      const moment = kills < 4 ? 6 + Math.floor(30 * random()) : 0;
      const watcher = onWork(path, /./, moment, () => child.kill('SIGKILL'));
      ({ status } = await ended);
      watcher.close();
      if (status === null) kills++;
      // Whatever is visible is whole.
      if (existsSync(path('out', 'result.json'))) expect(result().runs.length).toBeGreaterThan(0);
      if (existsSync(path('out', 'far-field.csv')))
        expect(table('out', 'far-field.csv')('ts_db').length % 12).toBe(0);
    }
    expect([status, kills > 1]).toEqual([0, true]);
    const [resumed, whole] = [table('out', 'far-field.csv'), table('whole', 'far-field.csv')];
    expect(resumed('frequency', 'dx')).toEqual(whole('frequency', 'dx'));
    expect(relativeError(resumed('re', 'im'), whole('re', 'im'))).toBeLessThan(sweep.tolerance);
    const directions = whole('dx', 'dy', 'dz').subarray(0, 36);
    const exact = sweep.wavenumber.flatMap((wavenumber) => [
      ...mieSphere({ wavenumber, boundary: 'soft', incident: sweep.excitations[0] }).farField(
        directions,
      ),
    ]);
    expect(relativeError(resumed('re', 'im'), exact)).toBeLessThan(sweep.tolerance);
    expect(readdirSync(path('out')).sort()).toEqual(readdirSync(path('whole')).sort());
  });

  test('Ctrl-C in mid-solve keeps a checkpoint, and a second run is kept out meanwhile', async () => {
    const { start, write, path, solve, result } = workspace();
    const job = { ...smallJob, wavenumber: 2, gmres: { tolerance: 1e-12 } };
    write('job.yaml', job);
    const { child, ended } = start(solveArguments);
    const watcher = await new Promise((resolve) => {
      const watching = onWork(
        path,
        /checkpoint$/,
        2,
        () => child.kill('SIGSTOP') && resolve(watching),
      );
    });
    watcher.close();
    const intruder = await solve(job, '--resume');
    child.kill('SIGINT');
    child.kill('SIGCONT');
    expect(intruder).toMatchObject({ status: 2, stderr: expect.stringContaining('Another run') });
    expect(await ended).toMatchObject({
      status: 1,
      stderr: expect.stringMatching(/Interrupted.*--resume/),
    });

    expect((await solve(job)).stderr).toContain('an unfinished run');
    expect((await solve({ ...job, wavenumber: 5 }, '--resume')).status).toBe(2);
    cpSync(path('out'), path('damaged'), { recursive: true });
    const resumed = await solve(job, '--resume');
    expect(resumed).toMatchObject({
      status: 0,
      stderr: expect.stringContaining('from a checkpoint'),
    });
    expect(resumed.stderr).not.toContain('starts again');
    expect(result().runs[0].residual).toBeLessThanOrEqual(1e-12);

    const checkpoint = readdirSync(path('damaged', WORK)).find((name) =>
      name.endsWith('checkpoint'),
    );
    write(`damaged/${WORK}/${checkpoint}`, 'nonsense');
    const again = await solve(job, '--resume', '--out', path('damaged'));
    expect(again).toMatchObject({ status: 0, stderr: expect.stringContaining('starts again') });
  });

  test('a write that fails, as on a full disk, loses no solve', async () => {
    const { start, write, path, solve, result } = workspace();
    const job = { ...smallJob, outputs: { farField: { grid: [100, 100] } } };
    write('job.yaml', job);
    const limited = [
      'sh',
      '-c',
      'trap "" XFSZ; ulimit -f 600; exec "$@"',
      'sh',
      process.execPath,
      cli,
    ];
    const { status, stderr } = await start(solveArguments, limited).ended;
    expect([status, stderr]).toEqual([1, expect.stringMatching(/Cannot write .*--resume/)]);
    expect(readdirSync(path('out'))).toEqual([WORK]);

    expect((await solve(job, '--resume')).status).toBe(0);
    expect(result().runs[0].seconds.setup).toBe(0);
  });
});
