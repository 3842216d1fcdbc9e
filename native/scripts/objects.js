// Compiles C++ sources to objects, skipping those whose inputs have not changed.
import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('..', import.meta.url));

export const sourcesIn = (...folders) =>
  folders
    .filter((folder) => existsSync(join(root, folder)))
    .flatMap((folder) => readdirSync(join(root, folder)).map((name) => `${folder}/${name}`))
    .filter((path) => path.endsWith('.cc'));

function withOwnHeaders(path, texts = new Map()) {
  if (texts.has(path)) return texts;
  const text = readFileSync(join(root, path), 'utf8');
  texts.set(path, text);
  for (const [, header] of text.matchAll(/^#include "(.+)"/gm)) withOwnHeaders(header, texts);
  return texts;
}

async function compileUnit(toolchain, folder, { source, variant, flags }) {
  const object = `${folder}/${source.replaceAll('/', '-')}.${variant}.o`;
  const stampFile = join(root, `${object}.hash`);
  const inputs = [toolchain.identity, flags, [...withOwnHeaders(source)]];
  const stamp = createHash('sha256').update(JSON.stringify(inputs)).digest('hex');
  if (!existsSync(stampFile) || readFileSync(stampFile, 'utf8') !== stamp) {
    const { stderr } = await toolchain.compile([...flags, '-c', source, '-o', object], root);
    process.stderr.write(stderr);
    writeFileSync(stampFile, stamp);
  }
  return { object, stamp };
}

/** Gives each object's path and a hash of its inputs, in the order in which they must be linked. */
export async function compileObjects(toolchain, sources, folder, flags) {
  mkdirSync(join(root, folder), { recursive: true });
  const isKernel = (source) => source.endsWith('.kernel.cc');
  const units = [
    ...sources
      .filter((source) => !isKernel(source))
      .map((source) => ({ source, variant: 'common', flags })),
    ...Object.entries(toolchain.instructionSets).flatMap(([variant, isaFlags]) =>
      sources.filter(isKernel).map((source) => ({
        source,
        variant,
        flags: [...flags, ...isaFlags, `-DSW_ISA=${variant}`],
      })),
    ),
  ];
  const objects = [];
  const pending = units.entries();
  const work = async () => {
    for (const [index, unit] of pending)
      objects[index] = await compileUnit(toolchain, folder, unit);
  };
  await Promise.all(Array.from({ length: availableParallelism() }, work));
  return objects;
}
