// Adds the public names of this checkout to the list that later releases must keep. It removes none.
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build, root } from './workspace.js';

build();
// These need TypeScript, which the build may only just have installed.
const { codeNames } = await import('./public-names/codes.js');
const { inputNames } = await import('./public-names/inputs.js');
const { outputNames } = await import('./public-names/outputs.js');
const { declaredTypes } = await import('./public-names/types.js');
const { valueNames } = await import('./public-names/values.js');

const file = join(root, 'test/saved/public-names.txt');
const names = new Set([
  ...readFileSync(file, 'utf8').trimEnd().split('\n'),
  ...(await valueNames(root)),
  ...declaredTypes(root).names(),
  ...codeNames(root),
  ...inputNames(root),
  ...outputNames(root),
]);
writeFileSync(file, `${[...names].sort().join('\n')}\n`);
