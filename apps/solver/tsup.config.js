import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { library } from '../../tsup.base.js';

export default {
  ...library,
  entry: { cli: 'src/cli.ts', lane: 'src/lanes/worker.ts' },
  dts: false,
  async onSuccess() {
    const schema = execFileSync(process.execPath, ['dist/cli.js', 'schema']);
    writeFileSync('dist/job.schema.json', schema);
  },
};
