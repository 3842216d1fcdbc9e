// Finds a C++ compiler and the flags that this platform needs.
import { execFile } from 'node:child_process';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';

const require = createRequire(import.meta.url);
const run = promisify(execFile);

/** Narrowest first: the linker keeps the first copy of an inline function that it meets. */
export const instructionSets = {
  baseline: [],
  ...(process.arch === 'x64' && {
    avx2: ['-mavx2', '-mfma'],
    avx512: ['-mavx512f', '-mavx512dq', '-mavx512vl', '-mavx512bw', '-mfma'],
  }),
};

const nodeApi = require('node-api-headers');
export const nodeIncludes = [nodeApi.include_dir, dirname(require.resolve('node-addon-api'))];

async function links(compile, header, flags) {
  const folder = await mkdtemp(join(tmpdir(), 'scatterwave-'));
  try {
    await writeFile(join(folder, 'probe.cc'), `#include <${header}>\nint main() {}\n`);
    await compile(['-std=c++17', ...flags, 'probe.cc', '-o', 'probe'], folder);
    return true;
  } catch {
    return false;
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

/** The first working compiler, or undefined. CXX, when set, is the only one tried. */
export async function findToolchain() {
  for (const command of process.env.CXX ? [process.env.CXX] : ['c++', 'g++', 'clang++']) {
    const [program, ...leading] = command.trim().split(/\s+/);
    const compile = (args, cwd) => run(program, [...leading, ...args], { cwd, maxBuffer: 2 ** 26 });
    if (!(await links(compile, 'optional', []))) continue;
    const { stdout: version } = await compile(['--version']);
    const identity = [...leading.filter((word) => word.startsWith('-')), version];
    return { compile, identity, threadFlags: ['-pthread'] };
  }
  return undefined;
}

/** What turns the objects into a module that Node can load. */
export async function moduleFlags(buildFolder) {
  if (process.platform === 'darwin') return ['-bundle', '-undefined', 'dynamic_lookup'];
  if (process.platform !== 'win32') return ['-shared', '-ldl'];
  // A Windows module resolves Node's symbols at link time, through an import library.
  const library = join(buildFolder, 'libnode.a');
  await run('dlltool', ['-d', nodeApi.def_paths.node_api_def, '-D', 'node.exe', '-l', library]);
  return ['-shared', '-static', library];
}
