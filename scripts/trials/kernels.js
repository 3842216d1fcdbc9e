// Checks an installed addon against direct sums and closed forms, on two threads. Copy this file into
// a folder where the packages are installed, and run it there.
// Usage: node kernels.js [--simd EXPECTED] [--brief]
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { parseArgs } from 'node:util';
import { isMainThread, parentPort, Worker } from 'node:worker_threads';
import { revolution, sphere } from '@scatterwave/geometry-patches';
import { createSolver, planeWave } from '@scatterwave/helmholtz-solver';
import { createFarFieldPlan, createPlan } from '@scatterwave/ifgf';
import { loadNative } from '@scatterwave/native';
import { createCorrection, createGrid, evaluateCorrection } from '@scatterwave/rp-quadrature';

const machine = { backend: 'native', threads: 2 };
const times = ([a, b], [c, d]) => [a * c - b * d, a * d + b * c];
const plus = ([a, b], [c, d]) => [a + c, b + d];
const cis = (phase, size = 1) => [size * Math.cos(phase), size * Math.sin(phase)];
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const pairAt = (pairs, index) => [pairs[2 * index], pairs[2 * index + 1]];
const pointAt = (points, index) => [...points.subarray(3 * index, 3 * index + 3)];
const range = (count) => Array.from({ length: count }, (_, index) => index);
/** A few targets have six times the rms error, so a dozen would misjudge the norm. */
const sampleOf = (count) => range(150).map((i) => Math.floor((i * count) / 150));

function spiral(count) {
  const point = (j) => {
    const z = (2 * j + 1) / count - 1;
    return [...cis(2.39996 * j, Math.sqrt(1 - z * z)), z];
  };
  return Float64Array.from(range(count).flatMap(point));
}

/** Takes [found, exact] for each complex value. */
function compare(what, values, tolerance) {
  const [found, exact] = [0, 1].map((side) => values.flatMap((value) => value[side]));
  const error = Math.hypot(...exact.map((value, i) => value - found[i])) / Math.hypot(...exact);
  console.log(`${what}: error ${error.toExponential(1)}, tolerance ${tolerance.toExponential(0)}`);
  assert(error < tolerance, `${what} is wrong.`);
}

function sumOver({ sources, normals, charges, dipoles }, kernels) {
  let sum = [0, 0];
  for (let j = 0; j < sources.length / 3; j++) {
    const [single, double] = kernels(pointAt(sources, j), pointAt(normals, j));
    sum = plus(sum, plus(times(single, pairAt(charges, j)), times(double, pairAt(dipoles, j))));
  }
  return sum;
}

/** The field of charges and dipoles at x, term by term. */
const fieldAt = (x, k, cloud) =>
  sumOver(cloud, (y, normal) => {
    const offset = y.map((value, axis) => value - x[axis]);
    const r = Math.hypot(...offset);
    const green = r === 0 ? [0, 0] : cis(k * r, 1 / (4 * Math.PI * r));
    const slope = r === 0 ? 0 : dot(offset, normal) / r ** 2;
    return [green, times(green, [-slope, k * r * slope])];
  });

function cloudOf(count) {
  const sources = spiral(count);
  const noise = (seed) => Float64Array.from(range(2 * count), (i) => Math.sin(seed * i * i));
  return { sources, normals: sources, charges: noise(1), dipoles: noise(2) };
}

async function checkSum(count, wavenumber, tolerance) {
  const cloud = cloudOf(count);
  const { sources, normals, charges, dipoles } = cloud;
  const plan = await createPlan({ sources, normals, wavenumber, tolerance, ...machine });
  const { potential, errorEstimate } = await plan.apply({ charges, dipoles });
  // A plan whose cones miss sums directly, which would hide a fault in them.
  assert(plan.info.levels > 0 && errorEstimate > 0, 'The sum was not interpolated.');
  const both = (i) => [pairAt(potential, i), fieldAt(pointAt(sources, i), wavenumber, cloud)];
  compare(
    `IFGF at k = ${wavenumber}, ${plan.info.precision}`,
    sampleOf(count).map(both),
    tolerance,
  );
  plan.dispose();
}

async function checkFarField(wavenumber, tolerance) {
  const cloud = cloudOf(3000);
  const { sources, normals, charges, dipoles } = cloud;
  const directions = spiral(3000);
  const options = { sources, normals, directions, wavenumber, tolerance, ...machine };
  const { potential } = await (await createFarFieldPlan(options)).apply({ charges, dipoles });
  const exact = (direction) =>
    sumOver(cloud, (y, normal) => {
      const wave = cis(-wavenumber * dot(direction, y), 1 / (4 * Math.PI));
      return [wave, times(wave, [0, -wavenumber * dot(direction, normal)])];
    });
  const both = (i) => [pairAt(potential, i), exact(pointAt(directions, i))];
  compare('The far field', sampleOf(3000).map(both), tolerance);
}

