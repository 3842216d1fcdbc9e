// Runs the code that the documents show, in a folder where the packages are installed by name.
// The tutorial, whose steps build on one another, is run by apps/solver/test/documents.test.ts.
import { execFile } from 'node:child_process';
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  rmSync,
  symlinkSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { afterAll, describe, expect, test } from 'vitest';
import { codeBlocks } from '../scripts/code-blocks.js';

const root = fileURLToPath(new URL('..', import.meta.url));
const read = (path) => readFileSync(join(root, path), 'utf8');
const within = (folder) => readdirSync(join(root, folder)).map((name) => `${folder}/${name}`);

const packages = [...within('packages'), ...within('apps'), 'native'].filter((folder) =>
  existsSync(join(root, folder, 'package.json')),
);
const readmes = ['README.md', ...packages.map((folder) => `${folder}/README.md`)];
const pages = [...readmes, ...within('docs')].filter(
  (path) => path.endsWith('.md') && existsSync(join(root, path)),
);

const scratch = mkdtempSync(join(tmpdir(), 'scatterwave-snippets-'));
afterAll(() => rmSync(scratch, { recursive: true, force: true }));
mkdirSync(join(scratch, 'node_modules', '@scatterwave'), { recursive: true });
for (const folder of packages) {
  const { name } = JSON.parse(read(`${folder}/package.json`));
  symlinkSync(join(root, folder), join(scratch, 'node_modules', name), 'junction');
}

const node = (cwd, ...args) => promisify(execFile)(process.execPath, args, { cwd });
const scatterwave = (cwd, args) => node(cwd, join(root, 'apps/solver/dist/cli.js'), ...args);

function runScript(cwd, code) {
  writeFileSync(join(cwd, 'snippet.mjs'), code);
  return node(cwd, 'snippet.mjs');
}

const COMMAND = /^(?:(?:npx )?scatterwave|npm start --) ([^#]*)/;
/** These install or build the checkout. CI runs them, and scripts/check-install.js. */
const SET_UP = /^(?:npm|pnpm|git|cd) |^\s*(?:#|$)/;

test('a snippet that fails its own check is noticed', async () => {
  const [{ code }] = codeBlocks('Text.\n\n  ```js\n  throw new Error("wrong");\n  ```\n');
  await expect(runScript(scratch, code)).rejects.toThrow('Error: wrong');
  expect(pages).toEqual(expect.arrayContaining(['docs/tutorial.md', 'packages/gmres/README.md']));
});

describe.each(pages)('%s', (page) => {
  const blocks = codeBlocks(read(page));
  const folder = () => mkdtempSync(join(scratch, 'page-'));

  for (const { line, code } of blocks.filter(({ isScript }) => isScript)) {
    test(`the script at line ${line} runs and checks its result`, async () => {
      expect(code).toMatch(/\bthrow\b|\bassert\b/);
      await runScript(folder(), code);
    });
  }

  test('links lead to files', () => {
    const targets = [...read(page).matchAll(/\]\((?!\w+:|#)([^)#\s]+)/g)].map(([, path]) => path);
    expect(targets.filter((path) => !existsSync(join(root, page, '..', path)))).toEqual([]);
  });

  const others = blocks.filter(({ isScript, language }) => !isScript && language !== 'text');
  if (!readmes.includes(page) || others.length === 0) return;

  test('the jobs solve and the commands run', async () => {
    const cwd = folder();
    const unsolved = new Set();
    for (const { language, code, line } of others.filter((block) => block.language !== 'sh')) {
      expect(language, `line ${line} is in a language that this test cannot run`).toBe('yaml');
      const name = /^# (\S+\.yaml)/.exec(code)?.[1] ?? 'job.yaml';
      writeFileSync(join(cwd, name), code);
      unsolved.add(name);
    }
    const lines = others.flatMap(({ language, code }) =>
      language === 'sh' ? code.split('\n') : [],
    );
    for (const line of lines) {
      const args = COMMAND.exec(line)?.[1].trim().split(/\s+/);
      if (!args) expect(line, 'a command that this test cannot run').toMatch(SET_UP);
      else await scatterwave(cwd, args);
      if (args?.[0] === 'solve') unsolved.delete(args[1]);
    }
    for (const name of unsolved) await scatterwave(cwd, ['solve', name]);
  });
});
