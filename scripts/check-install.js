// Installs Scatterwave as its users do, in empty folders outside the checkout, and tries it there.
// Usage: node scripts/check-install.js [lint] [tarballs] [ifgf] [no-compiler] [git]
// The git check installs the last commit; the others, the working tree. All need the npm registry.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { codeBlocks } from './code-blocks.js';
import { build, root } from './workspace.js';

const tool = (path) => join(root, 'node_modules', path);
const read = (...path) => readFileSync(join(...path), 'utf8');

/** A user has none of the settings of the npm script or the CI job that started this. */
const userEnv = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(SCATTERWAVE_|npm_(package|lifecycle|config_local_prefix))/.test(name),
  ),
);

function run(cwd, [command, ...args], env = {}) {
  const result = spawnSync(command, args, { cwd, env: { ...userEnv, ...env }, encoding: 'utf8' });
  const output = `${result.error ?? ''}${result.stdout ?? ''}${result.stderr ?? ''}`;
  assert(result.status === 0, `${command} ${args.join(' ')} failed:\n${output}`);
  return output;
}

const scratch = mkdtempSync(join(tmpdir(), 'scatterwave-install-'));
const packed = join(scratch, 'packed');
const pnpm = (...args) => run(root, [process.execPath, tool('pnpm/bin/pnpm.cjs'), ...args]);

let packages;

/** The public packages, each with its tarball. */
function pack() {
  if (packages) return packages;
  const listed = JSON.parse(pnpm('list', '--recursive', '--depth=-1', '--json'));
  const open = listed.filter((entry) => !entry.private);
  const filters = open.map(({ name }) => `--filter=${name}`);
  pnpm(...filters, 'pack', '--pack-destination', packed);
  packages = open.map(({ name, version, path }) => ({
    ...JSON.parse(read(path, 'package.json')),
    tarball: join(packed, `${name.slice(1).replace('/', '-')}-${version}.tgz`),
  }));
  return packages;
}

/** The tarballs of a package and of those of ours that it depends on. */
function tarballsFor(wanted) {
  const entry = pack().find(({ name }) => name === wanted);
  if (!entry) return [];
  const needs = Object.keys({ ...entry.dependencies, ...entry.optionalDependencies });
  return [...new Set([entry.tarball, ...needs.flatMap(tarballsFor)])];
}

function install(specs, env) {
  const folder = mkdtempSync(join(scratch, 'user-'));
  writeFileSync(join(folder, 'package.json'), '{ "private": true, "type": "module" }\n');
  run(folder, ['npm', 'install', '--no-audit', '--no-fund', '--prefer-offline', ...specs], env);
  return folder;
}

function solveExample(folder, backend) {
  const scatterwave = join(folder, 'node_modules', '.bin', 'scatterwave');
  run(folder, [scatterwave, 'example', 'sphere', '--out', 'sphere.yaml']);
  const output = run(folder, [scatterwave, 'solve', 'sphere.yaml', '--out', 'out']);
  const [solve] = JSON.parse(read(folder, 'out', 'result.json')).runs;
  assert.equal(solve.backend, backend, `The backend was ${solve.backend}:\n${output}`);
  assert(solve.converged, 'The example did not reach its tolerance.');
  assert.match(read(folder, 'out', 'report.html'), /three\.js authors/);
  return output;
}

/** With the declarations checked too, and with no types but those that were installed. */
function typeCheck(folder, source) {
  writeFileSync(join(folder, 'check.ts'), source);
  const flags = ['--noEmit', '--strict', '--target', 'es2022', '--module', 'nodenext'];
  run(folder, [process.execPath, tool('typescript/bin/tsc'), ...flags, 'check.ts']);
}

const checks = {
  async lint() {
    const { publint } = await import('publint');
    const { formatMessage } = await import('publint/utils');
    for (const { name, tarball } of pack()) {
      const bytes = new Uint8Array(readFileSync(tarball)).buffer;
      const { messages, pkg } = await publint({ pack: { tarball: bytes }, strict: true });
      const faults = messages.map((message) => formatMessage(message, pkg));
      const files = run(packed, ['tar', '-tzf', tarball]).split('\n');
      for (const file of ['LICENSE', 'README.md']) {
        if (!files.includes(`package/${file}`)) faults.push(`${file} is missing`);
      }
      assert(faults.length === 0, `${name}:\n${faults.join('\n')}`);
    }
  },

  tarballs() {
    const folder = install(pack().map(({ tarball }) => tarball));
    solveExample(folder, 'native');
    const imports = pack()
      .filter(({ exports }) => exports['.'])
      .map(({ name }, i) => `export * as package${i} from '${name}';\n`)
      .join('');
    run(folder, [process.execPath, '--input-type=module', '--eval', imports]);
    typeCheck(folder, imports);
  },

  ifgf() {
    const folder = install(tarballsFor('@scatterwave/ifgf'));
    const scope = join(folder, 'node_modules', '@scatterwave');
    assert(!readdirSync(scope).includes('helmholtz-solver'), 'ifgf brought the solver with it.');
    const { code } = codeBlocks(read(scope, 'ifgf', 'README.md')).find(({ isScript }) => isScript);
    writeFileSync(join(folder, 'example.js'), code);
    assert.doesNotMatch(run(folder, [process.execPath, 'example.js']), /SCATTERWAVE_NO_NATIVE/);
    // If the types were missing or loose, the last line would pass, and that is an error.
    const wrong = `// @ts-expect-error\n(await import('@scatterwave/ifgf')).createPlan({ sources: 1 });`;
    typeCheck(folder, `${code}\n${wrong}\n`);
  },

  'no-compiler'() {
    const folder = install(tarballsFor('@scatterwave/solver'), { CXX: join(scratch, 'none') });
    assert.match(solveExample(folder, 'ts'), /TypeScript/);
  },

  git() {
    solveExample(install([`git+${pathToFileURL(root)}`]), 'native');
  },
};

const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(checks);
let failed = 0;
try {
  build();
  mkdirSync(packed);
  for (const name of chosen) {
    const start = performance.now();
    try {
      assert(Object.hasOwn(checks, name), `The checks are ${Object.keys(checks).join(', ')}.`);
      await checks[name]();
      console.log(`ok ${name} (${Math.round((performance.now() - start) / 1000)} s)`);
    } catch (error) {
      failed++;
      console.error(`FAILED ${name}: ${error.message}`);
    }
  }
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
console.log(`Install checks: ${chosen.length - failed} passed, ${failed} failed`);
process.exitCode = failed > 0 ? 1 : 0;
