import { readdir, readFile, writeFile } from 'node:fs/promises';
import { causeOf, InputError } from '../errors.js';
import { nearest, quote } from '../job/wording.js';
import { formatTable } from '../terminal/format.js';
import type { Terminal } from '../terminal/terminal.js';

/** Relative to dist/cli.js, into which this file is bundled. */
const EXAMPLES = new URL('../examples/', import.meta.url);

const read = (name: string) => readFile(new URL(`${name}.yaml`, EXAMPLES), 'utf8');

/** `scatterwave example` */
export async function example(
  name: string | undefined,
  flags: { out?: string },
  terminal: Terminal,
) {
  const names = (await readdir(EXAMPLES)).map((file) => file.replace(/\.yaml$/, '')).sort();
  if (name === undefined) {
    if (flags.out) throw new InputError(`--out needs the name of an example: ${names.join(', ')}.`);
    // The first line of an example is a comment that says what it shows.
    const titles = await Promise.all(
      names.map(async (each) => /^# (.*)/.exec(await read(each))?.[1]),
    );
    terminal.print(formatTable(names.map((each, i) => [each, titles[i] ?? ''])));
    terminal.note('\nTo start from one: scatterwave example sphere --out job.yaml');
    return;
  }
  if (!names.includes(name)) {
    throw new InputError(
      `There is no example ${quote(name)}. The nearest is ${nearest(name, names)}; all are ${names.join(', ')}.`,
    );
  }
  const text = (await read(name)).replaceAll('\r\n', '\n');
  if (flags.out === undefined) return terminal.print(text.trimEnd());
  try {
    await writeFile(flags.out, text, { flag: 'wx' });
  } catch (error) {
    throw new InputError(
      `Cannot write ${flags.out}: ${causeOf(error)}. Give --out the name of a new file.`,
    );
  }
  terminal.note(`Wrote ${flags.out}. To run it: scatterwave solve ${flags.out}`);
}
