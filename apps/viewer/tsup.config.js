import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { library } from '../../tsup.base.js';

/** The licence of every package that has code in the page. */
function noticesOf(inputs) {
  const folders = Object.entries(inputs)
    .filter(([, { bytesInOutput }]) => bytesInOutput > 0)
    .flatMap(([path]) => path.match(/^.*node_modules\/(@[^/]+\/)?[^/]+/)?.[0] ?? []);
  const notices = [...new Set(folders)].map((folder) => {
    const read = (file) => readFileSync(join(folder, file), 'utf8');
    const { name, version } = JSON.parse(read('package.json'));
    const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    if (!file) throw new Error(`${name} has no licence file.`);
    return `${name} ${version}\n\n${read(file).trim()}\n`;
  });
  return notices.sort().join('\n\n');
}

export default {
  ...library,
  async onSuccess() {
    const { metafile } = await build({
      entryPoints: { page: 'src/page/main.ts' },
      outdir: 'dist',
      bundle: true,
      minify: true,
      target: 'es2022',
      legalComments: 'none',
      metafile: true,
    });
    const { inputs } = metafile.outputs['dist/page.js'];
    writeFileSync('dist/THIRD-PARTY-NOTICES.txt', noticesOf(inputs));
  },
};
