import { describe, expect, test } from 'vitest';
import { patternSampling, renderReport, thinRun } from '../src/index.js';
import { arcDirections, gridMesh, resultOf, runRecord, sphereMesh, unpack } from './helpers.js';

const fieldOf = (points, value) =>
  new Float64Array((2 * points.length) / 3).map(
    (_, i) => value(...points.subarray(3 * (i >> 1), 3 * (i >> 1) + 3))[i % 2],
  );

function volumeOf(points, quads) {
  let volume = 0;
  for (let face = 0; face < quads.length; face += 4) {
    const [a, ...others] = [...quads.subarray(face, face + 4)].map((i) => points.subarray(3 * i));
    for (const [b, c] of [others, others.slice(1)]) {
      for (let i = 0; i < 3; i++) {
        const [j, k] = [(i + 1) % 3, (i + 2) % 3];
        volume += (a[i] * (b[j] * c[k] - b[k] * c[j])) / 6;
      }
    }
  }
  return volume;
}

describe('a surface', () => {
  test('keeps its volume and its values when thinned, far from the origin too', () => {
    const mesh = sphereMesh(300);
    const pressure = fieldOf(mesh.points, (x, _, z) => [x, z]);
    const far = { ...mesh, points: mesh.points.map((x) => x + 1e6), pressure };
    const { surface } = thinRun({ surface: far }, { share: 0.04 });
    const [points, values] = [unpack(surface.points), unpack(surface.pressure)];
    expect(surface.thinned).toBe(true);
    expect(points.length / 3).toBeLessThanOrEqual(6000);
    expect(points.length / 3).toBeGreaterThan(3000);
    const volume = volumeOf(points, unpack(surface.quads, Uint32Array));
    expect(Math.abs(volume / ((4 * Math.PI) / 3) - 1)).toBeLessThan(0.005);
    const misses = fieldOf(points, (x, _, z) => [x, z]).map((x, i) => Math.abs(x - values[i]));
    expect(misses.sort().at(misses.length / 2)).toBeLessThan(1e-4);
    expect(misses.at(-1)).toBeLessThan(0.1);
  });

  test('keeps apart the two sides of a plate that is thinner than the cells', () => {
    const top = gridMesh(150, (u, v) => [u, v, 1e-4]);
    const bottom = gridMesh(150, (u, v) => [v, u, 0]);
    const points = Float64Array.from([...top.points, ...bottom.points]);
    const quads = Uint32Array.from([...top.quads, ...bottom.quads.map((i) => i + 150 ** 2)]);
    const pressure = fieldOf(points, (_x, _y, z) => [z > 0 ? 1 : -1, 0]);
    const { surface } = thinRun({ surface: { points, quads, pressure } }, { share: 0 });
    const [kept, values] = [unpack(surface.points), unpack(surface.pressure)];
    const faces = unpack(surface.quads, Uint32Array);
    expect(faces.length).toBeGreaterThan(2000);
    for (let face = 0; face < faces.length; face += 4) {
      const [a, b, c, d] = [...faces.subarray(face, face + 4)].map((i) => kept.subarray(3 * i));
      const upward = (c[0] - a[0]) * (d[1] - b[1]) - (c[1] - a[1]) * (d[0] - b[0]);
      expect(values[2 * faces[face]]).toBe(Math.sign(upward));
    }
  });
});

test.each([
  [401, 601],
  [5000, 2],
  [2, 5000],
])('a plane of %i by %i keeps each value at its place', (width, height) => {
  const total = new Float64Array(2 * width * height).map((_, i) =>
    i % 2
      ? 3 + (4 * Math.floor(i / 2 / width)) / (height - 1)
      : ((i / 2) % width) / (width - 1) - 1,
  );
  const range = [
    [-1, 0],
    [3, 7],
  ];
  const plane = { plane: 'xy', at: 0, range, size: [width, height], total };
  const [view] = thinRun({ planes: [plane] }, { share: 0 }).planes;
  const values = unpack(view.total);
  expect(values.length / 2).toBe(view.size[0] * view.size[1]);
  expect(values.length / 2).toBeLessThanOrEqual(2500);
  expect(values.length / 2).toBeGreaterThan(1500);
  for (const axis of [0, 1]) {
    expect(values[axis]).toBeCloseTo(view.range[axis][0], 5);
    expect(values.at(axis - 2)).toBeCloseTo(view.range[axis][1], 5);
    expect(view.range[axis][1]).toBeGreaterThan(range[axis][1] - 0.1);
  }
});

test('a long arc keeps each level at its angle', () => {
  const angles = Array.from({ length: 1000 }, (_, i) => 90 - (180 * i) / 999);
  const values = Float64Array.from(angles.flatMap((angle) => [0, 10 ** (angle / 20)]));
  const set = { arc: { plane: 'xz', from: 90, to: -90 } };
  const field = { set, directions: arcDirections(angles), values };
  const { levels, at } = thinRun({ monostatic: field }, { share: 0.001 }).monostatic;
  expect(unpack(levels)).toHaveLength(167);
  for (const [i, level] of unpack(levels).entries()) {
    expect(level).toBeCloseTo(at.from + i * at.step, 4);
  }
});

test('an amplitude of 1 Pa is 90.97 dB', () => {
  const points = { points: new Float64Array(3), total: Float64Array.of(0.6, 0.8) };
  expect(unpack(thinRun({ points }).points.levels)[0]).toBeCloseTo(90.969, 3);
});

test('a pattern has unit directions, and a size that is bounded', () => {
  for (const wavelengths of [0, 10, 1e6]) {
    const { directions } = patternSampling(wavelengths);
    expect(directions.length / 3).toBeLessThan(140_000);
    const lengths = fieldOf(directions, (...xyz) => [Math.abs(Math.hypot(...xyz) - 1), 0]);
    expect(lengths.sort().at(-1)).toBeLessThan(1e-14);
  }
});

test('long lists in a job do not swell the page', () => {
  const page = (count) => {
    const pointSources = Array.from({ length: count }, (_, i) => [i, 0, 0]);
    const run = runRecord(100, { residualHistory: Array(count).fill(0.5) });
    const result = resultOf([run], { job: { excitations: [{ pointSources }] } });
    return renderReport({ title: '', result, runs: [undefined] });
  };
  expect(page(200_000).length - page(1).length).toBeLessThan(100_000);
});

const mesh = sphereMesh(3);
const result = resultOf([runRecord(100)]);
test.each([
  ['share is 2', () => thinRun({}, { share: 2 })],
  ['wavelengths is NaN', () => patternSampling(NaN)],
  ['surface.pressure has 2', () => thinRun({ surface: { ...mesh, pressure: [0, 1] } })],
  ['indices below 9', () => thinRun({ surface: { ...mesh, quads: Uint32Array.of(0, 1, 2, 9) } })],
  ['not finite', () => thinRun({ surface: { ...mesh, points: mesh.points.map(() => NaN) } })],
  ['triples', () => thinRun({ points: { points: [0, 0], total: [] } })],
  ['runs has 0', () => renderReport({ title: '', result, runs: [] })],
  ['version 2', () => renderReport({ title: '', result, runs: [{ version: 2 }] })],
])('bad input is refused: %s', (message, call) => {
  expect(call).toThrow(message);
  expect(call).toThrow(expect.objectContaining({ code: 'INVALID_ARGUMENT' }));
});
