// npm runs this when it installs from git. It leaves the command in bundle/ with all that it needs,
// since npm cannot follow the workspace's links.
import { cpSync, existsSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { build, root, runNode } from './workspace.js';

const ADDON = ['scatterwave.node', 'failure.txt'];

// pnpm runs it too, after every install in a checkout.
if (process.env.npm_config_user_agent?.startsWith('npm/')) {
  build();
  const bundle = join(root, 'bundle');
  rmSync(bundle, { recursive: true, force: true });
  runNode([
    'node_modules/pnpm/bin/pnpm.cjs',
    '--filter=@scatterwave/solver',
    'deploy',

    '--prod',
    '--ignore-scripts',
    '--config.inject-workspace-packages=true',
    // npm packs neither symbolic links nor hard ones.
    '--config.node-linker=hoisted',
    '--config.package-import-method=copy',
    'bundle',
  ]);
  // This is the machine that will run the addon, so it need not be compiled again.
  for (const name of ADDON) {
    const built = join(root, 'native', 'build', name);
    const target = join(bundle, 'node_modules', '@scatterwave', 'native', 'build', name);
    if (existsSync(built)) cpSync(built, target);
  }
}
