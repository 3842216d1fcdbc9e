// Finds a C++ compiler and the flags that a platform needs.
import { execFile } from 'node:child_process';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { promisify } from 'node:util';
import { host, PLATFORMS } from './platforms.js';

const require = createRequire(import.meta.url);
const run = promisify(execFile);

const nodeApi = require('node-api-headers');
export const nodeIncludes = [nodeApi.include_dir, dirname(require.resolve('node-addon-api'))];

/** Narrowest first: the linker keeps the first copy of an inline function that it meets. */
const instructionSetsOf = (processor) => ({
  baseline: [],
  ...(processor === 'x64' && {
    avx2: ['-mavx2', '-mfma'],
    avx512: ['-mavx512f', '-mavx512dq', '-mavx512vl', '-mavx512bw', '-mfma'],
  }),
});

function platformFlags(system, processor, isClang) {
  if (system === 'darwin') {
    return ['-arch', processor === 'x64' ? 'x86_64' : processor, '-mmacosx-version-min=11.0'];
  }
  // On arm64, GCC would note how its versions before 10 passed vectors.
  if (system !== 'win32') return ['-fPIC', ...(processor === 'arm64' ? ['-Wno-psabi'] : [])];
  // GCC aligns a Windows stack to 16 bytes only, yet spills wider vectors to it with moves that
  // need more (GCC bug 54412). The assembler swaps those for moves that do not.
  return ['-D_USE_MATH_DEFINES', ...(isClang ? [] : ['-Wa,-muse-unaligned-vector-move'])];
}

/** Whether the compiler has C++17 and threads, and makes programs for this platform. */
async function suits(compile, platform) {
  const folder = await mkdtemp(join(tmpdir(), 'scatterwave-'));
  const demands = (PLATFORMS[platform]?.macros ?? []).map(
    (macro) => `#ifndef ${macro}\n#error\n#endif\n`,
  );
  const program = '#include <mutex>\nstd::mutex m;\nint main() { std::scoped_lock lock(m); }\n';
  try {
    await writeFile(join(folder, 'probe.cc'), demands.join('') + program);
    await compile(['probe.cc', '-o', 'probe'], folder);
    return true;
  } catch {
    return false;
  } finally {
    await rm(folder, { recursive: true, force: true });
  }
}

/** The first compiler that suits, or undefined. CXX, when set, is the only one tried. */
export async function findToolchain(platform = host) {
  const [system, processor] = platform.split('-');
  const usual = platform === host ? ['c++', 'g++', 'clang++'] : PLATFORMS[platform].cross;
  for (const command of process.env.CXX ? [process.env.CXX] : usual) {
    const [program, ...leading] = command.trim().split(/\s+/);
    const call = (args, cwd) => run(program, [...leading, ...args], { cwd, maxBuffer: 2 ** 26 });
    const { stdout: version } = await call(['--version']).catch(() => ({}));
    if (!version) continue;
    const isClang = version.includes('clang');
    const flags = ['-std=c++17', '-pthread', ...platformFlags(system, processor, isClang)];
    const compile = (args, cwd) => call([...flags, ...args], cwd);
    if (!(await suits(compile, platform))) continue;
    const identity = [...leading.filter((word) => word.startsWith('-')), ...flags, version];
    return { compile, identity, system, instructionSets: instructionSetsOf(processor) };
  }
  return undefined;
}

/**
 * What turns the objects into a module that Node can load. A `standalone` one needs no library
 * beyond the system's own.
 */
export async function moduleFlags({ compile, system }, scratch, standalone) {
  if (system === 'darwin') return ['-bundle', '-undefined', 'dynamic_lookup'];
  if (system === 'win32') {
    // A Windows module resolves Node's symbols at link time, through an import library.
    const { stdout: dlltool } = await compile(['-print-prog-name=dlltool']);
    const exported = ['-d', nodeApi.def_paths.node_api_def, '-D', 'node.exe'];
    await run(dlltool.trim(), [...exported, '-l', 'libnode.a'], { cwd: scratch });
    return ['-shared', '-static', '-s', join(scratch, 'libnode.a')];
  }
  // Node has a C++ library of its own, of any version. The two must not see each other.
  const ownLibrary = ['-static-libstdc++', '-static-libgcc', '-Wl,--exclude-libs,ALL,-Bsymbolic'];
  return ['-shared', '-ldl', ...(standalone ? [...ownLibrary, '-s'] : [])];
}
