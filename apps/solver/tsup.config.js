import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { noticesOf } from '../../scripts/notices.js';
import { library } from '../../tsup.base.js';

// The libraries are development dependencies, and so are bundled: Node takes longer to find and
// load their hundreds of files than to solve a small job.
let notices;

const gatherNotices = {
  name: 'notices',
  setup(build) {
    build.onEnd(({ metafile }) => {
      const inputs = Object.values(metafile?.outputs ?? {}).flatMap((output) =>
        Object.entries(output.inputs).filter(([, { bytesInOutput }]) => bytesInOutput > 0),
      );
      notices = noticesOf(Object.fromEntries(inputs));
    });
  },
};

export default {
  ...library,
  entry: { cli: 'src/cli.ts', lane: 'src/lanes/worker.ts' },
  dts: false,
  // For the libraries that are CommonJS.
  banner: {
    js: "import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);",
  },
  esbuildPlugins: [gatherNotices],
  async onSuccess() {
    writeFileSync('dist/THIRD-PARTY-NOTICES.txt', notices);
    const schema = execFileSync(process.execPath, ['dist/cli.js', 'schema']);
    writeFileSync('dist/job.schema.json', schema);
  },
};
