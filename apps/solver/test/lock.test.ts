import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readdirSync, rmSync, statSync, utimesSync } from 'node:fs';
import { afterEach, expect, test, vi } from 'vitest';
import { Lock } from '../src/results/lock.js';
import { cli, smallJob, workspace } from './helpers.js';

const WORK = 'unfinished.scatterwave';
afterEach(() => void vi.useRealTimers());

function age(file, seconds) {
  const then = new Date(Date.now() - 1000 * seconds);
  utimesSync(file, then, then);
}

/** The lock of process 1 on another host, last renewed so long ago. */
function foreignLock({ path, write }, seconds) {
  mkdirSync(path('out', WORK), { recursive: true });
  age(write(`out/${WORK}/lock-1-0123456789ab-1-55-00`, 'node17'), seconds);
}

test('the lock of another host holds until it lapses', async () => {
  const space = workspace();
  foreignLock(space, 20);
  expect(await space.solve(smallJob, '--overwrite')).toMatchObject({
    status: 2,
    stderr: expect.stringMatching(/process 1 on node17.*lapses in (3\d|40) s/),
  });
  expect(readdirSync(space.path('out', WORK))).toHaveLength(1);
  foreignLock(space, 61);
  expect((await space.solve(smallJob, '--resume')).status).toBe(0);
  expect(existsSync(space.path('out', WORK))).toBe(false);
});

test('of many that meet at a dead lock, exactly one gets it', async () => {
  const space = workspace();
  for (let round = 0; round < 20; round++) {
    foreignLock(space, 100);
    const takers = Array.from({ length: 6 }, () => Lock.take(space.path('out', WORK), 'out'));
    const outcomes = await Promise.allSettled(takers);
    const refused = outcomes.filter(({ reason }) => /Another run/.test(reason?.message));
    expect(refused).toHaveLength(5);
    await outcomes.find(({ value }) => value).value.release();
    expect(readdirSync(space.path('out'))).toEqual([]);
  }
});

test('a run renews its lock, and stops when it has lost it', async () => {
  const { path } = workspace();
  vi.useFakeTimers({ toFake: ['setInterval', 'clearInterval'] });
  const lock = await Lock.take(path(WORK), 'out');
  const file = path(WORK, readdirSync(path(WORK))[0]);
  age(file, 1000);
  vi.advanceTimersByTime(10_000);
  expect(Date.now() - statSync(file).mtimeMs).toBeLessThan(60_000);
  rmSync(file);
  expect(() => vi.advanceTimersByTime(10_000)).toThrow('lost its lock on out');
  await lock.release();
});

test('of copies that start at once, one solves and the others leave its results alone', async () => {
  const { path, write, start, result } = workspace();
  write('job.yaml', smallJob);
  const copies = [1, 2, 3, 4].map(() => start(['solve', 'job.yaml', '--out', 'out']).ended);
  const ends = (await Promise.all(copies)).sort((a, b) => a.status - b.status);
  expect(ends.map(({ status }) => status)).toEqual([0, 2, 2, 2]);
  for (const { stderr } of ends.slice(1)) expect(stderr).toMatch(/Another run|earlier results/);
  expect(result().complete).toBe(true);
  expect(readdirSync(path('out'))).not.toContain(WORK);
});

const PRIVATE_MOUNTS = ['unshare', '--map-root-user', '--mount'];
const canMount = spawnSync(PRIVATE_MOUNTS[0], [...PRIVATE_MOUNTS.slice(1), 'true']).status === 0;

test.runIf(canMount || process.env.CI)('a read-only disk is named as the cause', async () => {
  const { path, write, start } = workspace();
  write('job.yaml', smallJob);
  mkdirSync(path('disk'));
  const mounted = ['sh', '-c', 'mount -t tmpfs -o ro none disk && exec "$0" "$@"'];
  const command = [...PRIVATE_MOUNTS, ...mounted, process.execPath, cli];
  for (const out of ['disk', 'disk/new/folder']) {
    expect(await start(['solve', 'job.yaml', '--out', out], command).ended).toMatchObject({
      status: 2,
      stderr: expect.stringContaining(`Cannot write to ${out}: the disk is read-only`),
    });
  }
});
