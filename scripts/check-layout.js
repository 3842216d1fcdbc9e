// Applies the rules of layout.js to every file that git tracks or would track.
import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { layoutFaults } from './layout.js';
import { root } from './workspace.js';

const listing = ['ls-files', '-z', '--cached', '--others', '--exclude-standard'];
const files = execFileSync('git', listing, { cwd: root, encoding: 'utf8' })
  .split('\0')
  .filter((file) => file && existsSync(join(root, file)));
const faults = layoutFaults(root, files);
for (const fault of faults) console.error(fault);
console.log(`Checked the layout of ${files.length} files. Faults: ${faults.length}.`);
process.exitCode = faults.length > 0 ? 1 : 0;
