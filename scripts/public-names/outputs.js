// What the built command writes: files, columns, JSON keys and VTK arrays, from a job that has all.
import { spawnSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

/** One face is turned inwards, for the sake of a repair and its warning. */
const TETRAHEDRON =
  'v 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\ng a\nf 1 3 2\nf 1 2 4\nf 1 4 3\ng b\nf 4 3 2\n';

const span = [2, 3];
const JOB = {
  bodies: [{ file: 'closed.obj', boundary: 'soft' }],
  // The second is too large for any machine, for the sake of a failure.
  wavenumber: [1, 1e5],
  tolerance: 0.1,
  excitations: [{ planeWave: [0, 0, 1] }],
  outputs: {
    farField: { grid: [3, 3] },
    monostatic: { directions: [[0, 0, 1]] },
    // The second is inside, for the sake of a run's warning.
    points: [
      [2, 2, 2],
      [0.1, 0.1, 0.1],
    ],
    planes: [{ plane: 'xy', range: [span, span], size: [2, 2] }],
    surface: true,
    groups: true,
  },
};

function* keysOf(value, path = '') {
  if (Array.isArray(value)) {
    for (const item of value) yield* keysOf(item, `${path}[]`);
  } else if (typeof value === 'object' && value !== null) {
    for (const [key, inner] of Object.entries(value)) {
      const name = path ? `${path}.${key}` : key;
      yield name;
      // These two hold the user's own words.
      if (name !== 'job' && name !== 'inputs') yield* keysOf(inner, name);
    }
  }
}

function* namesIn(file, text) {
  if (file.endsWith('.csv')) {
    for (const [index, column] of text.split('\n')[0].split(',').entries())
      yield `column ${file} ${String(index + 1).padStart(2, '0')} ${column}`;
  } else if (file.endsWith('.json')) {
    for (const key of keysOf(JSON.parse(text))) yield `key ${file} ${key}`;
  } else if (/\.vt[ui]$/.test(file)) {
    for (const [, place, arrays] of text.matchAll(/<(PointData|CellData)\b(.*?)<\/\1>/gs))
      for (const [, name] of arrays.matchAll(/ Name="([^"]*)"/g))
        yield `array ${file} ${place} ${name}`;
  }
}

export function outputNames(root) {
  const cwd = mkdtempSync(join(tmpdir(), 'scatterwave-names-'));
  const run = (...args) =>
    spawnSync(process.execPath, [join(root, 'apps/solver/dist/cli.js'), ...args], {
      cwd,
      encoding: 'utf8',
    });
  try {
    writeFileSync(join(cwd, 'closed.obj'), TETRAHEDRON);
    writeFileSync(join(cwd, 'open.obj'), TETRAHEDRON.replace('f 4 3 2', ''));
    writeFileSync(join(cwd, 'job.json'), JSON.stringify(JOB));
    writeFileSync(join(cwd, 'open.json'), JSON.stringify(JOB).replace('closed.obj', 'open.obj'));
    writeFileSync(join(cwd, 'one.json'), JSON.stringify({ ...JOB, wavenumber: 1 }));
    const names = [];
    for (const [job, ...flags] of [['job', '--check'], ['one'], ['open']]) {
      run('solve', `${job}.json`, '--threads', '1', ...flags);
      const folder = join(cwd, `${job}-results`);
      for (const entry of readdirSync(folder, { withFileTypes: true })) {
        const text = entry.isFile() ? readFileSync(join(folder, entry.name), 'utf8') : '';
        names.push(`file ${entry.name}`, ...namesIn(entry.name.replace(/-f\d+-e\d+/, ''), text));
      }
    }
    for (const [kind, file] of Object.entries({ mesh: 'closed.obj', job: 'job.json' })) {
      for (const key of keysOf(JSON.parse(run('inspect', file, '--json').stdout)))
        names.push(`key inspect-${kind} ${key}`);
    }
    return names;
  } finally {
    rmSync(cwd, { recursive: true, force: true });
  }
}
