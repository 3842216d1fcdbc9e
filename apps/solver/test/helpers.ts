import { spawn } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { onTestFinished } from 'vitest';
import { stringify } from 'yaml';
import { main } from '../src/commands/program.js';
import { Terminal } from '../src/terminal/terminal.js';

export const cli = fileURLToPath(new URL('../dist/cli.js', import.meta.url));

/** A job that takes a moment: a soft sphere at ka = 1. */
export const smallJob = {
  bodies: [{ shape: 'sphere', radius: 1, boundary: 'soft' }],
  wavenumber: 1,
  tolerance: 1e-2,
  excitations: [{ planeWave: [0, 0, 1] }],
  outputs: { farField: { arc: { plane: 'xz', from: 0, to: 330, count: 12 } } },
};

/** A unit cube as OBJ text, with its top in a group of its own. */
export const cubeObj = [
  ...Array.from({ length: 8 }, (_, i) => `v ${i & 1} ${(i >> 1) & 1} ${i >> 2}`),
  ...['g walls', 'f 1 3 4 2', 'f 1 2 6 5', 'f 2 4 8 6', 'f 4 3 7 8', 'f 3 1 5 7'],
  ...['g top', 'f 5 6 8 7'],
].join('\n');

/** A folder that lasts as long as the test, with the means to run the command on its files. */
export function workspace() {
  const root = mkdtempSync(join(tmpdir(), 'scatterwave-'));
  onTestFinished(() => rmSync(root, { recursive: true, force: true }));
  const path = (...names) => join(root, ...names);
  const read = (...names) => readFileSync(path(...names), 'utf8');

  function write(name, content) {
    const raw = typeof content === 'string' || content instanceof Uint8Array;
    writeFileSync(path(name), raw ? content : stringify(content));
    return path(name);
  }

  /** Runs the command in this process. */
  async function run(args, signal = new AbortController().signal) {
    const said = { stdout: '', stderr: '' };
    const stream = (name) => ({ write: (text) => (said[name] += text) });
    const status = await main(args, new Terminal(stream('stdout'), stream('stderr')), signal);
    return { status, ...said };
  }

  /** Starts the built command as a user would, in the folder. */
  function start(args, command = [process.execPath, cli]) {
    const child = spawn(command[0], [...command.slice(1), ...args], { cwd: root });
    const said = { stdout: '', stderr: '' };
    for (const name of ['stdout', 'stderr']) child[name].on('data', (text) => (said[name] += text));
    const ended = new Promise((resolve) =>
      child.on('close', (status) => resolve({ status, ...said })),
    );
    return { child, ended };
  }

  /** The columns of a CSV file by name; several names give their values interleaved. */
  function table(...names) {
    const [header, ...rows] = read(...names)
      .trimEnd()
      .split('\n')
      .map((line) => line.split(','));
    const columns = (...wanted) =>
      Float64Array.from(
        rows.flatMap((row) => wanted.map((name) => Number(row[header.indexOf(name)]))),
      );
    return Object.assign(columns, { header: header.join() });
  }

  return {
    path,
    read,
    write,
    run,
    start,
    table,
    result: (folder = 'out') => JSON.parse(read(folder, 'result.json')),
    solve: (job, ...flags) =>
      run(['solve', write('job.yaml', job), '--out', path('out'), '--threads', '1', ...flags]),
  };
}
