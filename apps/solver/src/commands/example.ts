import { writeFile } from 'node:fs/promises';
import { causeOf, InputError } from '../errors.js';
import { readExamples } from '../examples.js';
import { nearest, quote } from '../job/wording.js';
import { formatTable } from '../terminal/format.js';
import type { Terminal } from '../terminal/terminal.js';

/** `scatterwave example` */
export async function example(
  name: string | undefined,
  flags: { out?: string },
  terminal: Terminal,
) {
  const examples = await readExamples();
  const names = [...examples.keys()];
  if (name === undefined) {
    if (flags.out) throw new InputError(`--out needs the name of an example: ${names.join(', ')}.`);
    terminal.print(formatTable([...examples].map(([each, { title }]) => [each, title])));
    terminal.note('\nTo start from one: scatterwave example sphere --out job.yaml');
    return;
  }
  const text = examples.get(name)?.text;
  if (text === undefined) {
    throw new InputError(
      `There is no example ${quote(name)}. The nearest is ${nearest(name, names)}; all are ${names.join(', ')}.`,
    );
  }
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
