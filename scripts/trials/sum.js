// A program that imports only IFGF. It prints its backend, and the threads that a second one added.
import assert from 'node:assert/strict';
import { existsSync, readdirSync } from 'node:fs';
import { createPlan } from '@scatterwave/ifgf';

const count = 3000;
const TASKS = '/proc/self/task';

/** At the centre of a ring of unit charges, each adds 1 / 4π. */
async function sumOn(threads) {
  const onRing = (_, i) => (i % 3 === 2 ? 0 : [Math.cos, Math.sin][i % 3](Math.floor(i / 3)));
  const sources = Float64Array.from({ length: 3 * count }, onRing);
  const targets = sources.map((value, i) => (i < 3 ? 0 : value / 2));
  const plan = await createPlan({ sources, targets, wavenumber: 0, tolerance: 1e-4, threads });
  const charges = Float64Array.from({ length: 2 * count }, (_, i) => 1 - (i % 2));
  const { potential } = await plan.apply({ charges });
  assert(Math.abs((4 * Math.PI * potential[0]) / count - 1) < 1e-3, 'The sum is wrong.');
  return { backend: plan.info.backend, running: existsSync(TASKS) && readdirSync(TASKS).length };
}

// A CommonJS bundle has no await at the top.
sumOn(1).then(async (before) => {
  const { backend, running } = await sumOn(2);
  console.log(`backend ${backend}, ${running ? running - before.running : 'uncounted'} more`);
});
