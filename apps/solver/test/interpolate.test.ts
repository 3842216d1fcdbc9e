import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { mieSphere, relativeError, sphereQuadrature } from '@scatterwave/test-fixtures';
import { expect, test } from 'vitest';
import { smallJob, workspace } from './helpers.js';

const sweep = { ...smallJob, wavenumber: { from: 0.6, to: 1.4, count: 33 }, interpolate: true };
const { tolerance } = sweep;
const solvedIn = ({ runs }) => runs.filter((run) => !run.interpolated);

/** The same columns of the rows of run number `index`, of `count` runs with as many rows each. */
const share = (values, index, count) =>
  values.subarray((index * values.length) / count, ((index + 1) * values.length) / count);

/** An array of 64-bit numbers in a VTK file with appended data, raw or in base64. */
function vtkArray(file, name) {
  const bytes = readFileSync(file);
  const text = bytes.toString('latin1');
  const [, offset] = new RegExp(`Name="${name}"[^>]*offset="(\\d+)"`).exec(text);
  const start = text.indexOf('_', text.indexOf('<AppendedData')) + 1 + Number(offset);
  const isRaw = text.includes('encoding="raw"');
  const data = isRaw ? bytes.subarray(start) : Buffer.from(text.slice(start), 'base64');
  const length = Number(data.readBigUInt64LE(0));
  return new Float64Array(new Uint8Array(data.subarray(8, 8 + length)).buffer);
}

function vtkField(file, name) {
  const [re, im] = ['_re', '_im'].map((part) => vtkArray(file, name + part));
  return Float64Array.from([...re].flatMap((x, i) => [x, im[i]]));
}

test('every output of a lined sphere agrees with the series at every frequency', async () => {
  const { solve, result, table, path } = workspace();
  const rhoC = 343 * 1.21;
  const excitations = [{ planeWave: [0, 0, 1] }, { pointSources: [[0, 3, 0]] }];
  const { status, stdout } = await solve({
    ...sweep,
    bodies: [{ shape: 'sphere', radius: 1, boundary: { impedance: 2 * rhoC } }],
    excitations,
    outputs: {
      ...sweep.outputs,
      points: [
        [0, 0, 1.5],
        [2, 0, -1],
        [0, 0, 0],
      ],
      planes: [
        {
          plane: 'xy',
          at: 2,
          range: [
            [0, 1],
            [0, 2],
          ],
          size: [2, 2],
        },
      ],
      surface: true,
      monostatic: {
        directions: [
          [0, 0, -1],
          [1, 0, 0],
        ],
      },
    },
  });
  expect([status, stdout]).toEqual([
    0,
    expect.stringMatching(/Interpolated 2\d other frequencies/),
  ]);
  const boundary = { admittance: { re: 0.5, im: 0 } };
  const { runs } = result();
  const [far, points, echoes] = ['far-field', 'points', 'monostatic'].map((name) =>
    table('out', `${name}.csv`),
  );
  const rule = sphereQuadrature(8);
  const solves = runs.filter(({ excitation }) => excitation !== null);
  expect(solves).toHaveLength(66);
  for (const [index, run] of solves.entries()) {
    const { wavenumber, excitation, files } = run;
    const incident = [excitations[0], { pointSource: [0, 3, 0] }][excitation];
    const exact = mieSphere({ wavenumber, boundary, incident });
    const own = (values) => share(values, index, solves.length);
    const near = (actual, wanted) => expect(relativeError(actual, wanted)).toBeLessThan(tolerance);
    near(own(far('re', 'im')), exact.farField(own(far('dx', 'dy', 'dz'))));
    near(own(points('total_re', 'total_im')).subarray(0, 4), exact.total([0, 0, 1.5, 2, 0, -1]));
    expect([...own(points('inside'))]).toEqual([0, 0, 1]);
    near(
      vtkField(path('out', files.planes[0].vtk), 'total'),
      exact.total([0, 0, 2, 1, 0, 2, 0, 2, 2, 1, 2, 2]),
    );
    if (!run.interpolated) continue;

    const surface = path('out', files.surface);
    // The patches stray from the sphere by a little, to either side.
    const pressure = exact.total(vtkArray(surface, 'Points').map((x) => x * (1 + 1e-6)));
    near(vtkField(surface, 'pressure'), pressure);
    near(
      vtkField(surface, 'normal_velocity'),
      pressure.map((x) => -x / (2 * rhoC)),
    );
    const integral = (values) =>
      values.reduce((sum, x, i) => sum + rule.weights[i >> 1] * x * x, 0);
    const scattering = integral(exact.farField(rule.directions));
    const absorption = 0.5 * integral(exact.total(rule.directions.map((x) => x * (1 + 1e-9))));
    near([run.power.radiated], [scattering / (2 * rhoC)]);
    near([run.power.surface], [-absorption / (2 * rhoC)]);
    if (excitation === 0) near([run.crossSections.extinction], [scattering + absorption]);
    else expect(run.crossSections).toBeUndefined();
  }
  for (const [index, { wavenumber }] of runs.filter((run) => run.excitation === null).entries()) {
    const echo = mieSphere({ wavenumber, boundary, incident: excitations[0] }).farField([0, 0, -1]);
    expect(relativeError(share(echoes('re', 'im'), index, 33), [...echo, ...echo])).toBeLessThan(
      tolerance,
    );
  }
});

