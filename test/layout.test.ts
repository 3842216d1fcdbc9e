// `npm run lint` applies the rules to the repository. This plants faults for them to find.
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { dirname, join } from 'node:path';
import { expect, onTestFinished, test } from 'vitest';
import { layoutFaults } from '../scripts/layout.js';

/** The first line of each fault in a tree of these files. */
function faultsIn(files: Record<string, string>): string[] {
  const root = mkdtempSync(join(tmpdir(), 'scatterwave-layout-'));
  onTestFinished(() => rmSync(root, { recursive: true }));
  for (const [path, text] of Object.entries(files)) {
    mkdirSync(dirname(join(root, path)), { recursive: true });
    writeFileSync(join(root, path), text);
  }
  return layoutFaults(root, Object.keys(files)).map((fault) => fault.split('\n')[0]);
}

test.each([
  "import { a } from './a.js';",
  "import type { A } from './a.js';",
  "import './a.js';",
  "export * from './a.js';",
  "export type { A } from './a.js';",
  "const load = () => import('./a.js');",
  "type A = import('./a.js').A;",
])('a cycle of files is found through %s', (text) => {
  expect(faultsIn({ 'src/a.ts': "import './b.js';", 'src/b.ts': text })).toEqual([
    'A cycle of files: src/a.ts → src/b.ts → src/a.ts',
  ]);
});

test('a cycle of includes is found', () => {
  const files = { 'native/x/a.h': '#include "x/b.h"', 'native/x/b.h': '#include "a.h"' };
  expect(faultsIn(files)).toEqual(['A cycle of files: native/x/a.h → native/x/b.h → native/x/a.h']);
});

test('a cycle of sibling folders is found, at any depth within them', () => {
  const files = {
    'src/x/a.ts': "import '../y/deep/b.js';",
    'src/x/c.ts': '',
    'src/y/deep/b.ts': '',
    'src/y/d.ts': "import '../x/c.js';",
  };
  expect(faultsIn(files)).toEqual(['A cycle of folders: src/x/ → src/y/ → src/x/']);
});

test('a folder and its parent may not import each other, but for an entry', () => {
  const below = { 'src/x/a.ts': "import '../types.js';", 'src/types.ts': '' };
  expect(faultsIn({ ...below, 'src/index.ts': "import './x/a.js';" })).toEqual([]);
  expect(faultsIn({ ...below, 'src/run.ts': "import './x/a.js';" })).toEqual([
    'A cycle of folders: src/x/ → src/* → src/x/',
  ]);
});

test('a cycle of packages is found', () => {
  const files = {
    'a/package.json': '{ "name": "@scope/a" }',
    'a/src/index.ts': '',
    'a/src/user.ts': "import '@scope/b';",
    'b/package.json': '{ "name": "@scope/b" }',
    'b/src/index.ts': "import '@scope/a';",
  };
  expect(faultsIn(files)).toEqual(['A cycle of folders: a/ → b/ → a/']);
});

test('comments, strings and two ways to one file are no cycle', () => {
  const files = {
    'src/a.ts': "import './b.js'; import './c.js';",
    'src/b.ts': "import './c.js';",
    'src/c.ts': `// import './a.js';\nconst text = "import './a.js'";`,
  };
  expect(faultsIn(files)).toEqual([]);
});

test('a folder holds at most 20 sources', () => {
  const sources = (count: number) =>
    Object.fromEntries(Array.from({ length: count }, (_, i) => [`src/${i}.ts`, '']));
  expect(faultsIn({ ...sources(20), 'src/data.json': '{}' })).toEqual([]);
  expect(faultsIn(sources(21))).toEqual(['src has 21 source files. The limit is 20.']);
});
