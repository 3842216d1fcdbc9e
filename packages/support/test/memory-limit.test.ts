import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import { expect, test } from 'vitest';
import { linuxMemoryLimit } from '../src/memory-limit.js';

const limitWith = (files) => linuxMemoryLimit((path) => files[path] ?? '');
const NONE_IN_V1 = '9223372036854771712\n';

const v2 = {
  '/proc/self/cgroup': '0::/slurm/job_7/step_0/task_0\n',
  '/proc/self/mountinfo': [
    '22 1 8:1 / / rw shared:1 - ext4 /dev/sda1 rw',
    '30 22 0:26 / /sys/fs/cgroup rw,nosuid shared:4 - cgroup2 cgroup2 rw,nsdelegate',
  ].join('\n'),
  '/sys/fs/cgroup/slurm/job_7/step_0/task_0/memory.max': 'max\n',
};
const v1 = {
  '/proc/self/cgroup': '5:cpu,cpuacct:/other\n4:memory:/batch/job\n0::/\n',
  '/proc/self/mountinfo': [
    '37 36 0:33 / /cg/cpu rw - cgroup cgroup rw,cpu,cpuacct',
    '40 36 0:36 / /cg/main\\040memory rw - cgroup cgroup rw,memory',
    '46 36 0:42 / /cg/unified rw - cgroup2 cgroup2 rw',
  ].join('\n'),
  '/cg/main memory/batch/job/memory.limit_in_bytes': NONE_IN_V1,
};

test('takes the least limit of a cgroup and those above it', () => {
  expect(limitWith({})).toBe(Infinity);
  expect(limitWith(v2)).toBe(Infinity);
  const job = { ...v2, '/sys/fs/cgroup/slurm/job_7/memory.max': '4000000000\n' };
  expect(limitWith({ ...job, '/sys/fs/cgroup/slurm/memory.max': '9000000000\n' })).toBe(4e9);
  expect(limitWith({ ...job, '/sys/fs/cgroup/slurm/memory.high': '3000000000\n' })).toBe(3e9);
  expect(limitWith({ ...job, '/sys/fs/cgroup/slurm/job_8/memory.max': '1000\n' })).toBe(4e9);
});

test('reads version 1, whose soft limit is no limit', () => {
  const files = {
    ...v1,
    '/cg/main memory/batch/memory.limit_in_bytes': '2000000000\n',
    '/cg/main memory/batch/job/memory.soft_limit_in_bytes': '1000000\n',
  };
  expect(limitWith(files)).toBe(2e9);
});

test('finds the limit of a container, with or without a cgroup namespace', () => {
  const mounted = (root, path) => ({
    '/proc/self/cgroup': `4:memory:${path}\n`,
    '/proc/self/mountinfo': `40 36 0:36 ${root} /cg ro - cgroup cgroup rw,memory\n`,
    '/cg/memory.limit_in_bytes': '500000000\n',
  });
  expect(limitWith(mounted('/docker/ab', '/docker/ab'))).toBe(5e8);
  expect(limitWith(mounted('/', '/'))).toBe(5e8);
  expect(limitWith(mounted('/docker/ab', '/docker/abc'))).toBe(Infinity);
});

test.runIf(process.platform === 'linux')('a soft limit of the shell leaves what can be had', () => {
  const contents = `import { usableBytes } from '../src/machine.js';
    const usable = usableBytes(1e12);
    const fits = (bytes) => { try { return new ArrayBuffer(bytes).byteLength > 0 } catch { return false } };
    console.log(fits(usable + 7e8), fits(usable - 1e8));`;
  const resolveDir = fileURLToPath(new URL('.', import.meta.url));
  const [{ text }] = buildSync({
    stdin: { contents, resolveDir },
    bundle: true,
    write: false,
  }).outputFiles;
  for (const flag of ['-v', '-d']) {
    const command = ['-c', `ulimit -S ${flag} 2500000 && exec "$0"`, process.execPath];
    expect(execFileSync('sh', command, { input: text, encoding: 'utf8' })).toBe('false true\n');
  }
});