test('on a soft wall the pressure stays 0', async () => {
  const { solve, result, table } = workspace();
  await solve({
    ...sweep,
    outputs: {
      points: [
        [0, 0, 1],
        [0, 0, 2],
      ],
    },
  });
  expect(solvedIn(result()).length).toBeLessThan(15);
  const rows = table('out', 'points.csv')('inside', 'total_re', 'total_im');
  for (const [index, { wavenumber }] of result().runs.entries()) {
    const own = share(rows, index, 33);
    expect([...own.subarray(0, 4)]).toEqual([0, 0, 0, 0]);
    const exact = mieSphere({ wavenumber, boundary: 'soft', incident: sweep.excitations[0] });
    expect(relativeError(own.subarray(4), exact.total([0, 0, 2]))).toBeLessThan(tolerance);
  }
});

test('a sweep that is stopped while it solves, and again while it interpolates, keeps its work', async () => {
  const { solve, run, write, result, table, path } = workspace();
  const work = path('out', 'unfinished.scatterwave');
  const args = [
    'solve',
    write('job.yaml', sweep),
    '--out',
    path('out'),
    '--threads',
    '1',
    '--resume',
  ];
  const finished = () =>
    existsSync(work) ? readdirSync(work).filter((name) => name.endsWith('.run.json')).length : 0;
  const kept = [];
  for (const count of [4, 20]) {
    const stop = new AbortController();
    const timer = setInterval(() => finished() >= count && stop.abort(new Error('Stopped.')), 1);
    expect((await run(args, stop.signal).finally(() => clearInterval(timer))).status).toBe(1);
    kept.push(...result().runs);
  }
  const solved = solvedIn(result());
  expect(result().runs.length).toBeGreaterThan(solved.length);

  expect((await solve(sweep, '--resume')).status).toBe(0);
  expect(result().runs).toEqual(expect.arrayContaining(kept));
  expect(solvedIn(result())).toEqual(solved);
  const far = table('out', 'far-field.csv');
  for (const [index, { wavenumber }] of result().runs.entries()) {
    const exact = mieSphere({ wavenumber, boundary: 'soft', incident: sweep.excitations[0] });
    const [values, directions] = [far('re', 'im'), far('dx', 'dy', 'dz')].map((all) =>
      share(all, index, 33),
    );
    expect(relativeError(values, exact.farField(directions))).toBeLessThan(tolerance);
  }
});

test('only the solves are saved and checked, and --reuse needs few more', async () => {
  const { solve, run, write, result, path } = workspace();
  const saving = { ...sweep, outputs: { ...sweep.outputs, solutions: true } };
  expect((await solve(saving, '--check')).stderr).toContain(
    'only for the frequencies that were solved',
  );
  for (const { interpolated, files, check } of result().runs)
    expect([files.solution, check].map((one) => one === undefined)).toEqual([
      !!interpolated,
      !!interpolated,
    ]);

  const more = write('more.yaml', { ...sweep, outputs: { points: [[0, 0, 3]] } });
  expect((await run(['solve', more, '--out', path('more'), '--reuse', path('out')])).status).toBe(
    0,
  );
  const [loaded, fresh] = [false, true].map(
    (isNew) => solvedIn(result('more')).filter(({ seconds }) => seconds.solve > 0 === isNew).length,
  );
  expect(loaded).toBe(solvedIn(result()).length);
  expect(fresh).toBeLessThan(4);
});

test('a frequency that cannot be solved is a failure, and the rest are given', async () => {
  const { solve, result } = workspace();
  const wavenumber = [1e4, ...Array.from({ length: 30 }, (_, i) => 1.3 - i / 50)];
  expect((await solve({ ...sweep, wavenumber })).status).toBe(1);
  const { runs, failures } = result();
  expect(failures).toMatchObject([{ wavenumber: 1e4, code: 'TOO_LARGE' }]);
  expect(runs.map((one) => one.wavenumber)).toEqual(wavenumber.slice(1));
  expect(solvedIn({ runs }).length).toBeLessThan(15);
});
