// Acts as a user does, in folders outside the checkout.
import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const read = (...path) => readFileSync(join(...path), 'utf8');

/** With a space, as the folders of many users have. */
export const scratch = mkdtempSync(join(tmpdir(), 'scatterwave trial-'));

/** A user has none of the settings of the npm script or the CI job that started this. */
export const userEnv = Object.fromEntries(
  Object.entries(process.env).filter(
    ([name]) => !/^(SCATTERWAVE_|NODE_PATH|npm_(package|lifecycle|config_local_prefix))/.test(name),
  ),
);

/** Gives all that the command printed, and throws if it fails. */
export function run(cwd, [command, ...args], env = {}) {
  const result = spawnSync(command, args, { cwd, env: { ...userEnv, ...env }, encoding: 'utf8' });
  const output = `${result.error ?? ''}${result.stdout ?? ''}${result.stderr ?? ''}`;
  assert(result.status === 0, `${command} ${args.join(' ')} failed:\n${output}`);
  return output;
}

export function newProject() {
  const folder = mkdtempSync(join(scratch, 'user-'));
  writeFileSync(join(folder, 'package.json'), '{ "private": true, "type": "module" }\n');
  return folder;
}

export const NPM_INSTALL = ['npm', 'install', '--no-audit', '--no-fund', '--prefer-offline'];

/** Solves an example on two threads. `scatterwave(...args)` runs the command in `folder`. */
export function solveExample(folder, backend, scatterwave) {
  scatterwave('example', 'sphere', '--out', 'sphere.yaml');
  const output = scatterwave('solve', 'sphere.yaml', '--out', 'out', '--threads', '2');
  const [solve] = JSON.parse(read(folder, 'out', 'result.json')).runs;
  assert.equal(solve.backend, backend, `The backend was ${solve.backend}:\n${output}`);
  assert(solve.converged, 'The example did not reach its tolerance.');
  assert.match(read(folder, 'out', 'report.html'), /three\.js authors/);
  return output;
}

/** Runs the checks that the command line names, or else all, and sets the exit status. */
export async function runChecks(title, checks) {
  const chosen = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(checks);
  let failed = 0;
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
  console.log(`${title}: ${chosen.length - failed} passed, ${failed} failed`);
  process.exitCode = failed > 0 ? 1 : 0;
}

process.on('exit', () => rmSync(scratch, { recursive: true, force: true }));
