import { relativeError } from '@scatterwave/test-fixtures';
import { expect, it } from 'vitest';
import { directSum } from '../src/index.js';
import { onEveryBackend, problemOn } from './setting.js';

/** The definition, for charges alone. */
function sumOfCharges(sources, charges, targets, { re, im }) {
  const sums = new Float64Array((2 * targets.length) / 3);
  for (let i = 0; 3 * i < targets.length; i++) {
    for (let j = 0; 3 * j < sources.length; j++) {
      const r = Math.hypot(
        ...[0, 1, 2].map((axis) => targets[3 * i + axis] - sources[3 * j + axis]),
      );
      if (r === 0) continue;
      const size = Math.exp(-im * r) / (4 * Math.PI * r);
      const [cos, sin] = [size * Math.cos(re * r), size * Math.sin(re * r)];
      sums[2 * i] += cos * charges[2 * j] - sin * charges[2 * j + 1];
      sums[2 * i + 1] += cos * charges[2 * j + 1] + sin * charges[2 * j];
    }
  }
  return sums;
}

const STEP = 1e-5;
const slope = (ahead, behind) => ahead.map((value, i) => (value - behind[i]) / (2 * STEP));
const WAVENUMBERS = [
  { re: 0, im: 0 },
  { re: 9, im: 0 },
  { re: -9, im: 0 },
  { re: 5, im: 2 },
];

onEveryBackend('the direct sum', (backend) => {
  const { geometry, charges, dipoles } = problemOn('cube', 450, 0);
  const { sources, normals } = geometry;
  const targets = problemOn('sphere', 21, 0).geometry.sources.map((value) => 2 * value);

  it.each(WAVENUMBERS)('meets the definition at k = %o, without self terms', async (wavenumber) => {
    const { potential } = await directSum({ sources, wavenumber, charges, backend });
    const exact = sumOfCharges(sources, charges, sources, wavenumber);
    expect(relativeError(potential, exact)).toBeLessThan(1e-14);
  });

  it.each(WAVENUMBERS)('takes a dipole as two close charges at k = %o', async (wavenumber) => {
    const moved = (step) => sources.map((value, i) => value + step * normals[i]);
    const [ahead, behind] = [STEP, -STEP].map((step) =>
      sumOfCharges(moved(step), dipoles, targets, wavenumber),
    );
    const { potential } = await directSum({
      sources,
      normals,
      targets,
      wavenumber,
      dipoles,
      backend,
    });
    expect(relativeError(potential, slope(ahead, behind))).toBeLessThan(1e-8);
  });

  it.each(WAVENUMBERS)('gives the slope of the potential at k = %o', async (wavenumber) => {
    const common = { sources, normals, wavenumber, charges, dipoles, backend };
    const { gradient } = await directSum({ ...common, targets, gradient: true });
    for (let axis = 0; axis < 3; axis++) {
      const at = async (step) => {
        const moved = targets.map((value, i) => value + (i % 3 === axis ? step : 0));
        return (await directSum({ ...common, targets: moved })).potential;
      };
      const component = gradient.filter((_, i) => (i >> 1) % 3 === axis);
      expect(relativeError(component, slope(await at(STEP), await at(-STEP)))).toBeLessThan(1e-8);
    }
  });

  it.each(WAVENUMBERS)('gives the slope along the normals at k = %o', async (wavenumber) => {
    const targetNormals = normals.slice(0, targets.length);
    for (const strengths of [{ charges }, { charges, dipoles }]) {
      const common = { sources, normals, wavenumber, ...strengths, backend };
      const at = async (step) => {
        const moved = targets.map((value, i) => value + step * targetNormals[i]);
        return (await directSum({ ...common, targets: moved })).potential;
      };
      const field = await directSum({ ...common, targets, targetNormals, normalDerivative: true });
      expect(relativeError(field.potential, await at(0))).toBeLessThan(1e-14);
      const exact = slope(await at(STEP), await at(-STEP));
      expect(relativeError(field.normalDerivative, exact)).toBeLessThan(1e-8);
    }
  });

  it('keeps a pair that differs in the last bit', async () => {
    const pair = Float64Array.of(1, 0, 0, 1 + 2 ** -52, 0, 0);
    const ones = Float64Array.of(1, 0, 1, 0);
    const { potential } = await directSum({ sources: pair, wavenumber: 0, charges: ones, backend });
    expect((potential[0] * 4 * Math.PI) / 2 ** 52).toBeCloseTo(1, 14);
  });
});
