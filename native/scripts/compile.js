// Builds build/scatterwave.node with nothing but a C++ compiler. A failure is not fatal, since the
// packages then use their TypeScript backends; SCATTERWAVE_REQUIRE_NATIVE makes it so.
import { existsSync, mkdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { commonFlags, compileObjects, root, sourcesIn } from './objects.js';
import { findToolchain, moduleFlags, nodeIncludes } from './toolchain.js';

const folder = join(root, 'build');
const addon = join(folder, 'scatterwave.node');
const stampFile = `${addon}.hash`;
const failureFile = join(folder, 'failure.txt');

async function compile() {
  const toolchain = await findToolchain();
  if (!toolchain) throw new Error('no working C++17 compiler was found (install g++, or set CXX)');
  const flags = [
    ...commonFlags,
    ...toolchain.threadFlags,
    ...nodeIncludes.flatMap((include) => ['-isystem', include]),
    '-O3',
    '-DNAPI_VERSION=8',
    '-DNAPI_CPP_EXCEPTIONS',
    '-DNODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS',
    ...(process.env.CXXFLAGS?.match(/\S+/g) ?? []),
  ];
  if (!existsSync(addon)) console.error('Compiling the native kernels…');
  const sources = sourcesIn('binding', 'simd', 'ifgf', 'rp', 'dense');
  const objects = await compileObjects(toolchain, sources, 'build/objects', flags);
  const stamp = objects.map((unit) => unit.stamp).join('\n');
  if ([addon, stampFile].every(existsSync) && readFileSync(stampFile, 'utf8') === stamp) return;
  const linkFlags = [...toolchain.threadFlags, ...(await moduleFlags(folder))];
  // A running solve may have the old file mapped, so it is replaced and not written over.
  const linked = `${addon}.new`;
  await toolchain.compile(
    [...objects.map((unit) => unit.object), ...linkFlags, '-o', linked],
    root,
  );
  renameSync(linked, addon);
  writeFileSync(stampFile, stamp);
}

mkdirSync(folder, { recursive: true });
try {
  await compile();
  rmSync(failureFile, { force: true });
} catch (error) {
  rmSync(addon, { force: true });
  if (error.stderr) console.error(error.stderr);
  const reason = error.stderr ? 'the C++ compiler failed' : error.message;
  writeFileSync(failureFile, reason);
  console.error(`The native addon was not built: ${reason}.`);
  if (process.env.SCATTERWAVE_REQUIRE_NATIVE) process.exitCode = 1;
  else console.error('Scatterwave will use its slower TypeScript backend.');
}
