// Opens reports from disk in a browser, and records all that they should not do.
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { type Browser, launch } from 'puppeteer-core';
import { afterAll, afterEach, beforeAll, expect } from 'vitest';

const program = process.env.SCATTERWAVE_BROWSER ?? 'chromium';
const executablePath = process.env.PATH.split(delimiter)
  .map((folder) => join(folder, program))
  .find(existsSync);

export const lacksBrowser = !executablePath && !process.env.CI;

const CHROMIUM = {
  args: [
    '--no-sandbox',
    '--disable-gpu',
    '--enable-unsafe-swiftshader',
    '--disable-quic',
    '--disable-component-update',
  ],
};
/** Firefox has WebGL only on a display, such as that of xvfb-run. */
const FIREFOX = {
  browser: 'firefox',
  headless: false,
  extraPrefsFirefox: { 'webgl.force-enabled': true },
};
const PATIENCE = 120_000;
/** Software renderers remark on their own speed. */
const REMARKS = /GL Driver Message/;

/** Starts a browser for the tests of a suite, and gives the function that opens a page in it. */
export function useBrowser() {
  let browser: Browser;
  let folder: string;
  let count = 0;
  const faults = [];
  beforeAll(async () => {
    if (!executablePath) throw new Error(`There is no ${program} on the PATH.`);
    const options = program.startsWith('firefox') ? FIREFOX : CHROMIUM;
    browser = await launch({ executablePath, timeout: PATIENCE, ...options });
    folder = mkdtempSync(join(tmpdir(), 'scatterwave-report-'));
  });
  afterEach(() => expect(faults.splice(0)).toEqual([]));
  afterAll(async () => {
    await browser?.close();
    if (folder) rmSync(folder, { recursive: true });
  });
  return async (html, { beforeLoad, width = 1200, hasTouch = false } = {}) => {
    const file = join(folder, `${count++}.html`);
    const url = pathToFileURL(file).href;
    writeFileSync(file, html);
    const page = await browser.newPage();
    page.setDefaultTimeout(PATIENCE);
    await page.setViewport({ width, height: 900, hasTouch });
    page.on('pageerror', (error) => faults.push(error.stack));
    page.on('dialog', (dialog) => faults.push(dialog.message()) && dialog.dismiss());
    page.on('console', (line) => REMARKS.test(line.text()) || faults.push(line.text()));
    page.on('request', (request) => {
      if (request.url() !== url && !/^(data|blob):/.test(request.url())) faults.push(request.url());
    });
    if (beforeLoad) await page.evaluateOnNewDocument(beforeLoad);
    await page.goto(url);
    return page;
  };
}

/** The selector of a figure or a section. */
export const named = (...names) => names.map((name) => `[data-name="${name}"]`).join(' ');

/** The text of each match. In a drawing, a bar parts the labels. */
export const textsOf = (page, selector) =>
  page.$$eval(selector, (all) =>
    all.map((one) =>
      one instanceof SVGElement && one.querySelector('text')
        ? [...one.querySelectorAll('text')].map((text) => text.textContent).join('|')
        : one.textContent,
    ),
  );

export const textOf = async (page, selector) => (await textsOf(page, selector)).join('|');

export const nextFrame = (page) =>
  page.evaluate(
    () => new Promise((done) => requestAnimationFrame(() => requestAnimationFrame(done))),
  );

export async function choose(page, label, text, scope = 'main') {
  await page.$eval(
    `${scope} select[aria-label="${label}"]`,
    (select, wanted) => {
      select.selectedIndex = [...select.options].findIndex((one) => one.text.startsWith(wanted));
      if (select.selectedIndex < 0) throw new Error(`There is no option ${wanted}.`);
      select.dispatchEvent(new Event('change', { bubbles: true }));
    },
    text,
  );
  await nextFrame(page);
}

export async function press(page, scope, text) {
  await page.$eval(
    scope,
    (one, wanted) =>
      [...one.querySelectorAll('button')].find((b) => b.textContent === wanted).click(),
    text,
  );
  await nextFrame(page);
}

/** The window's x and y of a place in an element, given as shares of its width and height. */
export async function placeIn(page, selector, across, down) {
  await page.$eval(selector, (one) => one.closest('figure').scrollIntoView({ block: 'center' }));
  await nextFrame(page);
  const box = await page.$eval(selector, (one) => {
    const { x, y, width, height } = one.getBoundingClientRect();
    return { x, y, width, height };
  });
  return [box.x + across * box.width, box.y + down * box.height];
}

export const readout = (page) => textOf(page, '[role="tooltip"]');

/** The readout at a place in an element. */
export async function hover(page, selector, across, down) {
  const [x, y] = await placeIn(page, selector, across, down);
  // Firefox tells nothing of a move to where the pointer is.
  await page.mouse.move(x + 1, y);
  await page.mouse.move(x, y);
  await nextFrame(page);
  return readout(page);
}

export const numbersIn = (text) =>
  (text.match(/−?\d+(\.\d+)?/g) ?? []).map((word) => Number(word.replace('−', '-')));

/** The share of a figure's canvas that is coloured, and a checksum of its picture. */
export async function inspect(page, figure) {
  await nextFrame(page);
  return page.$eval(`${figure} canvas`, (element) => {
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

/** The name and the contents of the file that a figure's button hands to the browser. */
export async function save(page, figure, format, index = 0) {
  const { name, url } = await page.$$eval(
    figure,
    (figures, wanted, position) =>
      new Promise((done) => {
        const { createObjectURL } = URL;
        const { click } = HTMLAnchorElement.prototype;
        let blob: Blob;
        URL.createObjectURL = (given) => {
          blob = given;
          return createObjectURL(given);
        };
        HTMLAnchorElement.prototype.click = function () {
          URL.createObjectURL = createObjectURL;
          HTMLAnchorElement.prototype.click = click;
          const reader = new FileReader();
          reader.onload = () => done({ name: this.download, url: reader.result });
          reader.readAsDataURL(blob);
        };
        figures[position].querySelector(`[aria-label="Save as ${wanted}"]`).click();
      }),
    format,
    index,
  );
  return { name, url, bytes: Buffer.from(url.slice(url.indexOf(',') + 1), 'base64') };
}

/** The labels of an SVG file, which must be well formed. */
export const labelsOf = (page, { bytes }) =>
  page.evaluate((text) => {
    const parsed = new DOMParser().parseFromString(text, 'image/svg+xml');
    if (parsed.querySelector('parsererror')) throw new Error('The SVG is malformed.');
    return [...parsed.querySelectorAll('text')].map((one) => one.textContent).join('');
  }, bytes.toString());

/** The r, g, b of pixels of a picture, at shares of its width and height. */
export const pixelsOf = (page, url, places) =>
  page.evaluate(
    async (src, shares) => {
      const picture = Object.assign(new Image(), { src });
      await picture.decode();
      const context = new OffscreenCanvas(picture.width, picture.height).getContext('2d');
      context.drawImage(picture, 0, 0);
      const { data } = context.getImageData(0, 0, picture.width, picture.height);
      return shares.flatMap(([u, v]) => {
        const row = Math.round(v * (picture.height - 1));
        const at = 4 * (row * picture.width + Math.round(u * (picture.width - 1)));
        return [...data.subarray(at, at + 3)];
      });
    },
    url,
    places,
  );
