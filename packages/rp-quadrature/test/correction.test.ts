import { box, sphere, transform } from '@scatterwave/geometry-patches';
import { randomComplex } from '@scatterwave/test-fixtures';
import { describe, expect, it } from 'vitest';
import {
  createCorrection,
  createGrid,
  estimateCorrection,
  evaluateCorrection,
} from '../src/index.js';
import {
  add,
  describeBackends,
  dot,
  faceted,
  fastest,
  hasNative,
  largestDifference,
  plainSum,
  sample,
  split,
  times,
} from './helpers.js';

const grid = createGrid(split(box({ size: [1, 2, 1] }), 2), { order: [3, 4] });
const common = { grid, wavenumber: 2, tolerance: 1e-7 };
const combined = { ...common, tolerance: 1e-3, singleLayer: { re: 0, im: -3 }, doubleLayer: 1 };
const density = randomComplex(grid.size, 1);
const refusal = (code, message) => ({ code, message: expect.stringMatching(message) });

describeBackends('a stored correction', (run) => {
  it('weights each patch by its own factors, and folds a second point into each row', async () => {
    const [singleLayer, doubleLayer] = [2, 3].map((seed) => randomComplex(24, seed));
    singleLayer.fill(0, 0, 8);
    doubleLayer.fill(0, 4, 12);
    const points = grid.points.map((x, i) => x - 0.1 * grid.normals[i]);
    const factors = randomComplex(grid.size, 4).fill(0, 0, 100);
    const folded = { points, factors };
    const stored = await createCorrection({ ...common, singleLayer, doubleLayer, folded, ...run });

    const weighted = (layer) => times(density, (i) => layer.subarray(2 * Math.floor(i / 12)));
    const densities = [{ singleLayer: weighted(singleLayer), doubleLayer: weighted(doubleLayer) }];
    const [outer] = await evaluateCorrection({ ...common, densities, ...run });
    const [inner] = await evaluateCorrection({ ...common, targets: points, densities, ...run });
    const expected = add(
      outer,
      times(inner, (i) => factors.subarray(2 * i)),
    );
    expect(largestDifference(await stored.apply(density), expected)).toBeLessThan(1e-7);
  });

  // The addon lays out the weights of small patches the other way round.
  it.each([4, 6])(
    "gives each patch's weights, which are the columns of its product (3 × %i)",
    async (alongV) => {
      const [grid, nodes] = [createGrid(common.grid.patches, { order: [3, alongV] }), 3 * alongV];
      const density = randomComplex(grid.size, 1);
      // At this tolerance some weights are kept as integers, and some as floats.
      const stored = await createCorrection({ ...combined, grid, tolerance: 1e-4, ...run });
      const product = new Float64Array(2 * grid.size);
      for (const patch of grid.patches.keys()) {
        const { rows, weights } = stored.weightsOf(patch);
        for (let i = 0; i < weights.length / 2; i++) {
          const [row, node] = [rows[Math.floor(i / nodes)], nodes * patch + (i % nodes)];
          const [re, im] = density.subarray(2 * node);
          product[2 * row] += weights[2 * i] * re - weights[2 * i + 1] * im;
          product[2 * row + 1] += weights[2 * i] * im + weights[2 * i + 1] * re;
        }
      }
      expect(largestDifference(product, await stored.apply(density))).toBeLessThan(1e-6);
      expect(() => stored.weightsOf(24)).toThrow(/patch/);
      stored.dispose();
      expect(() => stored.weightsOf(0)).toThrow(/disposed/);
    },
  );

  it('goes on in the next batch with a patch that is near more targets than one holds', async () => {
    const square = createGrid(box({ size: [1, 1, 1] }).patches.slice(0, 2), { order: 1 });
    const few = Float64Array.of(0.9, 0.8, 0.7, -0.8, 0.9, 0.1, 0.2, -0.9, -0.8);
    const targets = Float64Array.from({ length: 3 * 33_000 }, (_, i) => few[i % 9]);
    const options = { ...combined, grid: square, tolerance: 1e-2, ...run };
    const [some, all] = await Promise.all(
      [few, targets].map((points) => createCorrection({ ...options, targets: points })),
    );
    expect([some.info.pairs, all.info.pairs]).toEqual([6, 66_000]);
    const expected = await some.apply(density.subarray(0, 4));
    const values = await all.apply(density.subarray(0, 4));
    const repeated = values.map((_, i) => expected[i % 6]);
    expect(largestDifference(values, repeated)).toBeLessThan(1e-4);
  });

  it("stores nothing for a target in a hard facet's plane, and keeps one just off it", async () => {
    const tilted = transform(box({ size: [1, 1, 1] }), {
      rotate: { axis: [1, 2, 3], angle: 0.7 },
      translate: [30, 5, -7],
    });
    const face = createGrid(split({ patches: tilted.patches.slice(0, 1) }, 2), { order: 3 });
    const options = { grid: face, wavenumber: 0, tolerance: 1e-4, doubleLayer: 1, ...run };
    const level = await createCorrection(options);
    expect(level.info.pairs).toBeGreaterThan(face.size);
    expect(face.patches.map((_, patch) => level.weightsOf(patch).rows.length)).toEqual([
      0, 0, 0, 0,
    ]);
    // Just off the face, between nodes, the double layer of 1 is half its jump.
    const targets = Float64Array.from(
      [0, 1, 2],
      (i) => (face.points[i] + face.points[12 + i]) / 2 + 1e-9 * face.normals[i],
    );
    const ones = sample(face.points, () => 1);
    const raised = await (await createCorrection({ ...options, targets })).apply(ones);
    expect(add(raised, plainSum(face, 0, targets, { doubleLayer: ones }))[0]).toBeCloseTo(0.5, 4);
  });

  it("holds Green's identity with factors for each patch and a folded point", async () => {
    // S[∂u/∂n] - D[u] is u/2 on the surface and u inside. A plane wave has ∂u/∂n = ik (d·n) u, so
    // on flat patches the factors make both densities of u, whatever it is scaled by on each.
    const faces = createGrid(box({ size: [1, 0.8, 0.6] }).patches, { order: 8 });
    const direction = [0.48, 0.6, 0.64];
    const wave = (at) => sample(at, (x) => [Math.cos, Math.sin].map((f) => f(dot(direction, x))));
    const patchOf = (node) => Math.floor(node / 64);
    const scaled = times(wave(faces.points), (node) => [1 + patchOf(node), 0]);
    const perPatch = (factor) => Float64Array.from(faces.patches.flatMap((_, p) => factor(p)));
    const singleLayer = perPatch((p) => [
      0,
      dot(direction, faces.normals.subarray(192 * p)) / (1 + p),
    ]);
    const doubleLayer = perPatch((p) => [-1 / (1 + p), 0]);
    const points = faces.points.map((x) => 0.8 * x);
    const factors = randomComplex(faces.size, 4);
    const options = { grid: faces, wavenumber: 1, tolerance: 1e-6, singleLayer, doubleLayer };
    const stored = await createCorrection({ ...options, folded: { points, factors }, ...run });

    const weighted = (layer) => times(scaled, (node) => layer.subarray(2 * patchOf(node)));
    const layers = { singleLayer: weighted(singleLayer), doubleLayer: weighted(doubleLayer) };
    const fold = (outer, inner) =>
      add(
        outer,
        times(inner, (i) => factors.subarray(2 * i)),
      );
    const plain = fold(
      plainSum(faces, 1, faces.points, layers),
      plainSum(faces, 1, points, layers),
    );
    const exact = fold(
      times(wave(faces.points), () => [0.5, 0]),
      wave(points),
    );
    expect(largestDifference(add(plain, await stored.apply(scaled)), exact)).toBeLessThan(2e-6);
  });

  it('leaves out only the patches on which every density vanishes', async () => {
    const only = (node, part) =>
      new Float64Array(2 * grid.size).fill(1, 2 * node + part, 2 * node + part + 1);
    const [first, last] = [only(24, 0), only(83, 1)];
    const options = { ...common, tolerance: 1e-5, ...run };
    const densities = [{ singleLayer: first }, { doubleLayer: last }];
    const [single, double] = await evaluateCorrection({ ...options, densities });
    const stored = async (layer, x) =>
      (await createCorrection({ ...options, [layer]: 1 })).apply(x);
    expect(largestDifference(single, await stored('singleLayer', first))).toBeLessThan(1e-5);
    expect(largestDifference(double, await stored('doubleLayer', last))).toBeLessThan(1e-5);
  });

  it('gives the same bits on patches that earlier calls have used', async () => {
    const evaluate = (patches, tolerance) => {
      const ball = createGrid(patches, { order: 4 });
      const densities = [{ doubleLayer: randomComplex(ball.size, 5) }];
      return evaluateCorrection({ grid: ball, wavenumber: 1, tolerance, densities, ...run });
    };
    const used = sphere({ radius: 1 }).patches.slice(0, 2);
    await evaluate(used, 1e-7);
    expect(await evaluate(used, 1e-2)).toEqual(await evaluate(structuredClone(used), 1e-2));
  });

  it('applies to many densities, adds in place, and takes overlapping calls', async () => {
    const correction = await createCorrection({ ...combined, ...run });
    const densities = [density, randomComplex(grid.size, 2), density.map((x) => 2 ** 300 * x)];
    const singly = await Promise.all(densities.map((one) => correction.apply(one)));
    expect(await correction.applyMany(densities)).toEqual(singly);
    expect(singly[2]).toEqual(singly[0].map((x) => 2 ** 300 * x));
    const addTo = densities[1].slice();
    expect(await correction.apply(density, { addTo })).toBe(addTo);
    expect(largestDifference(addTo, add(densities[1], singly[0]))).toBeLessThan(1e-14);
    expect(await correction.applyMany([])).toEqual([]);
  });

  it('ends the calls that were made before it was disposed, and refuses later ones', async () => {
    const correction = await createCorrection({ ...combined, ...run });
    const expected = await correction.apply(density);
    const running = correction.apply(density);
    correction.dispose();
    correction.dispose();
    expect(await running).toEqual(expected);
    await expect(correction.apply(density)).rejects.toMatchObject(refusal('DISPOSED', /disposed/));
  });

  it('leaves the event loop free, and stops when aborted', async () => {
    const large = createGrid(split(sphere({ radius: 1 }), 8), { order: 12 });
    const controller = new AbortController();
    const reason = new Error('Stop.');
    const fractions = [];
    setTimeout(() => controller.abort(reason), 10);
    const { signal } = controller;
    const onProgress = ({ fraction }) => fractions.push(fraction);
    const options = { ...combined, grid: large, tolerance: 1e-10, signal, onProgress, ...run };
    await expect(createCorrection(options)).rejects.toBe(reason);
    expect(fractions).not.toContain(1);

    const correction = await createCorrection({ ...combined, ...run });
    await expect(correction.apply(density, { signal })).rejects.toBe(reason);
    expect(await correction.apply(density)).toHaveLength(2 * grid.size);
  });

  it('accepts no patches, no targets, and targets that are all far away', async () => {
    const results = [];
    for (const change of [
      { grid: createGrid([], { order: 1 }), targets: new Float64Array(3) },
      { targets: new Float64Array(0) },
      { targets: new Float64Array(300).fill(1e200) },
    ]) {
      const correction = await createCorrection({ ...combined, ...change, ...run });
      results.push(await correction.apply(change.grid ? new Float64Array(0) : density));
    }
    expect(results).toEqual([2, 0, 200].map((length) => new Float64Array(length)));
  });
});

