import type { Page } from 'puppeteer-core';
import { beforeAll, describe, expect, test } from 'vitest';
import { patternSampling, renderPreview, renderReport, thinRun } from '../src/index.js';
import {
  choose,
  hover,
  inspect,
  labelsOf,
  lacksBrowser,
  named,
  nextFrame,
  numbersIn,
  pixelsOf,
  placeIn,
  press,
  readout,
  save,
  textOf,
  textsOf,
  useBrowser,
} from './browser.js';
import {
  amplitude,
  arcDirections,
  echoReport,
  exact,
  GROUND,
  gridMesh,
  groundReport,
  resultOf,
  runRecord,
  sphereMesh,
  sphereReport,
} from './helpers.js';

const strength = (frequency, directions) =>
  20 * Math.log10(amplitude(exact(frequency).farField(directions)));
const pressureAt = (...point) => exact(250).total(Float64Array.from(point));
const soundLevel = (pressure) => 20 * Math.log10(amplitude(pressure) / Math.SQRT2 / 20e-6);

const frameOf = (figure) => `${figure} [aria-label="frame"]`;
const plotOf = (figure) => `${figure} .drawing > svg`;
const [SCENE, PLANE, MODEL] = ['scene', 'plane', 'model'].map((name) => named(name));
const SCREEN = `${SCENE} .screen`;
const rowsOf = ({ bytes }) => bytes.toString().trim().split('\n');

/** The height in pixels, as it is shown, of the smallest label in any figure. */
const smallestLabel = (page) =>
  page.$$eval('figure text', (all) =>
    Math.min(
      ...all.map((text) => {
        const { a, b } = text.getScreenCTM();
        return Number.parseFloat(getComputedStyle(text).fontSize) * Math.hypot(a, b);
      }),
    ),
  );

