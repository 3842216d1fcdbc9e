// What the built command accepts: its commands, flags and examples, and the keys of a job.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';

/** The paths of the keys and keywords in a JSON Schema. A shape's keys stand under its name. */
function* keysOf(schema, path, definitions) {
  if (schema.$ref) yield* keysOf(definitions[schema.$ref.split('/').at(-1)], path, definitions);
  for (const option of [schema.anyOf, schema.oneOf, schema.allOf].flatMap((list) => list ?? []))
    yield* keysOf(option, path, definitions);
  for (const word of schema.enum ?? (schema.const === undefined ? [] : [schema.const]))
    yield `${path} = ${word}`;
  for (const item of [schema.items ?? []].flat()) yield* keysOf(item, `${path}[]`, definitions);
  if (schema.additionalProperties)
    yield* keysOf(schema.additionalProperties, `${path}.*`, definitions);
  const shape = schema.properties?.shape?.const;
  for (const [key, value] of Object.entries(schema.properties ?? {})) {
    const inner = `${path}${shape ? `(${shape})` : ''}.${key}`;
    yield inner;
    yield* keysOf(value, inner, definitions);
  }
}

/** The entries under a heading of a help text, each on one line. */
function section(help, heading) {
  const [, text = ''] = new RegExp(`^${heading}:\n((?: .*\n?)+)`, 'm').exec(help) ?? [];
  return text.replace(/\n {3,}/g, ' ').match(/\S.*/g) ?? [];
}

function* flagsOf(help, command) {
  for (const entry of section(help, 'Options')) {
    const flags = entry.split(/ {2}/)[0].match(/(?<=^| )--?[\w-]+/g);
    for (const flag of flags) yield `flag ${command} ${flag}`;
    for (const word of /choices: ((?:"[^"]*",? ?)+)/.exec(entry)?.[1].match(/[^", ]+/g) ?? [])
      yield `flag ${command} ${flags.at(-1)} ${word}`;
  }
}

export function inputNames(root) {
  const print = (...args) =>
    execFileSync(process.execPath, [join(root, 'apps/solver/dist/cli.js'), ...args], {
      encoding: 'utf8',
      stdio: 'pipe',
    });
  const help = print('--help');
  const names = [...flagsOf(help, 'scatterwave')];
  for (const [command] of section(help, 'Commands').map((entry) => entry.split(' '))) {
    names.push(`command ${command}`);
    if (command !== 'help') names.push(...flagsOf(print(command, '--help'), command));
  }
  for (const name of print('example').match(/(?<=^ *)[\w-]+/gm)) names.push(`example ${name}`);
  const schema = JSON.parse(print('schema'));
  for (const key of keysOf(schema, '', schema.definitions)) names.push(`job ${key.slice(1)}`);
  return names;
}
