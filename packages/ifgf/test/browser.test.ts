import { existsSync, readFileSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { chromium } from 'playwright-core';
import { expect, it } from 'vitest';

const executablePath = process.env.PATH.split(delimiter)
  .map((folder) => join(folder, 'chromium'))
  .find(existsSync);

/** The README's first example, bundled as a web project would. A Node module fails the build. */
async function bundledExample() {
  const readme = readFileSync(new URL('../README.md', import.meta.url), 'utf8');
  const contents = readme.match(/```js\n(.*?)```/s)[1];
  const stdin = { contents, resolveDir: fileURLToPath(new URL('..', import.meta.url)) };
  const options = { stdin, bundle: true, format: 'esm', platform: 'browser', write: false };
  return (await build(options)).outputFiles[0].text;
}

it('bundles for a browser with nothing of Node in it', async () => {
  expect(await bundledExample()).not.toMatch(/"node:|process\.|@scatterwave\/native/);
});

it.skipIf(!executablePath && !process.env.CI)("runs the README's example in Chromium", async () => {
  const args = ['--disable-background-networking', '--disable-component-update', '--disable-quic'];
  const browser = await chromium.launch({ executablePath, args });
  try {
    const page = await browser.newPage();
    const printed = new Promise((resolve, reject) => {
      page.on('console', (message) => resolve(message.text())).on('pageerror', reject);
    });
    await page.addScriptTag({ type: 'module', content: await bundledExample() });
    const [, backend, error] = (await printed).match(/^(\w+) backend, error (\S+)$/);
    expect(backend).toBe('ts');
    expect(Number(error)).toBeGreaterThan(0);
    expect(Number(error)).toBeLessThan(1e-3);
  } finally {
    await browser.close();
  }
});
