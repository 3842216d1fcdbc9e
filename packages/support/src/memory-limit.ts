// The memory that Linux grants this process. Node's own `constrainedMemory` overlooks the cgroups above
// the process's, where batch systems set a job's limit, and takes v1's soft limit, a mere hint, for one.

/** Gives a file's text, or '' if there is no such file. */
export type ReadText = (path: string) => string;

/** Beyond `memory.high` a process is not killed, but it is throttled to a crawl. */
const LIMIT_FILES = { cgroup: ['memory.limit_in_bytes'], cgroup2: ['memory.max', 'memory.high'] };

/** Address space for Node's eight threads that are yet to work: glibc's 64 MB heap and a stack each. */
const THREAD_RESERVES = 8 * 72 * 2 ** 20;

/** "max", "unlimited" and a missing file are no limit. */
const asLimit = (text = ''): number => Number.parseInt(text, 10) || Infinity;

const unescapeOctal = (path: string): string =>
  path.replace(/\\([0-7]{3})/g, (_, code) => String.fromCharCode(Number.parseInt(code, 8)));

function cgroupLimits(read: ReadText): number[] {
  const memberships = read('/proc/self/cgroup');
  const paths = {
    cgroup: /^\d+:(?:[^:\n]*,)?memory(?:,[^:\n]*)?:(.*)/m.exec(memberships)?.[1],
    cgroup2: /^0::(.*)/m.exec(memberships)?.[1],
  };
  const mounts = /^\S+ \S+ \S+ (\S+) (\S+) .*- (cgroup2?) \S+ (\S+)/gm;
  const limits: number[] = [];
  for (const [, root, place, type, options] of read('/proc/self/mountinfo').matchAll(mounts)) {
    const version = type as keyof typeof paths;
    if (version === 'cgroup' && !options.split(',').includes('memory')) continue;
    // In a container, the mount may show only a part of the hierarchy.
    const top = unescapeOctal(root).replace(/\/?$/, '/');
    const own = paths[version]?.replace(/\/?$/, '/');
    if (!own?.startsWith(top)) continue;
    let folder = unescapeOctal(place);
    for (const step of ['', ...own.slice(top.length).split('/').filter(Boolean)]) {
      if (step) folder += `/${step}`;
      limits.push(...LIMIT_FILES[version].map((name) => asLimit(read(`${folder}/${name}`))));
    }
  }
  return limits;
}

/** Those of `ulimit -v` and `-d`, less what they count that Node has reserved and does not use. */
function processLimits(read: ReadText): number[] {
  const [limits, status] = [read('/proc/self/limits'), read('/proc/self/status')];
  const bytesOf = (key: string): number =>
    1024 * Number(new RegExp(`^${key}:\\s*(\\d+)`, 'm').exec(status)?.[1] ?? 0);
  const softLimit = (name: string, counted: string): number =>
    asLimit(new RegExp(`^Max ${name}\\s+(\\S+)`, 'm').exec(limits)?.[1]) -
    Math.max(0, bytesOf(counted) - bytesOf('VmRSS'));
  const left = [
    softLimit('address space', 'VmSize') - THREAD_RESERVES,
    softLimit('data size', 'VmData'),
  ];
  return left.map((bytes) => Math.max(bytes, bytesOf('VmRSS')));
}

/** In bytes; Infinity or an enormous number where there is none. */
export const linuxMemoryLimit = (read: ReadText): number =>
  Math.min(...cgroupLimits(read), ...processLimits(read));
