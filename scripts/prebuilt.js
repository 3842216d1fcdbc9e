// The package that holds the addon for one platform.
import { copyFileSync, mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { noticesOf } from './notices.js';
import { root } from './workspace.js';

export const prebuiltName = (platform) => `@scatterwave/native-${platform}`;
export const prebuiltFolder = (platform) => join(root, 'native', 'build', 'prebuilt', platform);

/** Builds the addon, and lays out its package in `prebuiltFolder`. */
export async function prebuild(platform) {
  // This needs the dependencies, which the caller may only just have installed.
  const { buildAddon, manifest } = await import('../native/scripts/addon.js');
  const folder = prebuiltFolder(platform);
  const write = (name, text) => writeFileSync(join(folder, name), `${text}\n`);
  mkdirSync(folder, { recursive: true });
  await buildAddon(join(folder, 'scatterwave.node'), { platform, standalone: true });

  const [system, processor] = platform.split('-');
  const { version, license, engines, publishConfig } = manifest;
  const name = prebuiltName(platform);
  const description = `The addon of ${manifest.name}, built for ${platform}`;
  const fit = { os: [system], cpu: [processor], ...(system === 'linux' && { libc: ['glibc'] }) };
  const entry = { type: 'commonjs', main: 'scatterwave.node', preferUnplugged: true };
  const fields = { name, version, description, license, engines, ...fit, ...entry, publishConfig };
  write('package.json', JSON.stringify(fields, null, 2));
  write('README.md', `# ${name}\n\n${description}. That package installs it where it fits.`);
  copyFileSync(join(root, 'LICENSE'), join(folder, 'LICENSE'));
  const headers = `${root.replaceAll('\\', '/')}native/node_modules/node-addon-api/napi.h`;
  write('THIRD-PARTY-NOTICES.txt', noticesOf({ [headers]: { bytesInOutput: 1 } }));
}
