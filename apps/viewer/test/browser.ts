// Opens reports from disk in headless Chromium, and records all that they should not do.
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';

const executablePath = process.env.PATH.split(delimiter)
  .map((folder) => join(folder, 'chromium'))
  .find(existsSync);

export const lacksChromium = !executablePath && !process.env.CI;

const FLAGS = [
  '--disable-gpu',
  '--disable-quic',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

export async function startBrowser() {
  if (!executablePath) throw new Error('There is no chromium on the PATH.');
  const browser = await chromium.launch({ executablePath, args: FLAGS });
  const folder = mkdtempSync(join(tmpdir(), 'scatterwave-report-'));
  const faults = [];
  return {
    /** Errors, dialogs and requests, of all pages so far. */
    faults,
    async open(html, beforeLoad) {
      const file = join(folder, 'report.html');
      const url = pathToFileURL(file).href;
      writeFileSync(file, html);
      const page = await browser.newPage({ viewport: { width: 1200, height: 900 }, offline: true });
      page.setDefaultTimeout(120_000);
      page.on('pageerror', (error) => faults.push(error.stack));
      page.on('dialog', (dialog) => faults.push(dialog.message()) && dialog.dismiss());
      page.on('console', (line) => {
        // The software renderer remarks on its own speed.
        if (!line.text().includes('GL Driver Message')) faults.push(line.text());
      });
      page.on('request', (request) => {
        if (request.url() !== url && !request.url().startsWith('data:')) faults.push(request.url());
      });
      if (beforeLoad) await page.addInitScript(beforeLoad);
      await page.goto(url);
      return page;
    },
    async close() {
      await browser.close();
      rmSync(folder, { recursive: true });
    },
  };
}

const nextFrame = (page) =>
  page.evaluate(
    () => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))),
  );

/** The tooltip at a place in an element, given as shares of its width and height. */
export async function hover(target, across, down) {
  const page = target.page();
  await target.evaluate((element) => element.scrollIntoView({ block: 'center' }));
  await nextFrame(page);
  const { x, y, width, height } = await target.boundingBox();
  await page.mouse.move(x + across * width, y + down * height);
  return (await page.getByRole('tooltip').allTextContents()).join('');
}

export const numbersIn = (text) =>
  (text.match(/−?\d+(\.\d+)?/g) ?? []).map((word) => Number(word.replace('−', '-')));

/** The share of a canvas that is coloured, and a checksum of its picture. */
export async function inspect(canvas) {
  await nextFrame(canvas.page());
  return canvas.evaluate((element) => {
    const { width, height } = element;

    const context = element.cloneNode().getContext('2d', { willReadFrequently: true });
    context.drawImage(element, 0, 0);
    const { data } = context.getImageData(0, 0, width, height);
    let [coloured, sum] = [0, 0];
    for (let i = 0; i < data.length; i += 4) {
      if (Math.abs(data[i] - data[i + 1]) + Math.abs(data[i + 1] - data[i + 2]) > 40) coloured++;
      sum += data[i] * (i % 1021);
    }
    return { coloured: coloured / (width * height), sum };
  });
}
