// Builds the addon with nothing but a C++ compiler.
import { existsSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { compileObjects, root, sourcesIn } from './objects.js';
import { host } from './platforms.js';
import { findToolchain, moduleFlags, nodeIncludes } from './toolchain.js';

export const manifest = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));

const flags = [
  '-I.',
  ...nodeIncludes.flatMap((include) => ['-isystem', include]),
  '-O3',
  '-fno-math-errno',
  '-ffp-contract=fast',
  '-fvisibility=hidden',
  '-Wall',
  '-Wextra',
  '-DNAPI_VERSION=8',
  '-DNAPI_CPP_EXCEPTIONS',
  '-DNODE_API_SWALLOW_UNTHROWABLE_EXCEPTIONS',
  `-DSW_VERSION="${manifest.version}"`,
  ...(process.env.SCATTERWAVE_WERROR ? ['-Werror'] : []),
  ...(process.env.CXXFLAGS?.match(/\S+/g) ?? []),
];

/** Brings the file `addon` up to date. A `standalone` one can be taken to other machines. */
export async function buildAddon(addon, { platform = host, standalone = false } = {}) {
  const toolchain = await findToolchain(platform);
  if (!toolchain) {
    throw new Error(
      `no working C++17 compiler for ${platform} was found (install g++, or set CXX)`,
    );
  }
  if (!existsSync(addon)) console.error(`Building the native kernels for ${platform}…`);
  const folder = `build/objects/${platform}`;
  const sources = sourcesIn('binding', 'simd', 'ifgf', 'rp', 'dense');
  const objects = await compileObjects(toolchain, sources, folder, flags);
  const linkFlags = await moduleFlags(toolchain, join(root, folder), standalone);
  const stamp = [...objects.map((unit) => unit.stamp), ...linkFlags].join('\n');
  const stampFile = join(root, folder, standalone ? 'standalone.hash' : 'addon.hash');
  if ([addon, stampFile].every(existsSync) && readFileSync(stampFile, 'utf8') === stamp) return;
  // A running solve may have the old file mapped, so it is replaced and not written over.
  const linked = `${addon}.new`;
  await toolchain.compile(
    [...objects.map((unit) => unit.object), ...linkFlags, '-o', linked],
    root,
  );
  renameSync(linked, addon);
  writeFileSync(stampFile, stamp);
}
