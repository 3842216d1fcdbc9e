import { resolve } from 'node:path';
import { library } from '../../tsup.base.js';

const browserPlatform = {
  name: 'browser-platform',
  setup: (build) =>
    build.onResolve({ filter: /platform\/node\.js$/ }, () => ({
      path: resolve('src/platform/browser.ts'),
    })),
};

// The builds run side by side, so none of them may clean the folder.
const common = { ...library, clean: false, splitting: false };

export default [
  common,
  { ...common, dts: false, entry: { worker: 'src/typescript/worker.ts' } },
  {
    ...common,
    dts: false,
    entry: { browser: 'src/index.ts' },
    platform: 'browser',
    esbuildPlugins: [browserPlatform],
  },
];