describe('a large correction', () => {
  const facets = (count) => createGrid(faceted(split(sphere({ radius: 1 }), count)), { order: 2 });
  const options = { ...combined, grid: facets(16), tolerance: 1e-2 };

  it.each([...new Set(['ts', fastest.backend])])(
    'reports progress, and the estimated size (%s)',
    async (backend) => {
      const fractions = [];
      const onProgress = ({ fraction }) => fractions.push(fraction);
      const { info } = await createCorrection({ ...options, onProgress, backend, threads: 1 });
      expect(fractions.length).toBeGreaterThan(2);
      expect(fractions).toEqual(fractions.toSorted((a, b) => a - b));
      expect(fractions.at(-1)).toBe(1);
      const estimate = estimateCorrection(options);
      expect(Math.abs(estimate.pairs / info.pairs - 1)).toBeLessThan(0.05);
      expect(Math.abs(estimate.bytes / info.bytes - 1)).toBeLessThan(0.25);
    },
  );

  it('has a number of pairs that grows in step with the nodes', () => {
    const [coarse, fine] = [12, 36].map((count) =>
      estimateCorrection({ ...options, grid: facets(count) }),
    );
    expect(fine.pairs / coarse.pairs).toBeLessThan(9 * 1.05);
  });

  it.skipIf(!hasNative)('finds the same pairs on both backends, far from the origin', async () => {
    const moved = transform(sphere({ radius: 1 }), { translate: [1e6, -2e6, 3e6] });
    const far = createGrid(faceted(split(moved, 4)), { order: [2, 3] });
    const points = far.points.map((x, i) => x - 0.1 * far.normals[i]);
    const folded = { points, factors: randomComplex(far.size, 4).fill(0, 0, 100) };
    const pairs = [];
    for (const backend of ['ts', 'native']) {
      pairs.push((await createCorrection({ ...options, grid: far, folded, backend })).info.pairs);
    }
    expect(Math.abs(pairs[0] / pairs[1] - 1)).toBeLessThan(1e-3);
  });

  it.skipIf(!hasNative)('gives the same bits on any number of threads', async () => {
    const wave = sample(options.grid.points, ([x, y]) => [Math.cos(3 * x), y]);
    const results = [];
    for (const threads of [1, 3]) {
      const correction = await createCorrection({ ...options, backend: 'native', threads });
      results.push(await correction.apply(wave));
    }
    expect(results[0]).not.toContain(0);
    expect(largestDifference(results[0], results[1])).toBe(0);
  });

  it('is refused before any weight is computed if it cannot fit', async () => {
    const dense = { ...options, grid: facets(12), tolerance: 1e-10, memoryLimit: 1e6 };
    await expect(createCorrection(dense)).rejects.toMatchObject(refusal('TOO_LARGE', /order/));
  });
});

