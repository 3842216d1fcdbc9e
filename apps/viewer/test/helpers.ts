// Reports of a sound-hard sphere, with every field taken from the Mie series.
import { mieSphere } from '@scatterwave/test-fixtures';
import { patternSampling, renderReport, thinRun } from '../src/index.js';

export const unpack = (text, Type = Float32Array) =>
  new Type(new Uint8Array(Buffer.from(text, 'base64')).buffer);

export const amplitude = (values, i = 0) => Math.hypot(values[2 * i], values[2 * i + 1]);

/** A mesh of `count` by `count` points, facing along ∂u × ∂v, for u and v from 0 to 1. */
export function gridMesh(count, position) {
  const points = new Float64Array(3 * count * count);
  const quads = new Uint32Array(4 * (count - 1) ** 2);
  for (let i = 0, face = 0; i < count * count; i++) {
    const [column, row] = [i % count, Math.floor(i / count)];
    points.set(position(column / (count - 1), row / (count - 1)), 3 * i);
    if (Math.max(column, row) < count - 1)
      quads.set([i, i + 1, i + count + 1, i + count], 4 * face++);
  }
  return { points, quads };
}

export const sphereMesh = (count) =>
  gridMesh(count, (u, v) => {
    const radius = Math.sin(Math.PI * u);
    const azimuth = 2 * Math.PI * v;
    return [radius * Math.cos(azimuth), radius * Math.sin(azimuth), Math.cos(Math.PI * u)];
  });

/** Along no axis, so that a mirrored or transposed figure is noticed. */
export const WAVE = [0.6, 0, 0.8];

export const exact = (frequency) =>
  mieSphere({
    wavenumber: (2 * Math.PI * frequency) / 343,
    boundary: 'hard',
    incident: { planeWave: WAVE },
  });

export function runRecord(frequency, changes = {}) {
  return {
    ...{ frequency, wavenumber: (2 * Math.PI * frequency) / 343, excitation: 0, unknowns: 12_345 },
    ...{ iterations: 3, residual: 2e-4, converged: true, errorEstimate: 4.2e-4, warnings: [] },
    ...{ backend: 'native', simd: 'avx2', seconds: { setup: 1, solve: 2, outputs: 0.5 } },
    ...{ peakMemoryBytes: 2.5e8, residualHistory: [1, 0.1, 0.003, 2e-4], ...changes },
  };
}

export function resultOf(runs, { job = {}, ...changes } = {}) {
  const bodies = [{ shape: 'sphere', boundary: 'hard' }];
  const medium = { soundSpeed: 343, density: 1.21 };
  const whole = { bodies, medium, tolerance: 1e-3, excitations: [{ planeWave: WAVE }], ...job };
  return {
    version: '1.2.3',
    complete: true,
    warnings: [],
    failures: [],
    runs,
    job: whole,
    ...changes,
  };
}

export const arcDirections = (angles) =>
  Float64Array.from(
    angles.flatMap((angle) => [
      Math.cos((angle * Math.PI) / 180),
      0,
      Math.sin((angle * Math.PI) / 180),
    ]),
  );

function pictures(mie) {
  const mesh = sphereMesh(41);
  const { points } = gridMesh(41, (u, v) => [4 * u - 2, 0, 5 * v - 2]);
  const total = new Float64Array((2 * points.length) / 3).fill(NaN);
  for (let i = 0; 3 * i < points.length; i++) {
    const point = points.slice(3 * i, 3 * i + 3);
    if (Math.hypot(...point) > 1) total.set(mie.total(point), 2 * i);
  }
  const sampling = patternSampling(1, { share: 0.1 });
  const range = [
    [-2, 2],
    [-2, 3],
  ];
  return {
    surface: { ...mesh, pressure: mie.total(mesh.points.map((x) => x * (1 + 1e-12))) },
    planes: [{ plane: 'xz', at: 0, range, size: [41, 41], total }],
    pattern: { ...sampling, values: mie.farField(sampling.directions) },
  };
}

export const FREQUENCIES = [50, 100, 150, 200, 250];

/** A sweep, with pictures of its first and last solve. */
export function sphereReport() {
  const directions = arcDirections(Array.from({ length: 73 }, (_, i) => 5 * i));
  const set = { arc: { plane: 'xz', from: 0, to: 360 } };
  const points = Float64Array.of(0, 0, -2);
  const runs = FREQUENCIES.map((frequency, i) => {
    const mie = exact(frequency);
    const farField = { set, directions, values: mie.farField(directions) };
    const curves = thinRun({ farField, points: { points, total: mie.total(points) } });
    return i % 4 === 0 ? [curves, thinRun(pictures(mie))] : curves;
  });
  const records = FREQUENCIES.map((frequency) =>
    runRecord(frequency, {
      power: { radiated: 1 },
      crossSections: { scattering: frequency / 100 },
    }),
  );
  return renderReport({ title: 'Sphere', result: resultOf(records), runs });
}

/** Echoes of an amplitude that equals the frequency, at 9 frequencies of which every other is solved. */
export function echoReport() {
  const set = { arc: { plane: 'xz', from: 0, to: 180 } };
  const directions = arcDirections(Array.from({ length: 19 }, (_, i) => 10 * i));
  const records = Array.from({ length: 9 }, (_, i) =>
    runRecord(100 * (i + 1), { excitation: null, ...(i % 2 && { interpolated: true }) }),
  );
  const runs = records.map(({ frequency }) => {
    const values = new Float64Array(38).map((_, i) => (i % 2 ? 0 : frequency));
    return thinRun({ monostatic: { set, directions, values } });
  });
  return renderReport({ title: 'Echo', result: resultOf(records), runs });
}

export const GROUND = { point: [0, 0, 0], normal: [0, 0, 1], boundary: 'hard' };

/** A ball above the ground, with fields of 1 everywhere: below the ground too. */
export function groundReport() {
  const ones = (points) => new Float64Array((2 * points.length) / 3).map((_, i) => 1 - (i % 2));
  const { points: unit, quads } = sphereMesh(13);
  const ball = unit.map((x, i) => x + (i % 3 === 2 ? 1.5 : 0));
  const sampling = patternSampling(0, { share: 0 });
  const directions = arcDirections(Array.from({ length: 37 }, (_, i) => 10 * i));
  const points = Float64Array.of(3, 0, 1, 3, 0, 2);
  const view = thinRun({
    surface: { points: ball, quads, pressure: ones(ball) },
    pattern: { ...sampling, values: ones(sampling.directions) },
    farField: {
      set: { arc: { plane: 'xz', from: 0, to: 360 } },
      directions,
      values: ones(directions),
    },
    points: { points, total: ones(points) },
  });
  const job = { plane: GROUND, excitations: [{ pointSources: [[-4, 0, 1]] }] };
  const result = resultOf([runRecord(100), runRecord(200)], { job });
  return renderReport({ title: 'Ground', result, runs: [view, view] });
}
