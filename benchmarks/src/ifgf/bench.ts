// Times the sums and the whole solves, as multiples of a peer's time in the same run.
import { execFileSync, execSync, spawnSync } from 'node:child_process';
import { cpus } from 'node:os';
import { dirname, join } from 'node:path';
import { parseArgs } from 'node:util';
import { CASES, type Measurement, measureCase } from './cases.js';

const USAGE = `Times IFGF sums, and then whole solves, as Markdown tables.

Usage: npm run bench -- [CASE...] [--peer COMMAND] [--data FOLDER]

Cases: ${Object.keys(CASES).join(', ')}, solves. Default: all.

  --peer COMMAND   sums the case "16" on one thread, and prints its seconds as its last line.
                   Its best time of three is F.
  --data FOLDER    holds meshes/ with the outside files, for the solves that need them`;

const COLUMNS = [
  'case',
  'points',
  'error',
  'seconds',
  'in F',
  'ratio',
  'plan seconds',
  'plan MB',
  'peak MB',
];
const printRow = (cells: readonly unknown[]): void => console.log(`| ${cells.join(' | ')} |`);

function timePeer(command: string): number {
  const env = { ...process.env, OMP_NUM_THREADS: '1' };
  const last = execSync(command, { env, encoding: 'utf8' }).trim().split('\n').at(-1);
  if (Number(last) > 0) return Number(last);
  throw new Error(`The peer's last line is "${last}". It must be the time in seconds.`);
}

function printSums(names: string[], peer: number | undefined): void {
  const measured = new Map<string, Measurement>();
  printRow(COLUMNS);
  printRow(COLUMNS.map(() => '---'));
  for (const name of names) {
    // A process of its own gives each case a cold start and its own peak memory.
    const output = execFileSync(process.execPath, [process.argv[1], `--row=${name}`]);
    const row: Measurement = JSON.parse(output.toString());
    measured.set(name, row);
    const { title, against = '' } = CASES[name];
    const other = measured.get(against);
    const share = peer ? row.seconds / peer : 0;
    printRow([
      ...[
        title,
        row.points.toLocaleString('en-US'),
        row.error.toExponential(1),
        row.seconds.toPrecision(3),
      ],
      share ? (share < 0.5 ? `F/${(1 / share).toPrecision(3)}` : `${share.toPrecision(3)} F`) : '',
      other ? `${(row.seconds / other.seconds).toFixed(2)} × ${CASES[against].title}` : '',
      row.planSeconds.map((seconds) => seconds.toFixed(2)).join(', then '),
      ...[row.planMegabytes, row.peakMegabytes].map(Math.round),
    ]);
  }
}

export async function runBench(args: string[]): Promise<void> {
  const text = { type: 'string' } as const;
  const options = { peer: text, data: text, row: text, help: { type: 'boolean' } } as const;
  const { values, positionals } = parseArgs({ args, options, allowPositionals: true });
  if (values.row) return console.log(JSON.stringify(await measureCase(CASES[values.row])));
  const known = [...Object.keys(CASES), 'solves'];
  if (values.help || !positionals.every((name) => known.includes(name))) {
    console.log(USAGE);
    process.exitCode = values.help ? 0 : 2;
    return;
  }
  const names = positionals.length > 0 ? positionals : known;
  const { peer: command, data } = values;
  const peer = command ? Math.min(...[0, 1, 2].map(() => timePeer(command))) : undefined;
  console.log(`${cpus()[0]?.model}${peer ? `, F = ${peer.toFixed(2)} s` : ''}\n`);
  printSums(
    names.filter((name) => name !== 'solves'),
    peer,
  );
  if (!names.includes('solves')) return;
  console.log();
  const flags = [...(peer ? [`--unit=${peer}`] : []), ...(data ? [`--data=${data}`] : [])];
  const script = join(dirname(process.argv[1]), 'timings.js');
  process.exitCode =
    spawnSync(process.execPath, [script, ...flags], { stdio: 'inherit' }).status ?? 1;
}
