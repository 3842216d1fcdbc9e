import { existsSync, mkdirSync, readdirSync, readFileSync, watch } from 'node:fs';
import { mieSphere, relativeError } from '@scatterwave/test-fixtures';
import { describe, expect, onTestFinished, test } from 'vitest';
import { summarise } from '../src/commands/summary.js';
import { loadScene } from '../src/job/scene.js';
import { LocalLane } from '../src/lanes/local-lane.js';
import { MovingLane } from '../src/lanes/moving-lane.js';
import { countLanes, mostLanes, shareOf } from '../src/lanes/plan.js';
import { ResultFolder } from '../src/results/folder.js';
import { jobRecordOf, ResultStore } from '../src/results/store.js';
import { solverMemory } from '../src/run/estimate.js';
import { Forecast } from '../src/run/forecast.js';
import { wholeLane } from '../src/run/frequency.js';
import { Schedule } from '../src/run/schedule.js';
import { sweepOf } from '../src/run/solver-options.js';
import { runSweep } from '../src/run/sweep.js';
import { tasksOf } from '../src/run/tasks.js';
import { Terminal } from '../src/terminal/terminal.js';
import { smallJob, workspace } from './helpers.js';

const WORK = 'unfinished.scatterwave';
const range = (count) => Array.from({ length: count }, (_, i) => i);

/** The error of a folder's far-field.csv, whose rows must be in the order of the wavenumbers. */
function farFieldError(table, wavenumbers) {
  const directions = table('dx', 'dy', 'dz').subarray(0, 36);
  const incident = smallJob.excitations[0];
  const exact = wavenumbers.flatMap((wavenumber) => [
    ...mieSphere({ wavenumber, boundary: 'soft', incident }).farField(directions),
  ]);
  expect(table('re', 'im')).toHaveLength(exact.length);
  return relativeError(table('re', 'im'), exact);
}

describe('a schedule', () => {
  function deal(work, turns) {
    const schedule = new Schedule(range(work.length), work, [...new Set(turns)].sort());
    const dealt = {};
    for (const lane of turns) dealt[lane] = [...(dealt[lane] ?? []), schedule.take(lane)];
    return dealt;
  }

  test('starts each lane at the foot of an equal part of the work', () => {
    expect(deal(Array(6).fill(1), 'cbaabcc')).toEqual({
      a: [0, 1],
      b: [2, 3],
      c: [4, 5, undefined],
    });
    expect(deal([1, 1, 1, 1, 2, 2], 'abab')).toEqual({ a: [0, 1], b: [4, 5] });
    expect(deal([1, 1, 50], 'abc')).toEqual({ a: [0], b: [2], c: [1] });
  });

  test('sends a lane that has run out to meet another, and a further one between them', () => {
    expect(deal([...Array(8).fill(1), 8, 8], 'abcbbcc')).toEqual({
      a: [0],
      b: [8, 7, 6],
      c: [9, 3, 4],
    });
  });
});

describe('the number of lanes', () => {
  test('is bounded by the threads, the frequencies and the memory', () => {
    const settings = { threads: 3, memoryLimit: 8e9 };
    expect(mostLanes(settings, 40, 2e8)).toBe(3);
    expect(mostLanes(settings, 2, 2e8)).toBe(2);
    expect(mostLanes(settings, 40, 2.1e9)).toBe(1);
  });

  test('is one where the problem is large, or one frequency is most of the work', () => {
    expect(countLanes(2, 2, Array(40).fill(1e4))).toBe(2);
    expect(countLanes(2, 2, [...Array(39).fill(2e4), 1.5e5])).toBe(2);
    expect(countLanes(2, 2, Array(40).fill(5e5))).toBe(1);
    expect(countLanes(2, 2, [2e3, 2e3, 5e4])).toBe(1);
  });

  test('shares out all the threads and no more than the memory', () => {
    const shares = range(3).map((lane) => shareOf({ threads: 7, memoryLimit: 9e9 }, 3, lane));
    expect(shares).toEqual([2, 2, 3].map((threads) => ({ threads, bytes: 3e9 })));
  });
});

test('a forecast follows sizes that grow, and ignores a cold start and one slow solve', () => {
  const size = (frequency) => ({ frequency, unknowns: 1000 + 10 * frequency ** 2 });
  const secondsOf = (frequency) => (size(frequency).unknowns / 1000) ** 1.05;
  const forecast = new Forecast([size(1), size(40)]);
  expect(forecast.secondsAt([1])).toBeUndefined();
  for (const [i, delay] of [9, 0, 20, 0].entries())
    forecast.record({ ...size(i + 1), seconds: secondsOf(i + 1) + delay, isCold: i === 0 });
  const toCome = [5, 20, 40];
  forecast.secondsAt(toCome).forEach((seconds, i) => {
    expect(Math.abs(seconds / secondsOf(toCome[i]) - 1)).toBeLessThan(0.2);
  });
});

