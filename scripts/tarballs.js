// Packs the public packages of a built workspace.
import { execFileSync } from 'node:child_process';
import { copyFileSync, mkdirSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { prebuiltFolder, prebuiltName } from './prebuilt.js';
import { root } from './workspace.js';

export const pnpmScript = join(root, 'node_modules', 'pnpm', 'bin', 'pnpm.cjs');

const pnpm = (cwd, args, env) =>
  execFileSync(process.execPath, [pnpmScript, ...args], {
    cwd,
    env: { ...process.env, ...env },
    encoding: 'utf8',
  });

/**
 * Replaces `folder` with a tarball of each package and of each prebuilt platform. `linked` tarballs
 * name one another by path, so that any one of them installs without a registry's help.
 */
export function packInto(folder, { platforms, linked }) {
  // A client keeps a dependency whose path has not changed, and would mix two packings' files.
  const originals = linked ? join(folder, `parts-${Date.now().toString(36)}`) : folder;
  rmSync(folder, { recursive: true, force: true });
  mkdirSync(originals, { recursive: true });
  const listed = JSON.parse(pnpm(root, ['list', '--recursive', '--depth=-1', '--json']));
  const members = listed.filter((entry) => !entry.private).map(({ name }) => name);
  const addons = platforms.map(prebuiltName);
  const names = [...addons, ...members];
  const tarballIn = (place, name) => join(place, `${name.slice(1).replace('/', '-')}.tgz`);
  const specifiers = Object.fromEntries(
    linked ? names.map((name) => [name, `file:${tarballIn(originals, name)}`]) : [],
  );
  const pack = ['pack', '--out', join(originals, '%s.tgz')];
  const hook = `--config.pnpmfile=${join(root, 'scripts', 'pack-hook.cjs')}`;
  pnpm(root, [...members.map((name) => `--filter=${name}`), hook, ...pack], {
    SCATTERWAVE_PACKING: JSON.stringify({ addons, specifiers }),
  });
  for (const platform of platforms) pnpm(prebuiltFolder(platform), pack);
  for (const name of linked ? names : [])
    copyFileSync(tarballIn(originals, name), tarballIn(folder, name));
  return names.map((name) => ({ name, tarball: tarballIn(folder, name) }));
}
