// Times sums, whole solves, jobs and the reading of a mesh, as multiples of a peer's time in the same run.
import { execSync } from 'node:child_process';
import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { measureSum, SUMS, type SumTiming } from '../ifgf/timings.js';
import { JOBS } from '../jobs/catalogue.js';
import { type JobTiming, measureJob } from '../jobs/timings.js';
import { measureReading } from '../mesh/reading.js';
import { measureSolve, SOLVES, type SolveTiming } from '../solver/timings.js';
import { outputOfRerun, printHead, printRow } from '../table.js';

const USAGE = `Times IFGF sums, whole solves, jobs and the reading of a mesh, as Markdown tables.

Usage: npm run bench -- [CASE...] [--peer COMMAND] [--data FOLDER]

  sums:    ${Object.keys(SUMS).join(', ')}
  solves:  ${Object.keys(SOLVES).join(', ')}
  jobs:    ${Object.keys(JOBS).join(', ')}
  reading

The default is every case that takes under a minute or so and whose mesh is at hand.

  --peer COMMAND   sums the case "16" on one thread, and prints its seconds as its last line.
                   Its best time of three is F.
  --data FOLDER    holds meshes/ with the outside files, for the solves and jobs that need them`;

const count = (x: number): string => Math.round(x).toLocaleString('en-US');

function timePeer(command: string): number {
  const env = { ...process.env, OMP_NUM_THREADS: '1' };
  const last = execSync(command, { env, encoding: 'utf8' }).trim().split('\n').at(-1);
  if (Number(last) > 0) return Number(last);
  throw new Error(`The peer's last line is "${last}". It must be the time in seconds.`);
}

function timeCells(seconds: number, peer: number | undefined): string[] {
  const share = peer ? seconds / peer : 0;
  const inF = share < 0.4 ? `F/${(1 / share).toPrecision(3)}` : `${share.toPrecision(3)} F`;
  return [seconds < 100 ? seconds.toPrecision(3) : count(seconds), peer ? inF : ''];
}

/** Prints the head of a table, and then measures each case apart. */
function* measureEach<T>(names: string[], columns: string[], data = ''): Generator<[string, T]> {
  if (names.length === 0) return;
  console.log();
  printHead(['case', ...columns]);
  for (const name of names) {
    const output = outputOfRerun([`--row=${name}`, `--data=${data}`]);
    if (output) yield [name, JSON.parse(output)];
    else printRow([name, 'failed']);
  }
}

function printSums(names: string[], peer: number | undefined): void {
  const columns = ['points', 'error', 'seconds', 'in F', 'ratio', 'plan seconds', 'plan MB'];
  for (const [name, row] of measureEach<SumTiming>(names, [...columns, 'peak MB'])) {
    const { title, against = '' } = SUMS[name];
    printRow([
      ...[title, count(row.points), row.error.toExponential(1), ...timeCells(row.seconds, peer)],
      row.ratio ? `${row.ratio.toPrecision(3)} × ${SUMS[against].title}` : '',
      row.planSeconds.map((seconds) => seconds.toFixed(2)).join(', then '),
      ...[row.planMegabytes, row.peakMegabytes].map(count),
    ]);
  }
}

function printSolves(names: string[], peer: number | undefined, data?: string): void {
  const columns = [
    ...['threads', 'unknowns', 'iterations', 'error', 'seconds', 'in F', 'CPU seconds'],
    ...['peak MB', 'added MB', 'estimated MB'],
  ];
  for (const [name, row] of measureEach<SolveTiming>(names, columns, data)) {
    printRow([
      ...[SOLVES[name].title, SOLVES[name].threads, count(row.unknowns), row.iterations],
      `${row.error.toExponential(1)}${SOLVES[name].exact ? '' : ' (estimate)'}`,
      ...timeCells(row.seconds, peer),
      row.cpuSeconds.toFixed(1),
      ...[row.peakMegabytes, row.addedMegabytes, row.estimatedMegabytes].map(count),
    ]);
  }
}

function printJobs(names: string[], peer: number | undefined, data?: string): void {
  const columns = [
    ...['threads', 'most unknowns', 'seconds', 'in F', 'CPU seconds', 'peak MB'],
    ...['outputs', 'speed-up'],
  ];
  for (const [name, row] of measureEach<JobTiming>(names, columns, data)) {
    printRow([
      ...[JOBS[name].title, JOBS[name].threads, count(row.mostUnknowns)],
      ...timeCells(row.seconds, peer),
      ...[row.cpuSeconds.toFixed(1), count(row.peakMegabytes), `${count(100 * row.outputShare)}%`],
      row.speedUp?.toFixed(2) ?? '',
    ]);
  }
}

function printReading(names: string[], peer: number | undefined): void {
  type Timing = Awaited<ReturnType<typeof measureReading>>;
  for (const [, row] of measureEach<Timing>(names, ['seconds', 'in F', 'peak MB'])) {
    printRow(['a million triangles', ...timeCells(row.seconds, peer), count(row.megabytes)]);
  }
}

async function measure(name: string, data: string): Promise<unknown> {
  if (name in SUMS) return measureSum(SUMS[name]);
  if (name in JOBS) return measureJob(JOBS[name], data);
  return name in SOLVES ? measureSolve(SOLVES[name], data) : measureReading();
}

export async function runBench(args: string[]): Promise<void> {
  const text = { type: 'string' } as const;
  const options = { peer: text, data: text, row: text, help: { type: 'boolean' } } as const;
  const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
  const { peer: command, data, row, help } = values;
  if (row) return console.log(JSON.stringify(await measure(row, data ?? '')));
  const solves = Object.keys(SOLVES).filter((name) => data || !SOLVES[name].file);
  const jobs = Object.keys(JOBS).filter((name) => data || !JOBS[name].file);
  const possible = [...Object.keys(SUMS), ...solves, ...jobs, 'reading'];
  if (help || !positionals.every((name) => possible.includes(name))) {
    console.log(USAGE);
    process.exitCode = help ? 0 : 2;
    return;
  }
  const names =
    positionals.length > 0 ? positionals : possible.filter((name) => !SOLVES[name]?.isLarge);
  const among = (cases: object) => names.filter((name) => name in cases);
  const peer = command ? Math.min(...[0, 1, 2].map(() => timePeer(command))) : undefined;
  console.log(`${cpus()[0]?.model}${peer ? `, F = ${peer.toFixed(2)} s` : ''}`);
  printSums(among(SUMS), peer);
  printSolves(among(SOLVES), peer, data);
  printJobs(among(JOBS), peer, data);
  printReading(among({ reading: true }), peer);
}
