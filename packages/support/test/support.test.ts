import { runInNewContext } from 'node:vm';
import { afterEach, beforeEach, describe, expect, it, vi } from 'vitest';
import {
  checkChoice,
  checkDirection,
  checkFloat64Array,
  checkInteger,
  checkKeys,
  checkPoints,
  checkPositive,
  checkRange,
  checkTask,
  checkThreads,
  checkVector,
  createPause,
  elapsedSeconds,
  forEachSliced,
  inSlices,
} from '../src/index.js';

describe('checks', () => {
  it.each([
    [
      () => checkKeys('gmres', { tol: 1 }, ['a', 'b']),
      'gmres has the unknown key "tol". Use a, b.',
    ],
    [() => checkKeys('gmres', null, ['a']), 'gmres is null. Pass an object with any of a.'],
    [() => checkKeys('gmres', [1], ['a']), 'gmres is [1]. Pass an object with any of a.'],
    [() => checkPositive('size', 0), 'size is 0. Give a finite number above 0.'],
    [() => checkRange('k', Infinity, 0), 'k is Infinity. Give a number of at least 0.'],
    [() => checkRange('k', {}, 0, 1), 'k is of type Object. Give a number from 0 to 1.'],
    [() => checkInteger('n', 1.5, 1, 4), 'n is 1.5. Give a whole number from 1 to 4.'],
    [() => checkThreads(4097), 'threads is 4097. Give a whole number from 1 to 4096.'],
    [() => checkChoice('side', 'up', ['in', 'out']), 'side is "up". Give "in" or "out".'],
    [() => checkVector('at', [1, 2]), 'at is [1, 2]. Give three finite numbers, [x, y, z].'],
    [() => checkPoints('points', [0, Number.NaN, 0]), 'points[1] is NaN. Give a finite number.'],
    [() => checkDirection('d', [0, 0, 0]), 'd is [0, 0, 0]. Give a direction of non-zero length.'],
    [() => checkTask({ signal: true }), 'signal is true. Give an AbortSignal.'],
  ])('name the value and the remedy (%#)', (check, message) => {
    expect(check).toThrow(expect.objectContaining({ code: 'INVALID_ARGUMENT', message }));
  });

  it('take a key whose value is undefined as absent', () => {
    expect(() => checkKeys('options', { other: undefined }, ['a'])).not.toThrow();
  });

  it('accept an array from another realm', () => {
    const foreign = runInNewContext('new Float64Array(3)');
    expect(() => checkFloat64Array('points', foreign, 'triples')).not.toThrow();
  });

  it('return copies of points, and unit directions', () => {
    const points = Float64Array.of(1, 2, 3);
    expect(checkPoints('points', points)).not.toBe(points);
    expect(checkPoints('points', [[1, 2, 3]])).toEqual(points);
    expect(checkDirection('d', [0, 3, 4])).toEqual([0, 0.6, 0.8]);
  });
});

describe('endless work lets a timer abort it', () => {
  function* endless() {
    for (;;) yield 0;
  }
  it.each([
    ['forEachSliced', (signal) => forEachSliced(Infinity, signal, () => {})],
    ['inSlices', (signal) => inSlices(endless(), () => signal.throwIfAborted())],
    [
      'createPause',
      async (signal) => {
        for (const pause = createPause(signal); ; ) await pause();
      },
    ],
  ])('in %s', async (_, run) => {
    await expect(run(AbortSignal.timeout(1))).rejects.toMatchObject({ name: 'TimeoutError' });
  });
});

describe('loadAddon', () => {
  const absent = () => Promise.reject(new Error('not found'));
  const giving = (addon) => async () => ({ loadNative: () => addon });
  let loadAddon: typeof import('../src/addon.js').loadAddon;
  beforeEach(async () => {
    vi.resetModules();
    ({ loadAddon } = await import('../src/addon.js'));
  });
  afterEach(() => vi.restoreAllMocks());

  it('imports it once', async () => {
    const importNative = vi.fn(giving({ available: true }));
    expect(await loadAddon('auto', importNative)).toBe(await loadAddon('native', importNative));
    expect(importNative).toHaveBeenCalledOnce();
  });

  it('gives the addon unless TypeScript is asked for', async () => {
    const addon = { available: true };
    expect(await loadAddon('auto', giving(addon))).toBe(addon);
    expect(await loadAddon('ts', giving(addon))).toBeUndefined();
  });

  it('says why a required addon is missing', async () => {
    const unbuilt = giving({ available: false, reason: 'no compiler' });
    await expect(loadAddon('native', unbuilt)).rejects.toMatchObject({
      code: 'BACKEND_UNAVAILABLE',
      message: expect.stringContaining('no compiler'),
    });
  });

  it('falls back with one warning', async () => {
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    expect(await loadAddon('auto', absent)).toBeUndefined();
    expect(await loadAddon('auto', absent)).toBeUndefined();
    expect(warn).toHaveBeenCalledOnce();
  });
});

describe('elapsedSeconds', () => {
  const run = (frequency, solve, endedAt) => ({
    frequency,
    seconds: { setup: 1, solve, outputs: 1, endedAt },
  });

  it('counts overlaps once, and leaves out a pause before a job was resumed', () => {
    // From 0 to 10, 2 to 5, 8 to 14, and 100 to 103.
    expect(elapsedSeconds([run(1, 8, 10), run(2, 1, 5), run(3, 4, 14), run(4, 1, 103)])).toBe(17);
  });

  it('adds up the runs of one frequency, which end together when solved as a batch', () => {
    expect(elapsedSeconds([run(1, 4, 11), run(1, 4, 12), run(2, 1, 3)])).toBe(12);
  });

  it('counts a run that has no end in full', () => {
    expect(elapsedSeconds([run(1, 8, 10), run(2, 1), run(3, 1)])).toBe(16);
  });
});
