// Builds the addons for arm64 Linux and for Windows, installs their packages, and tries them in those
// platforms' own Node. Usage: node scripts/check-emulated.js [linux-arm64] [win32-x64]
// It needs x86-64 Debian with AVX2, micromamba, and these packages:
//   g++-aarch64-linux-gnu qemu-user g++-mingw-w64-x86-64-posix wine wine64
import { copyFileSync, mkdtempSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { prebuild } from './prebuilt.js';
import { packInto } from './tarballs.js';
import { nodeUnderQemu, nodeUnderWine } from './trials/emulators.js';
import { NPM_INSTALL, newProject, run, runChecks, scratch, solveExample } from './trials/user.js';
import { build, root } from './workspace.js';

async function installFor(platform, startNode) {
  await prebuild(platform);
  const packages = packInto(join(scratch, platform), { platforms: [platform], linked: true });
  const { tarball } = packages.find(({ name }) => name === '@scatterwave/solver');
  const [system, processor] = platform.split('-');
  const folder = newProject();
  run(folder, [
    ...NPM_INSTALL,
    '--ignore-scripts',
    `--os=${system}`,
    `--cpu=${processor}`,
    tarball,
  ]);
  copyFileSync(join(root, 'scripts', 'trials', 'kernels.js'), join(folder, 'kernels.js'));
  // Outside the checkout, since Wine's folder holds a link to /, which linters and test runners follow.
  const home = mkdtempSync(join(scratch, 'emulator-'));
  const node = startNode(home);
  return { folder, node: (args, env) => node(folder, args, env) };
}

const checks = {
  async 'linux-arm64'() {
    const { node } = await installFor('linux-arm64', nodeUnderQemu);
    console.log(node(['kernels.js', '--brief']));
  },

  async 'win32-x64'() {
    const { folder, node } = await installFor('win32-x64', nodeUnderWine);
    // Wine runs on the real processor.
    const hasAvx512 = readFileSync('/proc/cpuinfo', 'utf8').includes(' avx512vl');
    for (const simd of ['baseline', 'avx2', ...(hasAvx512 ? ['avx512'] : [])])
      console.log(node(['kernels.js', '--simd', simd], { SCATTERWAVE_SIMD: simd }));
    const command = 'node_modules/@scatterwave/solver/dist/cli.js';
    solveExample(folder, 'native', (...args) => node([command, ...args]));
  },
};

build();
// That compiler was for this machine.
delete process.env.CXX;
await runChecks('Emulated', checks);