describe('bad input', () => {
  it.each([
    [{ grid: undefined }, /createGrid/],
    [{ wavenumber: -1 }, /wavenumber is -1/],
    [{ wavenumber: { re: 1, im: 0 } }, /wavenumber is of type Object/],
    [{ wavenumber: 1e5 }, /wavelengths.*Split/],
    [{ tolerance: 0 }, /tolerance is 0/],
    [{ tolerance: Number.NaN }, /tolerance is NaN/],
    [{ targets: [0, 0, 0] }, /Float64Array/],
    [{ targets: new Float64Array(4) }, /targets has 4 numbers/],
    [{ targets: Float64Array.of(0, Infinity, 0) }, /targets\[1\] is Infinity/],
    [{ folded: { points: grid.points, factors: new Float64Array(2) } }, /folded\.factors has 2/],
    [{ singleLayer: new Float64Array(2) }, /singleLayer has 2 numbers\. Give 48/],
    [{ doubleLayer: { re: 1 } }, /doubleLayer is of type Object/],
    [{ singleLayer: undefined, doubleLayer: undefined }, /Neither/],
    [{ singlelayer: 1 }, /"singlelayer".*singleLayer/],
    [{ rule: { name: 'duffy' } }, /"duffy"/],
    [{ rule: { name: 'rectangular-polar', points: 1 } }, /rule\.points is 1/],
    [{ rule: { name: 'sinh', points: 20 } }, /"points"/],
    [{ backend: 'gpu' }, /"gpu"/],
    [{ threads: 0 }, /threads is 0/],
  ])('is refused by createCorrection %#', async (change, message) => {
    await expect(createCorrection({ ...combined, ...change })).rejects.toMatchObject(
      refusal('INVALID_ARGUMENT', message),
    );
  });

  it('is refused by apply and by evaluateCorrection', async () => {
    const correction = await createCorrection({ ...combined, ...fastest });
    for (const [call, message] of [
      [() => correction.apply(density.subarray(2)), /density has 574 numbers\. Give 576/],
      [() => correction.apply(density.map(() => Number.NaN)), /density\[0\] is NaN/],
      [() => correction.apply(density, { addTo: density }), /shares memory/],
      [() => correction.applyMany([density], { addTo: [] }), /addTo/],
      [() => evaluateCorrection({ ...common, densities: [{}] }), /densities\[0\]/],
      [() => evaluateCorrection({ ...common, densities: density }), /list/],
    ]) {
      await expect(call()).rejects.toMatchObject(refusal('INVALID_ARGUMENT', message));
    }
  });
});
