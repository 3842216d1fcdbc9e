import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

/** The licence of every package that has code among the `inputs` of an esbuild output. */
export function noticesOf(inputs) {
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
