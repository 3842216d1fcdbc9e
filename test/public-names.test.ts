// Every name that a release has made public is in saved/public-names.txt, and must still exist.
import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { expect, test } from 'vitest';
import { codeNames } from '../scripts/public-names/codes.js';
import { inputNames } from '../scripts/public-names/inputs.js';
import { outputNames } from '../scripts/public-names/outputs.js';
import { declaredTypes } from '../scripts/public-names/types.js';
import { valueNames } from '../scripts/public-names/values.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const released = readFileSync(new URL('saved/public-names.txt', import.meta.url), 'utf8')
  .trimEnd()
  .split('\n');
const kindOf = (name) => name.split(' ')[0];

const parts = [
  [['bin', 'entry', 'value'], async () => new Set(await valueNames(root))],
  [['type', 'typeof'], () => declaredTypes(root)],
  [['code', 'environment'], () => new Set(codeNames(root))],
  [['command', 'flag', 'example', 'job'], () => new Set(inputNames(root))],
  [['file', 'column', 'key', 'array'], () => new Set(outputNames(root))],
];

test.each(parts)('no released name of the kinds %j is missing', async (kinds, find) => {
  const present = await find();
  const wanted = released.filter((name) => kinds.includes(kindOf(name)));
  expect(wanted.filter((name) => !present.has(name))).toEqual([]);
  // A name that never was is not found.
  expect(wanted.filter((name) => present.has(`${name}~`))).toEqual([]);
});

test('every kind of name in the list is looked for', () => {
  expect(new Set(released.map(kindOf))).toEqual(new Set(parts.flatMap(([kinds]) => kinds)));
});