/** S1 + D1 on the unit sphere: stored at the nodes, and evaluated just outside. */
async function checkQuadrature(k, tolerance, order) {
  const grid = createGrid(sphere({ radius: 1 }).patches, { order });
  const ones = Float64Array.from(range(2 * grid.size), (i) => 1 - (i % 2));
  const charges = ones.map((one, i) => one * grid.weights[i >> 1]);
  const cloud = { sources: grid.points, normals: grid.normals, charges, dipoles: charges };
  const outside = (r) => cis(k * r, Math.cos(k) / r);
  const common = { grid, wavenumber: k, tolerance, ...machine };

  const correction = await createCorrection({ ...common, singleLayer: 1, doubleLayer: 1 });
  const stored = await correction.apply(ones);
  correction.dispose();
  const atNode = (node) => [
    plus(pairAt(stored, node), fieldAt(pointAt(grid.points, node), k, cloud)),
    plus(outside(1), [-0.5, 0]),
  ];
  const nodes = range(12).map((i) => Math.floor((i * grid.size) / 12.3));
  compare('Stored weights', nodes.map(atNode), tolerance);

  const radiusOf = (i) => 1 + 0.3 ** i;
  const targets = spiral(12).map((value, i) => value * radiusOf(Math.floor(i / 3)));
  const densities = [{ singleLayer: ones, doubleLayer: ones }];
  const [near] = await evaluateCorrection({ ...common, targets, densities });
  const atTarget = (i) => [
    plus(pairAt(near, i), fieldAt(pointAt(targets, i), k, cloud)),
    outside(radiusOf(i)),
  ];
  compare('Near targets', range(12).map(atTarget), tolerance);
}

/** The echo of the soft unit sphere, (i/k) Σ (-1)ⁿ (2n + 1) jₙ(k) / hₙ(k). */
function echoOfSphere(k) {
  let [before, hankel] = [cis(k, 1 / k), cis(k - Math.PI / 2, 1 / k)];
  let sum = [0, 0];
  for (let n = 0; n < k + 15; n++) {
    const [j, y] = hankel;
    const factor = ((-1) ** n * (2 * n + 1) * j) / (j * j + y * y);
    sum = plus(sum, [factor * j, -factor * y]);
    [before, hankel] = [hankel, hankel.map((value, i) => ((2 * n + 1) / k) * value - before[i])];
  }
  return times([0, 1 / k], sum);
}

async function checkSolves(wavenumber, tolerance) {
  const bodies = [{ surface: sphere({ radius: 1 }), boundary: 'soft' }];
  const solver = await createSolver({ bodies, wavenumber, tolerance, ...machine });
  const directions = range(3).map((i) => pointAt(spiral(3), i));
  const solutions = await solver.solveMany(directions.map((direction) => planeWave(direction)));
  solver.dispose();
  const echoes = solutions.map(async (solution, i) => [
    [...(await solution.farField(directions[i].map((value) => -value)))],
    echoOfSphere(wavenumber),
  ]);
  compare('Echoes of a sphere', await Promise.all(echoes), tolerance);
}

/** Reciprocity for a pipe that traps sound, which brings in the preconditioner's dense kernels. */
async function checkPipe(wavenumber, tolerance) {
  const radii = [0.25, 0.7, 0.7, 0.25, 0.5, 0.5];
  const profile = [-1, -1, 1, 1, 0.6, -0.6].map((z, i) => [radii[i], z]);
  const bodies = [{ surface: revolution({ profile, closed: true }), boundary: 'hard' }];
  const solver = await createSolver({ bodies, wavenumber, tolerance, ...machine });
  const [along, across] = await solver.solveMany([planeWave([0, 0, 1]), planeWave([0.6, 0, 0.8])]);
  solver.dispose();
  const fields = [await along.farField([-0.6, 0, -0.8]), await across.farField([0, 0, -1])];
  assert(along.converged && across.converged, 'The pipe was not solved.');
  compare('Reciprocity of a pipe', [fields.map((field) => [...field])], tolerance);
}

/** The worker is the first to load the addon, and the pool's threads outlive it. */
async function checkWorker() {
  const worker = new Worker(new URL(import.meta.url));
  await once(worker, 'message');
  await worker.terminate();
}

if (isMainThread) {
  const options = { simd: { type: 'string' }, brief: { type: 'boolean' } };
  const { simd, brief } = parseArgs({ options }).values;
  await checkWorker();
  const native = loadNative();
  assert(native.available, native.reason);
  console.log(`${process.platform}-${process.arch}, ${native.simd}`);
  assert.equal(native.simd, simd ?? native.simd);
  // This unwinds the addon's stack, with the C++ library that was linked into it.
  assert.throws(() => native.kernels.runIfgf(0), TypeError);
  await Promise.all([checkSum(12_000, 12, 1e-3), checkSum(16_000, 2, 1e-5)]);
  await checkFarField(6, 1e-4);
  await checkQuadrature(2, 1e-3, 7);
  await checkQuadrature(1, 1e-8, 14);
  await checkSolves(2, 1e-3);
  if (!brief) await checkPipe(12, 2e-2);
  console.log('The kernels are right.');
} else {
  await checkSum(6000, 0, 1e-2);
  parentPort.postMessage('done');
}