describe.skipIf(lacksBrowser)('in a browser (needs chromium)', () => {
  const open = useBrowser();

  describe('the report of a sphere', () => {
    let page: Page;
    beforeAll(async () => {
      page = await open(sphereReport());
      return () => page.close();
    });

    test('opens with what was asked for, and states accuracy, cost and licences', async () => {
      const header = await textOf(page, 'header');
      expect(header).toMatch(/Tolerance reached.*73 directions.*1 microphone.*4\.2 × 10⁻⁴/s);
      const titles = await textsOf(page, 'h2');
      expect(titles.slice(0, 2)).toEqual([
        'Far field in the requested directions',
        'Sound at the microphones',
      ]);
      expect(await textOf(page, '.tiles')).toMatch(/12,345.*17\.5 s.*250 MB.*avx2/);
      expect(await textOf(page, 'footer')).toMatch(/Observable.*three\.js authors/s);
    });

    test('every caption has its frequency and excitation, and every axis its unit', async () => {
      const results = 'figure:not([data-name="convergence"], [data-name="errors"])';
      const captions = await textsOf(page, `${results} figcaption`);
      expect(captions).toHaveLength(13);
      for (const caption of captions) {
        expect(caption).toMatch(/at (50 – )?250 Hz, plane wave along \(0\.6, 0, 0\.8\)/);
      }
      const labels = await textsOf(page, `${results} [aria-label$="axis label"]`);
      expect(labels).toHaveLength(18);
      for (const label of labels) expect(label).toMatch(/\w.* \((m|m²|°|Hz|dB re .+)\)$/);
      expect(await textOf(page, `${SCENE} svg`)).toMatch(/x \(m\).*y \(m\).*z \(m\)/);
    });

    test('a plane gives the exact pressure at the place pointed at', async () => {
      const [x, y, z, pressure] = numbersIn(await hover(page, frameOf(PLANE), 0.1, 0.2));
      expect([x, y, z]).toEqual([-1.6, 0, 2]);
      expect(pressure).toBeCloseTo(amplitude(pressureAt(x, y, z)), 3);
      expect(await hover(page, frameOf(PLANE), 0.5, 0.6)).toContain('not in the fluid');
    });

    test("a plane's pixels have the colours that its bar gives to their values", async () => {
      const top = numbersIn((await textsOf(page, `${PLANE} .colour-bar`))[0]).at(-1);
      const places = [
        [0.1, 0.2],
        [0.8, 0.3],
        [0.2, 0.9],
        [0.95, 0.45],
      ];
      const onBar = places.map(([u, v]) => [
        Math.min(1, amplitude(pressureAt(4 * u - 2, 0, 3 - 5 * v)) / top),
        0,
      ]);
      const [image, bar] = await page.$$eval(`${PLANE} image`, (all) =>
        all.map((one) => one.href.baseVal),
      );
      const [drawn, wanted] = [
        await pixelsOf(page, image, places),
        await pixelsOf(page, bar, onBar),
      ];
      expect(Math.max(...drawn.map((part, i) => Math.abs(part - wanted[i])))).toBeLessThan(6);
    });

    test('every figure is saved as SVG with its axes, legends and caption, and as CSV', async () => {
      const captions = await textsOf(page, 'figcaption');
      const labels = await page.$$eval('figure', (all) =>
        all.map((one) =>
          [...one.querySelectorAll('text')].map((text) => text.textContent).join(''),
        ),
      );
      for (const [index, caption] of captions.entries()) {
        const svg = await save(page, 'figure', 'SVG', index);
        expect(labels[index].length).toBeGreaterThan(20);
        expect(await labelsOf(page, svg)).toBe(`${labels[index]}Sphere. ${caption}`);
        const [head, ...rows] = rowsOf(await save(page, 'figure', 'CSV', index));
        expect(rows.length).toBeGreaterThan(4);
        const cells = (row) => row.replace(/".*?"/g, '').split(',').length;
        expect(cells(rows.at(-1))).toBe(cells(head));
      }
    });

    test('a CSV file has the exact values, under their units', async () => {
      const file = await save(page, named('angle-frequency'), 'CSV');
      const [head, ...rows] = rowsOf(file);
      expect(file.name).toBe('Sphere-angle-frequency.csv');
      expect(head).toBe('Angle from +x towards +z (°),Frequency (Hz),Target strength (dB re 1 m²)');
      expect(rows).toHaveLength(5 * 73);
      for (const [angle, frequency, level] of rows.map((row) => row.split(',').map(Number))) {
        expect(level).toBeCloseTo(strength(frequency, arcDirections([angle])), 4);
      }
    });

    test('a PNG file is its SVG at three times the size, with the meshes of a 3-D view', async () => {
      const [png, svg] = [await save(page, SCENE, 'PNG'), await save(page, SCENE, 'SVG')];
      const size = svg.bytes
        .toString()
        .match(/width="(\d+)" height="(\d+)"/)
        .slice(1);
      expect([16, 20].map((at) => png.bytes.readUInt32BE(at))).toEqual(size.map((x) => 3 * x));
      const [r, g, b, ...corner] = await pixelsOf(page, png.url, [
        [0.5, 0.4],
        [0, 0],
      ]);
      expect(Math.abs(r - g) + Math.abs(g - b)).toBeGreaterThan(40);
      expect(corner).toEqual([255, 255, 255]);
    });

    test('the readout follows the pointer after a click, in 3-D and on a curve', async () => {
      for (const target of [SCREEN, plotOf(named('angle'))]) {
        const before = await hover(page, target, 0.5, 0.45);
        await page.mouse.down();
        await page.mouse.up();
        const after = await hover(page, target, 0.55, 0.4);
        expect(numbersIn(before).length).toBeGreaterThan(1);
        expect(numbersIn(after).length).toBeGreaterThan(1);
        expect(after).not.toBe(before);
      }
    });

    test('the keyboard reads a curve, and turns and reads the 3-D view', async () => {
      await page.$eval(plotOf(named('angle')), (plot) => plot.focus());
      await nextFrame(page);
      for (const key of ['ArrowRight', 'ArrowRight', 'ArrowRight', 'ArrowUp'])
        await page.keyboard.press(key);
      const [frequency, angle, level] = numbersIn(await readout(page));
      expect(frequency).toBe(100);
      expect(level).toBeCloseTo(strength(100, arcDirections([angle])), 1);
      await page.keyboard.press('ArrowLeft');
      expect(numbersIn(await readout(page))[1]).toBe(angle - 5);

      await page.focus(SCREEN);
      const first = await inspect(page, SCENE);
      await page.keyboard.press('ArrowLeft');
      const turned = await inspect(page, SCENE);
      expect(turned.sum).not.toBe(first.sum);
      await page.keyboard.press('-');
      expect((await inspect(page, SCENE)).coloured).toBeCloseTo(turned.coloured / 1.25 ** 2, 2);
      await page.keyboard.press('Home');
      await page.keyboard.press('Enter');
      expect(await readout(page)).toContain('Total pressure, amplitude');
    });

    test('the scene turns, and it and its readout follow the controls', async () => {
      const first = await inspect(page, SCENE);
      expect(first.coloured).toBeGreaterThan(0.15);
      await hover(page, SCREEN, 0.5, 0.5);
      await page.mouse.down();
      await hover(page, SCREEN, 0.55, 0.5);
      await page.mouse.up();
      expect((await inspect(page, SCENE)).sum).not.toBe(first.sum);

      await choose(page, 'Planes in 3-D', 'Hidden');
      await press(page, SCENE, 'xy');
      // The sphere fills the height of the figure, less its margins.
      const [width, height] = await page.$eval(SCREEN, (one) => [
        one.clientWidth,
        one.clientHeight,
      ]);
      const radius = height / 2 - 46;
      expect((await inspect(page, SCENE)).coloured).toBeCloseTo(
        (Math.PI * radius ** 2) / width / height,
        1,
      );
      const expected = {
        Amplitude: amplitude,
        'Real part': ([re]) => re,
        'Level in dB': soundLevel,
      };
      for (const [quantity, of] of Object.entries(expected)) {
        await choose(page, 'Quantity', quantity);
        const [x, y, z, value] = numbersIn(await hover(page, SCREEN, 0.6, 0.4));
        expect(Math.hypot(x - (0.1 * width) / radius, y - (0.1 * height) / radius)).toBeLessThan(
          0.08,
        );
        const point = [x, y, z].map((part) => (1.0001 * part) / Math.hypot(x, y, z));
        expect(value).toBeCloseTo(of(pressureAt(...point)), quantity === 'Level in dB' ? 1 : 2);
      }
      expect(await textOf(page, SCENE)).toContain('dB re 20 µPa');
    });

    test('a cutting plane takes away what lies between it and the eye', async () => {
      const heightAt = async () => numbersIn(await hover(page, SCREEN, 0.55, 0.45))[2];
      expect(await heightAt()).toBeGreaterThan(0.9);
      const whole = await inspect(page, SCENE);
      await choose(page, 'Cut open', 'Across z', SCENE);
      expect(await heightAt()).toBeLessThan(-0.9);
      await page.focus(`${SCENE} input`);
      for (let step = 0; step < 4; step++) await page.keyboard.press('PageDown');
      // A cap of the sphere is left, whose rim has a radius of 0.6.
      expect((await inspect(page, SCENE)).coloured / whole.coloured).toBeCloseTo(0.36, 1);
      expect(await textOf(page, SCENE)).toContain('cut at z = −0.8 m');
      await choose(page, 'Bodies', 'Plain');
      expect((await inspect(page, SCENE)).coloured).toBeLessThan(0.01);
    });

    test('the far-field figures give the exact target strength', async () => {
      expect((await inspect(page, named('balloon'))).coloured).toBeGreaterThan(0.1);
      const mapped = await hover(page, frameOf(named('directions')), 0.25, 1 / 3);
      expect(numbersIn(mapped).slice(0, 2)).toEqual([60, 90]);
      for (const text of [mapped, await hover(page, `${named('balloon')} .screen`, 0.5, 0.5)]) {
        const [polar, azimuth, level] = numbersIn(text);
        const [radius, , z] = arcDirections([90 - polar]);
        const [cos, , sin] = arcDirections([azimuth]);
        expect(level).toBeCloseTo(strength(250, Float64Array.of(radius * cos, radius * sin, z)), 1);
      }
      const polar = plotOf(`${named('polar')}:has(+ ${named('cut')})`);
      const [angle, level] = numbersIn(await hover(page, polar, 0.7, 0.2));
      expect(Math.abs(angle - 53)).toBeLessThan(10);
      expect(level).toBeCloseTo(strength(250, arcDirections([angle])), 1);
    });

    test('the cut follows the chosen solve and plane', async () => {
      await choose(page, 'Solve', '50 Hz');
      await choose(page, 'Cut', 'yz');
      const line = `${named('cut')} [aria-label="line"] path`;
      const [angle, level] = numbersIn(await hover(page, line, 0.75, 0.02));
      const [y, , z] = arcDirections([angle]);
      expect(Math.abs(angle - 270)).toBeLessThan(10);
      expect(level).toBeCloseTo(strength(50, Float64Array.of(0, y, z)), 1);
      expect(await textOf(page, `${named('cut')} figcaption`)).toMatch(/yz plane, at 50 Hz/);
    });

    test('a sweep is drawn against angle and frequency', async () => {
      const map = frameOf(named('farField', 'angle-frequency'));
      const [frequency, angle, level] = numbersIn(await hover(page, map, 0.25, 0.25));
      expect([frequency, angle]).toEqual([200, 90]);
      expect(level).toBeCloseTo(strength(200, arcDirections([90])), 1);

      await choose(page, 'Direction', '235°', named('farField'));
      const dot = `${named('farField', 'frequency')} circle:nth-child(2)`;
      const values = numbersIn(await hover(page, dot, 0.5, 0.5));
      expect(values).toEqual([100, expect.closeTo(strength(100, arcDirections([235])), 1)]);
    });

    test('convergence is drawn for every solve', async () => {
      const figure = named('convergence');
      expect(await page.$$(`${figure} [aria-label="line"] path`)).toHaveLength(5);
      const text = await hover(page, `${figure} circle:nth-child(3)`, 0.5, 0.5);
      expect(text).toMatch(/iteration 2\n3 × 10⁻³/);
    });

    test('narrowed to a phone, labels keep their size and nothing overflows', async () => {
      await page.setViewport({ width: 360, height: 740 });
      await nextFrame(page);
      expect(await smallestLabel(page)).toBeGreaterThan(11.5);
      const excess = await page.$eval('html', (html) => html.scrollWidth - html.clientWidth);
      expect(excess).toBe(0);
    });
  });

  test('on paper, figures fit the sheet, and legends are drawn in ink', async () => {
    const page = await open(echoReport(), {
      beforeLoad: () =>
        addEventListener('load', () =>
          addEventListener('beforeprint', () => {
            const figures = [...document.querySelectorAll('figure')];
            window.printed = figures.map((one) => Number.parseFloat(one.style.width));
          }),
        ),
    });
    const pdf = await page.pdf({ format: 'A4' });
    expect(Buffer.from(pdf).toString('latin1', 0, 5)).toBe('%PDF-');
    expect(new Set(await page.evaluate(() => window.printed))).toEqual(new Set([330]));
    // Browsers leave backgrounds off the paper, but never the strokes of a drawing.
    const strokesOf = (selector) =>
      page.$$eval(`${named('angle')} ${selector}`, (all) =>
        all.map((one) => getComputedStyle(one).stroke),
      );
    const curves = await strokesOf('[aria-label="line"] path');
    expect(new Set(curves).size).toBe(4);
    expect(await strokesOf('.legend path')).toEqual(curves);
    expect(await page.$eval('figure', (one) => one.clientWidth)).toBeGreaterThan(500);
  });

  test('solved and interpolated frequencies are told apart', async () => {
    const page = await open(echoReport());
    const curve = named('monostatic', 'frequency');
    expect(await page.$$(`${curve} [aria-label="dot"] circle`)).toHaveLength(5);
    expect(await textOf(page, `${curve} .legend`)).toBe('solved|interpolated');
    const statuses = rowsOf(await save(page, curve, 'CSV')).map((row) => row.split(',').at(-1));
    expect(statuses.slice(0, 4)).toEqual(['Status', 'solved', 'interpolated', 'solved']);
    const text = await hover(page, frameOf(named('angle-frequency')), 0.5, 7 / 8);
    expect(text).toBe('200 Hz (interpolated), 90°\n46.02 dB');
    await choose(page, 'Frequency', '200 Hz');
    expect(await textOf(page, `${named('polar')} figcaption`)).toContain('200 Hz (interpolated)');
  });

  test('echoes on a grid of directions make a map', async () => {
    const { points: directions } = gridMesh(13, (u, v) => {
      const [[radius, , z], [x, , y]] = [arcDirections([90 - 180 * v]), arcDirections([360 * u])];
      return [radius * x, radius * y, z];
    });
    const values = new Float64Array(2 * 169).map((_, i) =>
      i % 2 ? 0 : 10 ** (directions[1.5 * i + 1] + 2 * directions[1.5 * i + 2]),
    );
    const runs = [thinRun({ monostatic: { set: { grid: [13, 13] }, directions, values } })];
    const result = resultOf([runRecord(100, { excitation: null })]);
    const page = await open(renderReport({ title: 'Grid', result, runs }));
    const text = await hover(page, frameOf(named('directions')), 0.25, 1 / 3);
    expect(numbersIn(text)).toEqual([60, 90, expect.closeTo(20 * (Math.sqrt(0.75) + 1), 1)]);
  });

  test('a missed tolerance says which output, where, by how much and what to do', async () => {
    const missed = (frequency, error) =>
      runRecord(frequency, {
        ...{ converged: false, fieldErrorEstimate: error },
        warnings: [
          { code: 'DEEP_SHADOW', message: 'A point lies in a deep shadow.' },
          {
            code: 'FIELD_TOLERANCE_NOT_REACHED',
            message: `The error of outputs.points may be ${error.toExponential(1)}. Raise the order.`,
          },
        ],
      });
    const records = [
      runRecord(100, { fieldErrorEstimate: 5e-4 }),
      missed(200, 3.2e-3),
      missed(300, 1.5e-3),
    ];
    const view = thinRun({
      points: { points: Float64Array.of(0, 0, 2), total: Float64Array.of(1, 0) },
    });
    const page = await open(
      renderReport({ title: 'Head', result: resultOf(records), runs: records.map(() => view) }),
    );
    expect(await textOf(page, '.status')).toBe('Tolerance not reached in 2 of 3 runs');
    expect(await textOf(page, '.accuracy strong')).toBe(
      'microphones 3.2 × 10⁻³, 3.2 times too large',
    );
    expect(await textsOf(page, '.faults li')).toEqual([
      expect.stringMatching(
        /^At 200 Hz, plane wave.*worst of 2 runs.*points may be 3.2e-3. Raise the order/,
      ),
    ]);
    expect(await textsOf(page, '.warnings:not(.faults) li')).toHaveLength(1);
    expect(await textOf(page, `${named('frequency')} .legend`)).toBe('tolerance missed');
    expect(await textOf(page, '.wide table')).toMatch(/3\.2 × 10⁻³NOT reached/);
  });

  test('the ground, the source and the microphones are labelled, with no far field below', async () => {
    const page = await open(groundReport(), { width: 400, hasTouch: true });
    const labels = (await textOf(page, `${SCREEN} svg`)).split('|');
    expect(labels).toEqual(expect.arrayContaining(['hard ground', 'source', 'M1', 'M2']));
    expect(await textOf(page, `${SCENE} .legend`)).toBe('point source|microphone|hard ground');
    expect(await textOf(page, `${named('balloon')} .screen svg`)).toContain('hard ground');
    for (const figure of [named('cut'), named('farField', 'angle'), named('farField', 'polar')]) {
      expect(await textOf(page, `${figure} .legend`)).toContain('behind the hard ground');
      for (const row of rowsOf(await save(page, figure, 'CSV')).slice(1)) {
        const [angle, level] = row.split(',').slice(1).map(Number);
        expect(Number.isNaN(level)).toBe(angle > 180 && angle < 360);
      }
    }
    await press(page, named('balloon'), 'xz');
    const seen = [];
    for (const down of [0.4, 0.55, 0.85])
      seen.push(await hover(page, `${named('balloon')} .screen`, 0.55, down));
    expect(seen.map((text) => numbersIn(text)[0] < 90)).toEqual([true, true, false]);
    expect(seen[2]).toBe('');

    // A tap gives a readout that stays when the finger is lifted.
    await page.touchscreen.tap(...(await placeIn(page, frameOf(named('directions')), 0.25, 0.25)));
    await nextFrame(page);
    expect(await readout(page)).toMatch(/^polar angle 4\d°, azimuth (88|90|92)°\n0\.00 dB/);
    const swipes = await page.$eval(SCREEN, (one) => getComputedStyle(one).touchAction);
    expect(swipes).toBe('pan-y');
  });

  test('a duct opens with its transmission loss, cut open, and has no far field', async () => {
    const losses = [3.25, 11.5, 7];
    const result = resultOf(
      losses.map((transmissionLoss, i) => runRecord(100 * (i + 1), { transmissionLoss })),
    );
    const job = { ...result.job, bodies: [{ shape: 'box', interior: true, boundary: 'hard' }] };
    const runs = losses.map(() => thinRun({ surface: sphereMesh(5) }));
    const page = await open(renderReport({ title: '', result: { ...result, job }, runs }));
    expect((await textsOf(page, 'h2'))[0]).toBe('Transmission loss');
    expect(await textOf(page, '.accuracy')).toContain('field in the room');
    expect(await textOf(page, named('transmission-loss'))).toContain('Transmission loss (dB)');
    expect(await textOf(page, named('model'))).toContain('cut at');
  });

  test('a colour bar marks an end that values pass, and only such an end', async () => {
    const barOf = async (peak) => {
      const mesh = gridMesh(10, (u, v) => [u, v, 0]);
      const normalVelocity = new Float64Array(200).map((_, i) => (i % 2 ? 0 : i ? 2e-6 : peak));
      const runs = [thinRun({ surface: { ...mesh, normalVelocity } })];
      const page = await open(
        renderReport({ title: 'Plate', result: resultOf([runRecord(100)]), runs }),
      );
      return textOf(page, '.colour-bar');
    };
    expect(await barOf(2e-6)).toBe('Normal velocity, amplitude (10⁻⁶ m/s)|0|0.5|1|1.5|2');
    expect(await barOf(9e-6)).toBe('Normal velocity, amplitude (10⁻⁶ m/s)|0|0.5|1|1.5|≥ 2');
  });

  const square = (x) => gridMesh(2, (u, v) => [x + u, v, 0]);

  test('a preview tells groups apart, also where they lie flush in the ground', async () => {
    const parts = [
      { name: 'piston', boundary: { velocity: 0.01 }, ...square(-1) },
      { name: 'foam', boundary: { impedance: [800, -200] }, ...square(0) },
    ];
    const { job } = resultOf([], { job: { plane: GROUND } });
    const points = Float64Array.of(0, 0.5, 1, 500, 0, 0);
    const page = await open(
      renderPreview({ title: 'Baffle', job, parts, points, frequencies: [343] }),
    );
    expect(await textOf(page, 'header')).toMatch(/Not solved yet.*2 × 1 × 0 m.*wavelength 1 m/);
    expect(await textOf(page, '.legend')).toBe(
      'piston: velocity 0.01 m/s|foam: impedance 800 − 200i Pa·s/m|microphone|hard ground',
    );
    expect(await textOf(page, 'figcaption')).toContain('Too far away to be drawn: 1 microphone');
    await press(page, MODEL, 'xy');
    expect(await hover(page, '.screen', 0.4, 0.5)).toContain('piston\nvelocity 0.01 m/s');
    expect(await hover(page, '.screen', 0.6, 0.5)).toContain('foam');
    const url = await page.$eval('canvas', (canvas) => canvas.toDataURL());
    const drawn = await pixelsOf(page, url, [
      [0.4, 0.5],
      [0.6, 0.5],
    ]);
    const fills = await page.$$eval('.legend path', (all) =>
      all.map((one) => getComputedStyle(one).fill),
    );
    const wanted = fills.slice(0, 2).flatMap(numbersIn);
    expect(Math.max(...drawn.map((part, i) => Math.abs(part - wanted[i])))).toBeLessThan(25);
  });

  test('a preview marks the defects of a refused mesh', async () => {
    const defects = [
      { shape: 'edge', points: Float64Array.of(0, 0, 0, 10, 0, 0, 10, 5, 2) },
      { shape: 'face', points: Float64Array.of(3, 3, 1, 3.001, 3, 1, 3, 3.001, 1) },
    ];
    const refusal = { message: 'The mesh is open. Close it.', defects };
    const page = await open(renderPreview({ title: 'Horn', refusal, unit: 'mm' }));
    expect(await textOf(page, 'header')).toMatch(/Cannot be solved.*The mesh is open/);
    expect(await textOf(page, 'figure svg')).toMatch(/x \(mm\).*defect/);
    // The face is too small to see, and gets a ring.
    expect(await page.$$('.screen circle')).toHaveLength(1);
    expect(rowsOf(await save(page, MODEL, 'CSV'))).toContain('defect 0,10,5,2,');
  });

  test('a job with no bodies shows its source and microphones', async () => {
    const job = { bodies: [], plane: GROUND, excitations: [{ pointSources: [[0, 0, 1]] }] };
    const result = resultOf(
      [runRecord(100, { unknowns: 0, errorEstimate: 0, residualHistory: [] })],
      { job },
    );
    const runs = [
      thinRun({ points: { points: Float64Array.of(5, 0, 1), total: Float64Array.of(1, 0) } }),
    ];
    const page = await open(renderReport({ title: 'Free', result, runs }));
    expect(await textOf(page, 'header')).toContain('no bodies');
    expect(await textOf(page, `${named('list')} td`)).toBe('M1 (5, 0, 1) m|90.97 dB');
    expect(await textOf(page, `${MODEL} .screen svg`)).toMatch(/hard ground\|source\|M1/);
  });

  test('names stay text, in the page and in what it saves, and faults are shown', async () => {
    const name = '=</script><!--<script></title><b id="made">&amp; $& "\u2028,\u0001';
    const run = runRecord(100, {
      converged: false,
      errorEstimate: NaN,
      warnings: [{ message: name }],
    });
    const result = resultOf([run], {
      ...{ complete: false, failures: [{ frequency: 200, message: name }] },
      job: { bodies: [{ name, boundary: 'soft', groups: { [name]: 'hard' } }] },
    });
    const parts = [{ name, boundary: 'hard', ...square(0) }];
    const page = await open(renderReport({ title: name, result, runs: [undefined], parts }));
    expect(await page.$('#made')).toBeNull();
    expect(await textOf(page, 'title')).toContain(name);
    expect(await textOf(page, 'h1')).toBe(name);
    expect(await textsOf(page, 'li')).toEqual([`200 Hz failed: ${name}`, name]);
    const header = await textOf(page, 'header');
    expect(header).toMatch(/Unfinished\. Tolerance not reached.*unknown/s);
    expect(header).toContain(`${name} (sound-soft; sound-hard on ${name})`);
    const svg = await save(page, MODEL, 'SVG');
    expect(svg.name).toMatch(/^[\w.-]+-model\.svg$/);
    expect(await labelsOf(page, svg)).toContain(`${name.slice(0, -1)}\ufffd: sound-hard`);
    const [, row] = rowsOf(await save(page, MODEL, 'CSV'));
    expect(row).toBe(`"'${name.replaceAll('"', '""')}",0,0,0,sound-hard`);
  });

  test('a field that is zero, or has one sample, is drawn without WebGL too', async () => {
    const sampling = patternSampling(0, { share: 0 });
    const directions = arcDirections([0]);
    const set = { arc: { plane: 'xz', from: 0, to: 360 } };
    const range = [0, 1];
    const plane = { plane: 'xy', at: 0, range: [range, range], size: [2, 2] };
    const view = thinRun({
      surface: sphereMesh(5),
      planes: [0, NaN].map((value) => ({ ...plane, total: new Float64Array(8).fill(value) })),
      pattern: { ...sampling, values: new Float64Array((2 * sampling.directions.length) / 3) },
      monostatic: { set, directions, values: Float64Array.of(10, 0) },
    });
    const result = resultOf([runRecord(100, { residualHistory: [0] })]);
    const page = await open(renderReport({ title: '', result, runs: [view] }), {
      beforeLoad: () => {
        const { getContext } = HTMLCanvasElement.prototype;
        HTMLCanvasElement.prototype.getContext = function (kind, options) {
          return kind === '2d' ? getContext.call(this, kind, options) : null;
        };
      },
    });
    expect(await textsOf(page, '.notice')).toEqual(
      Array(2).fill(expect.stringContaining('needs WebGL')),
    );
    expect(await page.$$(PLANE)).toHaveLength(2);
    expect(await textOf(page, named('monostatic'))).toContain('20.00 dB');
  });
});
