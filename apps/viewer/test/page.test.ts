import type { Page } from 'playwright-core';
import { afterAll, afterEach, beforeAll, describe, expect, test } from 'vitest';
import { patternSampling, renderReport, thinRun } from '../src/index.js';
import { hover, inspect, lacksChromium, numbersIn, startBrowser } from './browser.js';
import {
  amplitude,
  arcDirections,
  exact,
  resultOf,
  runRecord,
  sphereMesh,
  sphereReport,
} from './helpers.js';

const strength = (frequency, directions) =>
  20 * Math.log10(amplitude(exact(frequency).farField(directions)));

const named = (scope, name) => scope.locator(`[data-name="${name}"]`).first();
const frameOf = (figure) => figure.locator('[aria-label="frame"]').last();
const choose = (scope, name, label) =>
  scope.getByLabel(name, { exact: true }).selectOption({ label });

describe.skipIf(lacksChromium)('the report in a browser (needs chromium)', () => {
  let browser: Awaited<ReturnType<typeof startBrowser>>;
  let page: Page;
  beforeAll(async () => {
    browser = await startBrowser();
    page = await browser.open(sphereReport());
  });
  afterAll(() => browser?.close());
  afterEach(() => expect(browser.faults.splice(0)).toEqual([]));

  test('states accuracy, cost, units and licences', async () => {
    const header = await page.locator('header').textContent();
    for (const fact of ['Tolerance reached', '4.2 × 10⁻⁴', '12,345', '17.5 s', '250 MB', 'avx2']) {
      expect(header).toContain(fact);
    }
    const figures = (await page.locator('svg').allTextContents()).join();
    for (const unit of ['x (m)', 'z (m)', '(Pa)', '(Hz)', '(°)', '(dB re 1 m²)', '(m²)']) {
      expect(figures).toContain(unit);
    }
    expect(await page.locator('footer').textContent()).toMatch(/Observable.*three\.js authors/s);
  });

  test('a plane gives the exact pressure at the place pointed at', async () => {
    const frame = frameOf(named(page, 'plane'));
    const [x, y, z, pressure] = numbersIn(await hover(frame, 0.1, 0.2));
    expect([x, y, z]).toEqual([-1.6, 0, 2]);
    expect(pressure).toBeCloseTo(amplitude(exact(250).total(Float64Array.of(x, y, z))), 3);
    expect(await hover(frame, 0.5, 0.6)).toContain('not in the fluid');
  });

  test("a plane's pixels have the colours that its bar gives to their values", async () => {
    const figure = named(page, 'plane');
    const read = (image, places) =>
      image.evaluate(async (element, shares) => {
        const picture = Object.assign(new Image(), { src: element.href.baseVal });
        await picture.decode();
        const context = new OffscreenCanvas(picture.width, picture.height).getContext('2d');
        context.drawImage(picture, 0, 0);
        const { data } = context.getImageData(0, 0, picture.width, picture.height);
        return shares.flatMap(([u, v]) => {
          const row = Math.round(v * (picture.height - 1));
          const at = 4 * (row * picture.width + Math.round(u * (picture.width - 1)));
          return [...data.subarray(at, at + 3)];
        });
      }, places);
    const bar = figure.locator('.colour-bar');
    const tick = bar.locator('.tick').last();
    const [last, ramp] = [
      await tick.locator('line').boundingBox(),
      await bar.locator('image').boundingBox(),
    ];
    const top =
      (Number(await tick.textContent()) * ramp.width) / (last.x + last.width / 2 - ramp.x);
    const places = [
      [0.1, 0.2],
      [0.8, 0.3],
      [0.2, 0.9],
      [0.95, 0.45],
    ];
    const onBar = places.map(([u, v]) => {
      const point = Float64Array.of(4 * u - 2, 0, 3 - 5 * v);
      return [Math.min(1, amplitude(exact(250).total(point)) / top), 0];
    });
    const drawn = await read(figure.locator('image').first(), places);
    const wanted = await read(bar.locator('image'), onBar);
    expect(Math.max(...drawn.map((part, i) => Math.abs(part - wanted[i])))).toBeLessThan(6);
  });

  test('the scene is drawn, turns, and follows its controls', async () => {
    const scene = named(page, 'scene');
    const canvas = scene.locator('canvas');
    const first = await inspect(canvas);
    expect(first.coloured).toBeGreaterThan(0.15);
    await hover(canvas, 0.5, 0.5);
    await page.mouse.down();
    await hover(canvas, 0.55, 0.5);
    await page.mouse.up();
    expect((await inspect(canvas)).sum).not.toBe(first.sum);

    await choose(page, 'Planes in 3-D', 'Hidden');
    await scene.getByRole('button', { name: 'xy' }).click();
    // The sphere fills the height of the figure, less its margins.
    expect((await inspect(canvas)).coloured).toBeCloseTo((Math.PI * 264 ** 2) / 1080 / 620, 1);
    const [x, y, z, pressure] = numbersIn(await hover(canvas, 0.6, 0.4));
    expect(Math.hypot(x - 108 / 264, y - 62 / 264)).toBeLessThan(0.08);
    const point = Float64Array.of(x, y, z).map((part) => (1.0001 * part) / Math.hypot(x, y, z));
    expect(pressure).toBeCloseTo(amplitude(exact(250).total(point)), 2);

    await choose(page, 'Quantity', 'Level in dB');
    expect(await scene.textContent()).toContain('dB re 20 µPa');
    await choose(page, 'Bodies', 'Plain');
    expect((await inspect(canvas)).coloured).toBeLessThan(0.01);
  });

  test('the far-field figures give the exact target strength', async () => {
    const canvas = named(page, 'balloon').locator('canvas');
    expect((await inspect(canvas)).coloured).toBeGreaterThan(0.1);
    const mapped = await hover(frameOf(named(page, 'directions')), 0.25, 1 / 3);
    expect(numbersIn(mapped).slice(0, 2)).toEqual([60, 90]);
    for (const text of [mapped, await hover(canvas, 0.5, 0.5)]) {
      const [polar, azimuth, level] = numbersIn(text);
      const [radius, , z] = arcDirections([90 - polar]);
      const [cos, , sin] = arcDirections([azimuth]);
      expect(level).toBeCloseTo(strength(250, Float64Array.of(radius * cos, radius * sin, z)), 1);
    }
    const [angle, level] = numbersIn(await hover(named(page, 'polar').locator('svg'), 0.7, 0.2));
    expect(Math.abs(angle - 53)).toBeLessThan(10);
    expect(level).toBeCloseTo(strength(250, arcDirections([angle])), 1);
  });

  test('the cut follows the chosen solve and plane', async () => {
    await page.getByLabel('Solve', { exact: true }).selectOption({ index: 0 });
    await choose(page, 'Cut', 'yz');
    const line = named(page, 'cut').locator('[aria-label="line"] path');
    const [angle, level] = numbersIn(await hover(line, 0.75, 0.02));
    const [y, , z] = arcDirections([angle]);
    expect(Math.abs(angle - 270)).toBeLessThan(10);
    expect(level).toBeCloseTo(strength(50, Float64Array.of(0, y, z)), 1);
  });

  test('a sweep is drawn against angle and frequency', async () => {
    const sweep = named(page, 'farField');
    const map = frameOf(named(sweep, 'angle-frequency'));
    const [frequency, angle, level] = numbersIn(await hover(map, 0.25, 0.25));
    expect([frequency, angle]).toEqual([200, 90]);
    expect(level).toBeCloseTo(strength(200, arcDirections([90])), 1);

    await choose(sweep, 'Direction', '235°');
    const dot = named(sweep, 'frequency').locator('circle').nth(1);
    const values = numbersIn(await hover(dot, 0.5, 0.5));
    expect(values).toEqual([100, expect.closeTo(strength(100, arcDirections([235])), 1)]);
  });

  test('convergence is drawn for every solve', async () => {
    const figure = named(page, 'convergence');
    expect(await figure.locator('[aria-label="line"] path').count()).toBe(5);
    expect(await hover(figure.locator('circle').nth(2), 0.5, 0.5)).toMatch(/iteration 2\n3 × 10⁻³/);
  });

  test('names stay text, and faults are shown', async () => {
    const name = '</script><!--<script></title><b id="made">&amp; $& "\u2028';
    const run = runRecord(100, {
      converged: false,
      errorEstimate: NaN,
      warnings: [{ message: name }],
    });
    const result = resultOf([run], {
      ...{ complete: false, failures: [{ frequency: 200, message: name }] },
      job: { bodies: [{ name, boundary: 'soft', groups: { [name]: 'hard' } }] },
    });
    const other = await browser.open(renderReport({ title: name, result, runs: [undefined] }));
    expect(await other.locator('#made').count()).toBe(0);
    expect(await other.title()).toContain(name);
    expect(await other.locator('h1').textContent()).toBe(name);
    expect(await other.locator('li').allTextContents()).toEqual([`200 Hz failed: ${name}`, name]);
    const header = await other.locator('header').textContent();
    expect(header).toMatch(/Unfinished\. Tolerance not reached.*unknown/s);
    expect(header).toContain(`${name} (sound-soft; sound-hard on ${name})`);
  });

  test('a bar of small values has their power of ten in its unit', async () => {
    const surface = {
      points: Float64Array.of(0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1, 0),
      quads: Uint32Array.of(0, 1, 2, 3),
      normalVelocity: new Float64Array(8).map((_, i) => (i % 2 ? 0 : 2e-6)),
    };
    const runs = [thinRun({ surface })];
    const other = await browser.open(
      renderReport({ title: 'Plate', result: resultOf([runRecord(100)]), runs }),
    );
    const bar = other.locator('.colour-bar');
    expect(await bar.textContent()).toContain('(10⁻⁶ m/s)');
    expect((await bar.locator('.tick').allTextContents()).join(' ')).toBe('0 0.5 1 1.5 2');
  });

  test('a field that is zero, or has one sample, is drawn without WebGL too', async () => {
    const sampling = patternSampling(0, { share: 0 });
    const directions = arcDirections([0]);
    const set = { arc: { plane: 'xz', from: 0, to: 360 } };
    const plane = {
      plane: 'xy',
      at: 0,
      range: [
        [0, 1],
        [0, 1],
      ],
      size: [2, 2],
    };
    const view = thinRun({
      surface: sphereMesh(5),
      planes: [0, NaN].map((value) => ({ ...plane, total: new Float64Array(8).fill(value) })),
      pattern: { ...sampling, values: new Float64Array((2 * sampling.directions.length) / 3) },
      monostatic: { set, directions, values: Float64Array.of(10, 0) },
    });
    const result = resultOf([runRecord(100, { residualHistory: [0] })]);
    const other = await browser.open(renderReport({ title: '', result, runs: [view] }), () => {
      const { getContext } = HTMLCanvasElement.prototype;
      HTMLCanvasElement.prototype.getContext = function (kind, options) {
        return kind === '2d' ? getContext.call(this, kind, options) : null;
      };
    });
    expect(await other.getByText('needs WebGL').count()).toBe(2);
    expect(await other.locator('[data-name="plane"]').count()).toBe(2);
    expect(await named(other, 'monostatic').textContent()).toContain('20.00 dB');
  });
});
