// Installs Scatterwave as its users do, in empty folders outside the checkout, and tries it there.
// Usage: node scripts/check-install.js [CHECK...], with the names in `checks` below.
// The git check installs the last commit; the others, the working tree. All need the npm registry.
import assert from 'node:assert/strict';
import {
  copyFileSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  realpathSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { host } from '../native/scripts/platforms.js';
import { codeBlocks } from './code-blocks.js';
import { prebuild, prebuiltFolder, prebuiltName } from './prebuilt.js';
import { packInto, pnpmScript } from './tarballs.js';
import {
  NPM_INSTALL,
  newProject,
  read,
  run,
  runChecks,
  scratch,
  solveExample,
} from './trials/user.js';
import { build, root } from './workspace.js';

function once(make) {
  let value;
  return () => (value ??= make());
}

/** Where the READMEs expect the checkout: beside the user's project. */
const checkout = join(scratch, 'scatterwave');
const local = once(() => packInto(join(checkout, 'packed'), { platforms: [host], linked: true }));
const released = once(() => packInto(join(scratch, 'release'), { platforms: [host] }));
const tarballOf = (name) => local().find((entry) => entry.name === `@scatterwave/${name}`).tarball;

/** A PATH that has no compiler. */
const bare = once(() => {
  const folder = join(scratch, 'bin');
  mkdirSync(folder);
  for (const name of ['node', 'npm', 'sh', 'sed', 'dirname', 'uname']) {
    const places = process.env.PATH.split(delimiter).map((place) => join(place, name));
    symlinkSync(name === 'node' ? process.execPath : places.find(existsSync), join(folder, name));
  }
  return { PATH: folder, CXX: '' };
});

const INSTALL = { npm: NPM_INSTALL, pnpm: ['node', pnpmScript, 'add', '--prefer-offline'] };

function install(client, ...specs) {
  const folder = newProject();
  run(folder, [...INSTALL[client], '--ignore-scripts', ...specs], bare());
  return folder;
}

function solveIn(folder, backend, command = join(folder, 'node_modules', '.bin', 'scatterwave')) {
  return solveExample(folder, backend, (...args) => run(folder, [command, ...args], bare()));
}

function copyTrial(name, folder) {
  copyFileSync(join(root, 'scripts', 'trials', name), join(folder, name));
  return name;
}

function assertNativeSum(folder, program) {
  const output = run(folder, ['node', program], bare());
  assert.match(output, /^backend native, (1|uncounted) more\n$/);
}

/** With the declarations checked too, and with no types but those that were installed. */
function typeCheck(folder, source) {
  writeFileSync(join(folder, 'check.ts'), source);
  const flags = ['--noEmit', '--strict', '--target', 'es2022', '--module', 'nodenext'];
  run(folder, ['node', join(root, 'node_modules/typescript/bin/tsc'), ...flags, 'check.ts']);
}

const firstScript = (readme) => codeBlocks(readme).find(({ isScript }) => isScript).code;

function checkClient(client) {
  solveIn(install(client, tarballOf('solver')), 'native');
  const folder = install(client, tarballOf('ifgf'));
  assertNativeSum(folder, copyTrial('sum.js', folder));
  return folder;
}

async function bundle(folder, program, format, outfile) {
  const esbuild = await import('esbuild');
  const entryPoints = [join(folder, program)];
  await esbuild.build({
    entryPoints,
    bundle: true,
    platform: 'node',
    format,
    outfile,
    logLevel: 'error',
  });
  return outfile;
}

const checks = {
  async lint() {
    const { publint } = await import('publint');
    const { formatMessage } = await import('publint/utils');
    for (const { name, tarball } of released()) {
      const bytes = new Uint8Array(readFileSync(tarball)).buffer;
      const { messages, pkg } = await publint({ pack: { tarball: bytes }, strict: true });
      const faults = messages.map((message) => formatMessage(message, pkg));
      const files = run(scratch, ['tar', '-tzf', tarball]).split('\n');
      for (const file of ['LICENSE', 'README.md']) {
        if (!files.includes(`package/${file}`)) faults.push(`${file} is missing`);
      }
      for (const script of ['preinstall', 'install', 'postinstall']) {
        if (pkg.scripts?.[script]) faults.push(`it has the script "${script}"`);
      }
      assert(faults.length === 0, `${name}:\n${faults.join('\n')}`);
    }
  },

  /** The tarballs as a registry would get them, which name one another by version. */
  release() {
    const folder = install('npm', ...released().map(({ tarball }) => tarball));
    run(folder, ['npm', 'ls', '--all']);
    run(folder, ['node', copyTrial('kernels.js', folder)], bare());
    const imports = released()
      .filter(
        ({ name }) => JSON.parse(read(folder, 'node_modules', name, 'package.json')).exports?.['.'],
      )
      .map(({ name }, i) => `export * as package${i} from '${name}';\n`)
      .join('');
    run(folder, ['node', '--input-type=module', '--eval', imports]);
    typeCheck(folder, imports);
  },

  npm() {
    const folder = checkClient('npm');
    const scope = join(folder, 'node_modules', '@scatterwave');
    assert.deepEqual(readdirSync(scope).sort(), ['ifgf', 'native', `native-${host}`]);
    // If the types were missing or loose, the last line would pass, and that is an error.
    const wrong = `// @ts-expect-error\n(await import('@scatterwave/ifgf')).createPlan({ sources: 1 });`;
    typeCheck(folder, `${firstScript(read(scope, 'ifgf', 'README.md'))}\n${wrong}\n`);
  },

  pnpm: () => checkClient('pnpm'),

  /** Packing again and installing again leaves nothing of the first packing. */
  upgrade() {
    const packed = join(scratch, 'twice');
    const packAgain = () => {
      packInto(packed, { platforms: [host], linked: true });
      return readdirSync(packed).find((name) => name.startsWith('parts-'));
    };
    const tarball = join(packed, 'scatterwave-ifgf.tgz');
    const first = packAgain();
    const folders = { npm: install('npm', tarball), pnpm: install('pnpm', tarball) };
    const second = packAgain();
    for (const [client, folder] of Object.entries(folders)) {
      run(folder, [...INSTALL[client], tarball], bare());
      const lock = read(folder, client === 'npm' ? 'package-lock.json' : 'pnpm-lock.yaml');
      assert(lock.includes(second) && !lock.includes(first), `${client} kept old packages.`);
      assertNativeSum(folder, copyTrial('sum.js', folder));
    }
  },

  /** Each command that installs, as it is written, and then the page's first example. */
  readmes() {
    local();
    const pages = run(root, ['git', 'ls-files', '*README.md']).trim().split('\n');
    const commands = pages.flatMap((page) =>
      codeBlocks(read(root, page))
        .flatMap(({ code }) => code.match(/^npm install [^#\n]+/gm) ?? [])
        .map((line) => ({ page, words: line.trim().split(' ') })),
    );
    assert(commands.some(({ page }) => page === 'packages/ifgf/README.md'));
    for (const { page, words } of commands) {
      const folder = newProject();
      const settings = { ...bare(), npm_config_prefer_offline: 'true', npm_config_audit: 'false' };
      if (words.includes('--global')) {
        run(checkout, words, { ...settings, npm_config_prefix: folder });
        solveIn(folder, 'native', join(folder, 'bin', 'scatterwave'));
      } else {
        run(folder, words, settings);
        writeFileSync(join(folder, 'example.js'), firstScript(read(root, page)));
        assert.doesNotMatch(run(folder, ['node', 'example.js'], bare()), /NO_NATIVE/, page);
      }
    }
  },

  async bundles() {
    for (const [client, format] of [
      ['npm', 'cjs'],
      ['pnpm', 'esm'],
    ]) {
      const name = format === 'cjs' ? 'app.cjs' : 'app.mjs';
      const folder = install(client, tarballOf('ifgf'));
      const program = copyTrial('sum.js', folder);
      assertNativeSum(folder, await bundle(folder, program, format, join(folder, 'out', name)));

      const elsewhere = newProject();
      await bundle(folder, program, format, join(elsewhere, name));
      const output = run(elsewhere, ['node', name]);
      assert.match(output, /backend ts/);
      assert(output.includes(`copy scatterwave.node from ${prebuiltName(host)}`), output);
      const addon = join(elsewhere, 'scatterwave.node');
      writeFileSync(addon, 'not an addon');
      assert.match(run(elsewhere, ['node', name]), /scatterwave\.node failed to load/);
      copyFileSync(join(prebuiltFolder(host), 'scatterwave.node'), addon);
      assertNativeSum(elsewhere, name);
    }
    // The solver and the quadrature reach the addon by imports of their own.
    const folder = install('npm', tarballOf('helmholtz-solver'));
    writeFileSync(join(folder, 'solve.js'), firstScript(read(root, 'README.md')));
    const app = await bundle(folder, 'solve.js', 'esm', join(folder, 'out', 'app.mjs'));
    assert.doesNotMatch(run(folder, ['node', app]), /NO_NATIVE/);
  },

  /** With no prebuilt addon, the warning gives a command that builds one. */
  source() {
    const folder = install('npm', tarballOf('solver'));
    rmSync(join(folder, 'node_modules', prebuiltName(host)), { recursive: true });
    const [, script] = /TypeScript[\s\S]*run: node "(.+?)"/.exec(solveIn(folder, 'ts')) ?? [];
    assert(script?.startsWith(realpathSync(folder)), 'The warning names no command.');
    assert.throws(() => run(folder, ['node', script], bare()), /no working C\+\+17 compiler/);
    // The same sources were optimised for the prebuilt addon, and that takes three times as long.
    run(folder, ['node', script], { CXXFLAGS: '-O0' });
    assertNativeSum(folder, copyTrial('sum.js', folder));
  },

  git() {
    const folder = newProject();
    run(folder, [...NPM_INSTALL, `git+${pathToFileURL(root)}`]);
    solveIn(folder, 'native');
  },
};

build();
await prebuild(host);
await runChecks('Install checks', checks);
