// Usage: node scripts/pack.js [--release]
// Leaves a tarball of each package in packed/, with the addon built for this machine, to be installed
// from there. Those of a release are for a registry, and need prebuild.js run for every platform.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { host, PLATFORMS } from '../native/scripts/platforms.js';
import { prebuild, prebuiltFolder } from './prebuilt.js';
import { packInto } from './tarballs.js';
import { build, root } from './workspace.js';

const { release } = parseArgs({ options: { release: { type: 'boolean' } } }).values;

function everyPlatform() {
  const platforms = Object.keys(PLATFORMS);
  const missing = platforms.filter(
    (name) => !existsSync(join(prebuiltFolder(name), 'package.json')),
  );
  if (missing.length === 0) return platforms;
  console.error(`A release needs every addon. Run scripts/prebuild.js for ${missing.join(', ')}.`);
  process.exit(1);
}

async function thisPlatform() {
  try {
    await prebuild(host);
    return [host];
  } catch (error) {
    if (process.env.SCATTERWAVE_REQUIRE_NATIVE) throw error;
    console.error(`The tarballs will hold no prebuilt addon: ${error.stderr ?? error.message}`);
    return [];
  }
}

build();
const platforms = release ? everyPlatform() : await thisPlatform();
const folder = join(root, 'packed');
for (const { tarball } of packInto(folder, { platforms, linked: !release })) console.log(tarball);
