import { writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { noticesOf } from '../../scripts/notices.js';
import { library } from '../../tsup.base.js';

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