describe('two lanes', () => {
  /** A run whose second lane is on a thread of its own, and gets the upper frequencies. */
  async function open(
    job,
    { bytes = 2e9, reuse, out = 'out', space = workspace(), ...flags } = {},
  ) {
    const interruption = new AbortController();
    const { signal } = interruption;
    const scene = await loadScene(space.write('job.yaml', job), signal);
    const settings = { backend: 'auto', threads: 2, check: false, memoryLimit: 4e9, ...flags };
    const share = { threads: 1, bytes: typeof bytes === 'number' ? bytes : await bytes(scene) };
    const second = new MovingLane({ scene, settings, reuse }, share);
    onTestFinished(() => second.close());
    second.move();
    await expect.poll(() => second.isRemote, { timeout: 60_000 }).toBe(true);
    const both = [new LocalLane(scene, 'auto', share), second];
    const forecast = new Forecast([{ frequency: 1, unknowns: 1 }]);
    const lanes = {
      forecast,
      all: both,
      widest: wholeLane,
      widestTime: 1,
      expect() {},
      close() {},
    };
    const options = { earlier: 'overwrite', inputFiles: [] };
    const folder = await ResultFolder.open(space.path(out), jobRecordOf(scene), options);
    onTestFinished(() => folder.close());
    const tasks = tasksOf(scene);
    const store = new ResultStore(folder, scene, tasks.flat());
    const said = [];
    const output = { write: (text) => said.push(text) };
    const terminal = new Terminal(output, output);
    const sweep = sweepOf(scene, { threads: 1, memoryLimit: settings.memoryLimit });
    const control = { signal, onProgress: terminal.onProgress };
    const warn = (message) => said.push(message);
    const context = { scene, sweep, settings, store, terminal, control, warn, lanes };
    return { context, tasks, store, said, space, interruption };
  }

  test('serve one call after another, and their runs come out in the order of the job', async () => {
    const wavenumber = [1.5, 0.5, 2, 1];
    const { context, tasks, store, space } = await open({ ...smallJob, wavenumber });
    space.write('out/points.csv', 'of an earlier job');
    await runSweep(context, [tasks[0], tasks[1], [], []]);
    expect(tasks.map(([task]) => store.has(task))).toEqual([true, true, false, false]);
    await runSweep(context, tasks);
    expect((await store.publish()).runs.map((run) => run.wavenumber)).toEqual(wavenumber);
    expect(farFieldError(space.table('out', 'far-field.csv'), wavenumber)).toBeLessThan(1e-2);
    expect(existsSync(space.path('out', 'points.csv'))).toBe(false);

    const again = await open(
      { ...smallJob, wavenumber: [1, 2] },
      { reuse: space.path('out'), out: 'more', space },
    );
    await runSweep(again.context, again.tasks);
    const { runs } = await again.store.publish();
    expect(runs[1].seconds.solve).toBe(0);
  });

  test('count each moment once in the summary and the report', async () => {
    const { context, tasks, store, space } = await open({ ...smallJob, wavenumber: [1, 2] });
    const start = Date.now() / 1000;
    await runSweep(context, tasks);
    const end = Date.now() / 1000;
    for (const { seconds } of tasks.map(([task]) => store.runOf(task))) {
      expect(seconds.endedAt).toBeGreaterThan(start);
      expect(seconds.endedAt).toBeLessThanOrEqual(end);
    }
    // From 0 to 20 s, and from 10 to 30 s.
    for (const [i, [task]] of tasks.entries()) {
      store.runOf(task).seconds = { setup: 5, solve: 10, outputs: 5, endedAt: 20 + 10 * i };
    }
    expect(summarise(await store.publish(), 'out', [])).toContain('met, in 30 s');
    expect(readFileSync(space.path('out', 'report.html'), 'utf8')).toMatch(/"seconds":30[,}]/);
  });

  test('record failures in the order of the job, pass on warnings, and solve the rest', async () => {
    const job = { ...smallJob, wavenumber: [1e5, 2e5, 1], outputs: { points: [[0, 0, 0]] } };
    const { context, tasks, store, said } = await open(job);
    await runSweep(context, tasks);
    const { runs, failures } = await store.publish();
    expect(failures).toMatchObject(
      [1e5, 2e5].map((wavenumber) => ({ wavenumber, code: 'TOO_LARGE' })),
    );
    expect(failures[0].message).toContain('the limit is 4 GB');
    expect(runs).toHaveLength(1);

    const warned = await open({ ...job, wavenumber: [1, 2] });
    await runSweep(warned.context, warned.tasks);
    const count = (lines) => lines.filter((line) => line.includes('not in the fluid')).length;
    expect([count(said), count(warned.said)]).toEqual([1, 2]);
  });

  test('leave a frequency that must refine beyond its share to the whole memory', async () => {
    // A point on the edge of a box needs a finer mesh than the first.
    const bodies = [{ shape: 'box', size: [1, 1, 1], boundary: 'hard' }];
    const outputs = { points: [[0.5, 0.5, 0.5]] };
    const job = { ...smallJob, bodies, outputs, tolerance: 3e-3, wavenumber: [1, 1.01] };
    let first = { unknowns: Infinity, memoryBytes: 0 };
    const justEnough = async (scene) => {
      first = await sweepOf(scene, { memoryLimit: 1e6 }).estimate(1.01);
      return 1e9 - solverMemory(scene, 1e9) + 1.005 * first.memoryBytes;
    };
    const { context, tasks, store } = await open(job, { bytes: justEnough });
    await runSweep(context, tasks);
    for (const { converged, unknowns } of (await store.publish()).runs)
      expect([converged, unknowns > first.unknowns]).toEqual([true, true]);
  });

  test('stop in mid-solve when interrupted, and the second keeps a checkpoint to go on from', async () => {
    const job = { ...smallJob, wavenumber: [1, 2], gmres: { tolerance: 1e-12 } };
    const { context, tasks, store, said, space, interruption } = await open(job, {
      checkpointSeconds: 0,
    });
    const watcher = watch(space.path('out', WORK), (_, name) => {
      if (name === 'f1-e0+1.checkpoint') interruption.abort(new Error('Interrupted.'));
    });
    await expect(runSweep(context, tasks)).rejects.toThrow('Interrupted.');
    watcher.close();
    expect(store.has(tasks[1][0])).toBe(false);
    const { signal } = new AbortController();
    await runSweep({ ...context, control: { ...context.control, signal } }, tasks);
    await store.publish();
    expect(said.join()).toContain('from a checkpoint');
    expect(farFieldError(space.table('out', 'far-field.csv'), job.wavenumber)).toBeLessThan(1e-2);
  });

  test('stop together at a write that fails on the second', async () => {
    const { context, tasks, space } = await open({ ...smallJob, wavenumber: [1, 2] });
    await context.store.folder.own();
    mkdirSync(space.path('out', WORK, 'f1-e0.run.json.partial'));
    await expect(runSweep(context, tasks)).rejects.toMatchObject({ code: 'WRITE_FAILED' });
  });
});

