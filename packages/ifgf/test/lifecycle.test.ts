import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { describe, expect, it } from 'vitest';
import { createPlan, estimatePlanBytes } from '../src/index.js';
import { errorOf, fastest, hasNative, problemOn } from './setting.js';

const { geometry, charges, dipoles } = problemOn('line', 6000, 10);
const built = new URL('../dist/index.js', import.meta.url).href;

/** Runs a module in a Node of its own, where a crash or a hang shows, and gives what it prints. */
async function runAlone(program) {
  const flags = ['--expose-gc', '--input-type=module', '-e', program];
  return JSON.parse((await promisify(execFile)(process.execPath, flags)).stdout);
}

const setUp = (backend, count) => `
  const { createPlan } = await import(${JSON.stringify(built)});
  const sources = Float64Array.from({ length: 3 * ${count} }, (_, i) => (i % 3 ? 0 : Math.sin(i)));
  const charges = Float64Array.from({ length: 2 * ${count} }, (_, i) => Math.cos(i * i));
  const makePlan = () => createPlan({ sources, wavenumber: 9, backend: '${backend}', threads: 2 });
`;

describe.each(hasNative ? ['native', 'ts'] : ['ts'])('a %s plan', (backend) => {
  const makePlan = (options) => createPlan({ ...geometry, backend, ...options });

  it('gives the same bits on every run and any number of threads', async () => {
    const fields = [];
    for (const threads of [1, 2, 5]) {
      const plan = await makePlan({ threads });
      fields.push((await plan.apply({ charges, dipoles })).potential);
      await plan.apply({ dipoles: charges, gradient: true });
      fields.push((await plan.apply({ charges, dipoles })).potential);
    }
    expect(await errorOf({ potential: fields[0] }, geometry, { charges, dipoles })).toBeLessThan(
      1e-3,
    );
    for (const field of fields)
      expect(Buffer.from(field.buffer).equals(Buffer.from(fields[0].buffer))).toBe(true);
  });

  it('lets calls overlap, and lets their arrays be changed at once', async () => {
    const sources = geometry.sources.slice();
    const planning = makePlan({ sources });
    sources.fill(0);
    const plan = await planning;
    const buffer = new Float64Array(charges.length);
    const densities = [charges, dipoles, charges];
    const calls = densities.map((values) => {
      buffer.set(values);
      return plan.apply({ charges: buffer });
    });
    buffer.fill(Number.NaN);
    for (const [i, field] of (await Promise.all(calls)).entries()) {
      expect(await errorOf(field, geometry, { charges: densities[i] })).toBeLessThan(1e-3);
    }
  });

  it('can be aborted during a sum and used again', async () => {
    const plan = await makePlan();
    const controller = new AbortController();
    const onProgress = () => queueMicrotask(() => controller.abort('enough'));
    await expect(plan.apply({ charges, signal: controller.signal, onProgress })).rejects.toBe(
      'enough',
    );
    expect(await errorOf(await plan.apply({ dipoles }), geometry, { dipoles })).toBeLessThan(1e-3);
  });

  it('rejects running, waiting and later calls once it is disposed', async () => {
    const plan = await makePlan();
    const onProgress = () => queueMicrotask(() => plan.dispose());
    const outcomes = await Promise.allSettled([
      plan.apply({ charges, onProgress }),
      plan.apply({ dipoles }),
    ]);
    expect(outcomes.map(({ reason }) => reason?.code)).toEqual(['DISPOSED', 'DISPOSED']);
    await expect(plan.applyMany([{ charges }])).rejects.toMatchObject({ code: 'DISPOSED' });
  });

  it('works in worker threads, even ones that are ended during a sum', async () => {
    const inWorker = `(async () => {
      const { parentPort } = require('node:worker_threads');
      ${setUp(backend, 4000)}
      const plan = await makePlan();
      for (;;) parentPort.postMessage((await plan.apply({ charges })).potential[0]);
    })()`;
    const values = await runAlone(`
      import { once } from 'node:events';
      import { Worker } from 'node:worker_threads';
      ${setUp(backend, 4000)}
      const values = await Promise.all([0, 1, 2].map(async () => {
        const worker = new Worker(${JSON.stringify(inWorker)}, { eval: true, execArgv: [] });
        const [value] = await once(worker, 'message');
        await worker.terminate();
        return value;
      }));
      values.push((await (await makePlan()).apply({ charges })).potential[0]);
      console.log(JSON.stringify(values));
    `);
    // The real part of the sum at the first source, which is the origin.
    let exact = 0;
    for (let j = 1; j < 4000; j++) {
      const r = Math.abs(Math.sin(3 * j));
      const [re, im] = [2 * j, 2 * j + 1].map((i) => Math.cos(i * i));
      exact += (re * Math.cos(9 * r) - im * Math.sin(9 * r)) / (4 * Math.PI * r);
    }
    expect(Math.abs(values[0] / exact - 1)).toBeLessThan(1e-3);
    expect(values).toEqual(Array(4).fill(values[0]));
  });
});

describe('planning', () => {
  it('reports progress that only grows, and can be aborted', async () => {
    const large = { ...problemOn('sphere', 60000, 8).geometry, backend: fastest };
    const fractions = [];
    await createPlan({ ...large, onProgress: ({ fraction }) => fractions.push(fraction) });
    expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
    expect(fractions.at(-1)).toBe(1);
    const controller = new AbortController();
    const planning = createPlan({ ...large, signal: controller.signal });
    controller.abort('enough');
    await expect(planning).rejects.toBe('enough');
  });

  it('refuses a plan that does not fit, and says what it needs', async () => {
    const options = { ...problemOn('sphere', 20000, 4).geometry, backend: fastest };
    const { bytes } = (await createPlan(options)).info;
    for (const memoryLimit of [1e5, bytes - 1]) {
      await expect(createPlan({ ...options, memoryLimit })).rejects.toMatchObject({
        code: 'TOO_LARGE',
        message: expect.stringMatching(/needs about [\d.]+ MB/),
      });
    }
  });

  it.each([1e-2, 1e-4, 1e-7])(
    'estimates its size at %s within a factor of 1.4',
    async (tolerance) => {
      const { geometry } = problemOn('sphere', 40000, 8);
      for (const backend of new Set([fastest, 'ts'])) {
        const size = { sourceCount: 40000, targetCount: 40000, tolerance, backend };
        const { bytes } = (await createPlan({ ...geometry, backend, tolerance })).info;
        expect(Math.abs(Math.log(estimatePlanBytes(size) / bytes))).toBeLessThan(Math.log(1.4));
      }
    },
  );

  it('leaks nothing in a thousand plans that are dropped', async () => {
    const [early, late] = await runAlone(`
      ${setUp(fastest, hasNative ? 1500 : 300)}
      const sizes = [];
      for (let made = 1; made <= 1000; made++) {
        await (await makePlan()).apply({ charges });
        if (made % 50) continue;
        gc();
        await new Promise((resolve) => setTimeout(resolve, 5));
        gc();
        sizes.push(process.memoryUsage());
      }
      console.log(JSON.stringify([sizes[5], sizes[19]]));
    `);
    expect(late.heapUsed + late.arrayBuffers - early.heapUsed - early.arrayBuffers).toBeLessThan(
      1.5e6,
    );
    expect(late.rss - early.rss).toBeLessThan(40e6);
  });
});
