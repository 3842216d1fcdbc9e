// Node for other platforms. Each function here fetches one into the folder `home`, and gives a function
// (cwd, args, env) that runs it and returns what it printed.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { closeSync, mkdirSync, openSync, readdirSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { read, run, userEnv } from './user.js';

/** The first Debian with Node 20. */
const SUITE = 'trixie';

/** Debian's packages for arm64, unpacked by an apt of their own, which leaves the system alone. */
function unpackArm64(home, system) {
  const apt = join(home, 'apt');
  for (const folder of ['lists/partial', 'archives/partial', 'none'])
    mkdirSync(join(apt, folder), { recursive: true });
  const mirrors = run(home, ['apt-get', 'indextargets', '--format=$(REPO_URI)', 'Label: Debian']);
  const keys = '[signed-by=/usr/share/keyrings/debian-archive-keyring.gpg]';
  writeFileSync(join(apt, 'sources.list'), `deb ${keys} ${mirrors.split('\n')[0]} ${SUITE} main\n`);
  writeFileSync(join(apt, 'status'), '');
  const settings = [
    'APT::Architecture=arm64',
    'APT::Architectures=arm64',
    `Dir::State=${apt}`,
    `Dir::State::status=${apt}/status`,
    `Dir::Cache=${apt}`,
    `Dir::Etc::sourcelist=${apt}/sources.list`,
    `Dir::Etc::sourceparts=${apt}/none`,
  ].flatMap((setting) => ['-o', setting]);
  run(home, ['apt-get', ...settings, 'update']);
  const download = ['install', '--yes', '--download-only', '--no-install-recommends', 'nodejs'];
  run(home, ['apt-get', ...settings, ...download]);
  const archives = join(apt, 'archives');
  for (const name of readdirSync(archives).filter((file) => file.endsWith('.deb')))
    run(archives, ['dpkg-deb', '--extract', name, system]);
  symlinkSync('usr/lib', join(system, 'lib'));
}

export function nodeUnderQemu(home) {
  const system = join(home, 'system');
  unpackArm64(home, system);
  // ARMv8.0, the oldest instruction set of the platform.
  const node = ['qemu-aarch64', '-cpu', 'cortex-a72', '-L', system, join(system, 'usr/bin/node')];
  return (cwd, args, env) => run(cwd, [...node, ...args], env);
}

export function nodeUnderWine(home) {
  const node = join(home, 'node', 'node.exe');
  const from = ['--channel', 'conda-forge', '--platform', 'win-64'];
  run(home, [
    'micromamba',
    'create',
    '--yes',
    '--prefix',
    join(home, 'node'),
    ...from,
    'nodejs=20',
  ]);
  const settings = {
    WINEPREFIX: join(home, 'prefix'),
    WINEDEBUG: '-all',
    // No .NET and no browser to download, and no debugger that would wait after a crash.
    WINEDLLOVERRIDES: 'mscoree,mshtml,winedbg.exe=',
  };
  // Under Wine, Node can write to a file but not to a pipe.
  const wine = (cwd, args, env) => {
    const log = openSync(join(home, 'output.txt'), 'w');
    const { status, error } = spawnSync('wine', args, {
      cwd,
      env: { ...userEnv, ...settings, ...env },
      stdio: ['ignore', log, log],
    });
    closeSync(log);
    const output = read(home, 'output.txt');
    assert(status === 0, `wine ${args.join(' ')} failed (${error ?? status}):\n${output}`);
    return output;
  };
  // The server outlives its programs by a few seconds, and writes to its folder as it ends.
  process.prependListener('exit', () => run(home, ['wineserver', '--wait'], settings));
  wine(home, ['winecfg', '-v', 'win10']);
  return (cwd, args, env) => wine(cwd, [node, ...args], env);
}
