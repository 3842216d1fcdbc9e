// npm runs this when it installs from git. It leaves the command in bundle/ with all that it needs,
// since npm cannot follow the workspace's links.
import { cpSync, existsSync, rmSync } from 'node:fs';
import { basename, join } from 'node:path';

// Without the flag, npm links the global package to its temporary clone, and then deletes that.
const { npm_config_global: isGlobal, npm_config_install_links: copies } = process.env;
if (isGlobal === 'true' && copies !== 'true' && basename(process.cwd()).startsWith('git-clone')) {
  console.error('To install Scatterwave globally from git, add --install-links to the command.');
  process.exit(1);
}

// Under `npm install --global` these are inherited, and would make the build's own installs global.
for (const name of ['global', 'location', 'prefix']) delete process.env[`npm_config_${name}`];
const { build, root, runNode } = await import('./workspace.js');

const bundle = join(root, 'bundle');
const deployed = join(root, 'build', 'deployed');

function makeBundle() {
  for (const folder of [bundle, deployed]) rmSync(folder, { recursive: true, force: true });
  runNode([
    'node_modules/pnpm/bin/pnpm.cjs',
    '--filter=@scatterwave/solver',
    'deploy',
    '--prod',
    '--ignore-scripts',
    '--config.inject-workspace-packages=true',
    '--config.node-linker=hoisted',
    deployed,
  ]);
  // pnpm's hard links make npm's packer stop halfway, so the bundle is a copy.
  cpSync(deployed, bundle, { recursive: true, filter: (path) => basename(path) !== '.bin' });
  rmSync(deployed, { recursive: true });
  // This is the machine that will run the addon, so it need not be compiled again.
  for (const name of ['scatterwave.node', 'failure.txt']) {
    const built = join(root, 'native', 'build', name);
    const target = join(bundle, 'node_modules', '@scatterwave', 'native', 'build', name);
    if (existsSync(built)) cpSync(built, target);
  }
}

// pnpm runs this script too, after every install in a checkout.
if (process.env.npm_config_user_agent?.startsWith('npm/')) {
  build();
  makeBundle();
}
