// Brings a checkout to a built state, on a machine that has only Node and npm.
import { spawnSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

const env = {
  ...process.env,
  PATH: [join(root, 'node_modules', '.bin'), process.env.PATH].join(delimiter),
  TURBO_TELEMETRY_DISABLED: '1',
  TURBO_NO_UPDATE_NOTIFIER: '1',
};

/** Runs a Node script, and ends this process with its status if it fails. */
export function runNode(args, options = {}) {
  const { status } = spawnSync(process.execPath, args, {
    cwd: root,
    env,
    stdio: 'inherit',
    ...options,
  });
  if (status !== 0) process.exit(status ?? 1);
}

// Standard output is left to the command that the user asked for.
const toStderr = { stdio: ['ignore', 2, 2] };

/** Installs the dependencies, if the lockfile has changed. */
export function install() {
  const installed = join(root, 'node_modules', '.pnpm', 'lock.yaml');
  const wanted = readFileSync(join(root, 'pnpm-lock.yaml'), 'utf8');
  if (existsSync(installed) && readFileSync(installed, 'utf8') === wanted) return;
  const { packageManager } = JSON.parse(readFileSync(join(root, 'package.json'), 'utf8'));
  // On Windows npx is a batch file, which only a shell can start. No user text is in this line.
  const { status } = spawnSync(
    `npx -y ${packageManager} install --frozen-lockfile --ignore-scripts --prod=false --config.confirmModulesPurge=false`,
    { cwd: root, env, shell: true, ...toStderr },
  );
  if (status !== 0) process.exit(status ?? 1);
}

/** Installs, compiles and bundles whatever is out of date. */
export function build() {
  install();
  const { status } = spawnSync(process.execPath, ['native/scripts/compile.js'], {
    cwd: root,
    ...toStderr,
  });
  if (status !== 0) {
    if (process.env.SCATTERWAVE_REQUIRE_NATIVE) process.exit(1);
    console.error('Scatterwave will use its slower TypeScript backend.');
  }
  runNode(['node_modules/turbo/bin/turbo', 'run', 'build', '--output-logs=errors-only'], toStderr);
}
