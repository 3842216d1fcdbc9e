// Damages small files at random, and fails if a reader crashes, is slow, or takes much memory.
// After a build: node packages/mesh-io/test/fuzz.js FORMAT SECONDS [SEED] [MORE SAMPLE FILES…]
import { readFileSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { isMainThread, parentPort, Worker, workerData } from 'node:worker_threads';
import fc from 'fast-check';
import { MeshError, parseMesh } from '../dist/index.js';
import { cellSamples } from './cell-samples.js';
import { damaged, edits } from './damage.js';

const MOST_SECONDS_A_FILE = 1;
const MOST_BYTES = 500e6;
/** A reader that has not returned after this long hangs, however busy the machine. */
const HANG_SECONDS = 60;
const BATCH = 500;

const cpuSeconds = () => (process.cpuUsage().user + process.cpuUsage().system) / 1e6;

function faultOf(contents, format) {
  const start = cpuSeconds();
  try {
    const { volume, surface } = parseMesh(contents, { format });
    const hasNumbers = surface.patches.every((patch) => patch.coefficients.every(Number.isFinite));
    if (!(volume > 0 && hasNumbers)) return 'an unsound mesh was accepted';
  } catch (error) {
    if (!(error instanceof MeshError)) return error.stack;
    if (/undefined|\[object/.test(error.message)) return `a garbled message: ${error.message}`;
  }
  if (cpuSeconds() - start > MOST_SECONDS_A_FILE) return 'it was slow';
  return 1024 * process.resourceUsage().maxRSS > MOST_BYTES ? 'it took too much memory' : undefined;
}

function fuzz({ format, seconds, seed, files }) {
  const own = cellSamples.filter((sample) => sample.format === format);
  const samples = [
    ...own.map(({ contents }) => contents),
    ...files.map((file) => readFileSync(file)),
  ];
  if (samples.length === 0) throw new Error(`Give sample files for the format ${format}.`);
  for (let batch = 0; cpuSeconds() < seconds; batch++) {
    const lists = fc.sample(edits, { seed: 1e6 * seed + batch, numRuns: BATCH, unbiased: true });
    for (const [i, list] of lists.entries()) {
      const contents = damaged(samples[i % samples.length], list);
      const fault = faultOf(contents, format);
      if (!fault) continue;
      const path = join(tmpdir(), `fuzz-${seed}-${batch}-${i}.${format}`);
      writeFileSync(path, contents);
      throw new Error(`${path}: ${fault}`);
    }
    parentPort.postMessage(batch + 1);
  }
}

if (isMainThread) {
  const [format, seconds = 600, seed = 1, ...files] = process.argv.slice(2);
  const settings = { format, seconds: Number(seconds), seed: Number(seed), files };
  const worker = new Worker(new URL(import.meta.url), { workerData: settings });
  let batches = 0;
  const watchdog = setTimeout(() => {
    throw new Error(`The reader hangs in batch ${batches} of seed ${seed}.`);
  }, 1000 * HANG_SECONDS);
  worker.on('message', (done) => {
    batches = done;
    watchdog.refresh();
  });
  worker.on('exit', () => {
    clearTimeout(watchdog);
    const megabytes = Math.round(process.resourceUsage().maxRSS / 1024);
    console.log(`${format}: ${batches * BATCH} files and no fault, in at most ${megabytes} MB`);
  });
} else fuzz(workerData);