test.skipIf(process.platform === 'win32')(
  'a sweep on two threads survives Ctrl-C and a kill, and says a warning once',
  async () => {
    const { start, write, path, table, result } = workspace();
    const wavenumber = range(10).map((i) => 1 + i / 10);
    const outputs = { ...smallJob.outputs, points: [[0, 0, 0]] };
    write('job.yaml', { ...smallJob, wavenumber, outputs });
    const command = ['solve', 'job.yaml', '--out', 'out', '--threads', '2', '--resume'];
    mkdirSync(path('out', WORK), { recursive: true });
    const finished = () =>
      readdirSync(path('out', WORK)).filter((name) => name.endsWith('run.json'));

    /** Sends a signal once a run whose file matches `name` has finished. */
    async function stopAt(name, signal) {
      const { child, ended } = start(command);
      const watcher = watch(
        path('out', WORK),
        (_, changed) => name.test(changed) && child.kill(signal),
      );
      return ended.finally(() => watcher.close());
    }
    // The second lane starts halfway up, and so ends one of these before the first gets there.
    const { status, stderr } = await stopAt(/^f[5-9]-e0.run.json$/, 'SIGINT');
    expect([status, stderr]).toEqual([1, expect.stringMatching(/Interrupted.*--resume/)]);
    expect(stderr.match(/not in the fluid/g)).toHaveLength(1);
    expect(result().runs).toHaveLength(finished().length);
    expect(finished()).not.toContain('f4-e0.run.json');
    expect((await stopAt(/run.json$/, 'SIGKILL')).status).toBeNull();

    expect((await start(command).ended).status).toBe(0);
    expect(farFieldError(table('out', 'far-field.csv'), wavenumber)).toBeLessThan(1e-2);
    expect(existsSync(path('out', WORK))).toBe(false);
  },
);
