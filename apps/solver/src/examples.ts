import { readdir, readFile } from 'node:fs/promises';

/** The same place from src/ and from dist/. */
const FOLDER = new URL('../examples/', import.meta.url);

/** The jobs that come with the command, by name. The first line of each says what it shows. */
export async function readExamples(): Promise<Map<string, { title: string; text: string }>> {
  const examples = new Map<string, { title: string; text: string }>();
  for (const file of (await readdir(FOLDER)).sort()) {
    const text = (await readFile(new URL(file, FOLDER), 'utf8')).replaceAll('\r\n', '\n');
    examples.set(file.replace(/\.yaml$/, ''), { title: text.slice(2, text.indexOf('\n')), text });
  }
  return examples;
}
