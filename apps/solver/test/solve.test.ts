import { existsSync, mkdirSync, readdirSync, readFileSync } from 'node:fs';
import {
  mieSphere,
  pulsatingSphere,
  relativeError,
  targetStrength,
} from '@scatterwave/test-fixtures';
import { decode } from 'fast-png';
import { describe, expect, test } from 'vitest';
import { cubeObj, smallJob, workspace } from './helpers.js';

const { tolerance } = smallJob;
const [sphere] = smallJob.bodies;
const upward = { planeWave: [0, 0, 1] };

/** The error of a far-field table, or of its rows from `first` on, against a field. */
function farError(table, field, first = 0, count = 12) {
  const directions = table('dx', 'dy', 'dz').subarray(3 * first, 3 * (first + count));
  return relativeError(
    table('re', 'im').subarray(2 * first, 2 * (first + count)),
    field.farField(directions),
  );
}

describe('results against the series for a sphere', () => {
  test('a sweep with two excitations, in the order asked for', async () => {
    const { solve, table, result } = workspace();
    const points = [
      [0, 0, -2],
      [0.1, 0, 0],
      [1.01, 0, 0],
    ];
    const { status, stdout } = await solve({
      bodies: [sphere],
      medium: 'water',
      frequency: [300, 100],
      tolerance,
      excitations: [upward, { pointSources: [[0, 3, 0]] }],
      outputs: { ...smallJob.outputs, points },
    });
    expect([status, stdout]).toEqual([0, expect.stringContaining('far-field.csv')]);

    const [far, near] = [table('out', 'far-field.csv'), table('out', 'points.csv')];
    expect(far.header).toBe('frequency,excitation,dx,dy,dz,re,im,ts_db');
    expect(near.header).toBe(
      'frequency,excitation,x,y,z,inside,scattered_re,scattered_im,total_re,total_im,spl_db',
    );
    expect(relativeError(far('ts_db'), targetStrength(far('re', 'im')))).toBeLessThan(1e-14);
    const { formatVersion, complete, job, runs } = result();
    expect([formatVersion, complete, job.medium.soundSpeed]).toEqual([1, true, 1500]);
    expect(runs.map((run) => [run.frequency, run.excitation])).toEqual([
      [300, 0],
      [300, 1],
      [100, 0],
      [100, 1],
    ]);

    for (const [index, run] of runs.entries()) {
      const incident = run.excitation === 0 ? upward : { pointSource: [0, 3, 0] };
      const wavenumber = (2 * Math.PI * run.frequency) / 1500;
      const exact = mieSphere({ wavenumber, boundary: 'soft', incident });
      expect(run.wavenumber).toBeCloseTo(wavenumber, 14);
      expect(run.converged && run.errorEstimate <= tolerance && run.peakMemoryBytes > 1e7).toBe(
        true,
      );
      expect([...far('frequency', 'excitation').subarray(24 * index, 24 * index + 2)]).toEqual([
        run.frequency,
        run.excitation,
      ]);
      expect(farError(far, exact, 12 * index)).toBeLessThan(tolerance);

      const rows = (...names) =>
        [...near(...names)].splice(3 * index * names.length, 3 * names.length);
      const outside = (values) => values.toSpliced(2, 2);
      const fluid = [points[0], points[2]].flat();
      expect(rows('inside')).toEqual([0, 1, 0]);
      expect(rows('total_re')[1]).toBeNaN();
      expect(
        relativeError(outside(rows('scattered_re', 'scattered_im')), exact.scattered(fluid)),
      ).toBeLessThan(tolerance);
      const amplitude = Math.hypot(...exact.total(points[0]));
      expect(rows('spl_db')[0]).toBeCloseTo(20 * Math.log10(amplitude / Math.SQRT2 / 20e-6), 1);
    }
  });

  test('a body takes its unit, then scale, rotate and translate', async () => {
    const { solve, table } = workspace();
    const body = {
      shape: 'ellipsoid',
      semiAxes: [250, 500, 500],
      unit: 'mm',
      scale: [2, 1, 1],
      rotate: { axis: 'z', angle: 90 },
      translate: [1, 0, 0.5],
      boundary: 'soft',
    };
    await solve({ ...smallJob, bodies: [body] });
    const exact = mieSphere({
      radius: 0.5,
      center: [1, 0, 0.5],
      wavenumber: 1,
      boundary: 'soft',
      incident: upward,
    });
    expect(farError(table('out', 'far-field.csv'), exact)).toBeLessThan(tolerance);
  });

  test('sources take complex amplitudes', async () => {
    const { solve, table } = workspace();
    await solve({
      ...smallJob,
      excitations: [
        {
          pointSources: [
            [0, 0, 3],
            [0, 0, 3],
          ],
          amplitudes: [
            [3, 1],
            [-2, -1],
          ],
        },
      ],
    });
    const exact = mieSphere({
      wavenumber: 1,
      boundary: 'soft',
      incident: { pointSource: [0, 0, 3] },
    });
    expect(farError(table('out', 'far-field.csv'), exact)).toBeLessThan(tolerance);
  });

  test('an impedance is in Pa·s/m, and absorbs', async () => {
    const { solve, table, result } = workspace();
    const rhoC = 343 * 1.21;
    await solve({ ...smallJob, bodies: [{ ...sphere, boundary: { impedance: [rhoC, rhoC] } }] });
    const boundary = { admittance: { re: 0.5, im: -0.5 } };
    const exact = mieSphere({ wavenumber: 1, boundary, incident: upward });
    expect(farError(table('out', 'far-field.csv'), exact)).toBeLessThan(tolerance);
    const { scattering, absorption } = result().runs[0].crossSections;
    expect((scattering + absorption) / (4 * Math.PI * exact.farField([0, 0, 1])[1])).toBeCloseTo(
      1,
      1,
    );
  });

  test('a vibrating body radiates without an excitation', async () => {
    const { solve, table, result } = workspace();
    await solve({
      ...smallJob,
      excitations: undefined,
      bodies: [{ ...sphere, boundary: { velocity: [0.01, 0] } }],
    });
    const exact = pulsatingSphere({
      wavenumber: 1,
      normalDerivative: { re: 0, im: 343 * 1.21 * 0.01 },
    });
    expect(farError(table('out', 'far-field.csv'), exact)).toBeLessThan(tolerance);
    // ρc |v|² S / 2 times the radiation efficiency (ka)² / (1 + (ka)²)
    expect(result().runs[0].power.radiated / (343 * 1.21 * 1e-4 * Math.PI)).toBeCloseTo(1, 1);
  });

  test('a monostatic sweep needs no excitation', async () => {
    const { solve, table, result } = workspace();
    const center = [0.3, 0, 0];
    const bodies = [{ ...sphere, boundary: 'hard', translate: center }];
    await solve({
      ...smallJob,
      bodies,
      excitations: undefined,
      outputs: { monostatic: { arc: { plane: 'xy', to: 90, count: 3 } } },
    });
    const sweep = table('out', 'monostatic.csv');
    const exact = [
      [1, 0, 0],
      [1, 1, 0],
      [0, 1, 0],
    ].flatMap((towards) => {
      const incident = { planeWave: towards.map((x) => -x) };
      return [
        ...mieSphere({ center, wavenumber: 1, boundary: 'hard', incident }).farField(towards),
      ];
    });
    expect(sweep.header).toBe('frequency,dx,dy,dz,re,im,ts_db');
    expect(relativeError(sweep('re', 'im'), exact)).toBeLessThan(tolerance);
    expect(result().runs).toMatchObject([{ excitation: null, converged: true }]);
  });

  test('the picture of a plane shows the total field, the right way up', async () => {
    const { solve, path, result } = workspace();
    await solve({
      ...smallJob,
      outputs: {
        planes: [
          {
            plane: 'xz',
            range: [
              [0, 3],
              [-3, 3],
            ],
            size: [3, 5],
          },
        ],
      },
    });
    const [{ picture, range }] = result().runs[0].files.planes;
    const { width, height, data } = decode(readFileSync(path('out', picture)));
    expect([width, height, data[2 * 3]]).toEqual([3, 5, 255]);
    const exact = mieSphere({ wavenumber: 1, boundary: 'soft', incident: upward });
    for (const [pixel, point] of [
      [0, [0, 0, 3]],
      [3, [0, 0, 1.5]],
      [14, [3, 0, -3]],
    ]) {
      expect(
        Math.abs((data[pixel] / 254) * range[1] - Math.hypot(...exact.total(point))),
      ).toBeLessThan(0.03);
    }
  });
});

test('a soft plane silences the field on it, and hides what is behind', async () => {
  const { solve, table } = workspace();
  const plane = { point: [0, 0, -2], boundary: 'soft' };
  const points = [
    [1, 0, -2 + 1e-9],
    [2, 0, -1],
    [0, 0, -3],
  ];
  await solve({
    ...smallJob,
    plane,
    excitations: [{ planeWave: [1, 0, -1] }],
    outputs: { points },
  });
  const near = table('out', 'points.csv');
  expect([...near('inside')]).toEqual([0, 0, 1]);
  expect(near('spl_db')[1] - near('spl_db')[0]).toBeGreaterThan(40);
});

test.each([undefined, 'mm'])('points headed in mm are scaled once, with unit %s', async (unit) => {
  const { solve, write, table } = workspace();
  write('at.csv', 'x [mm],y [mm],z [mm]\n500,0,2000\n');
  await solve({ ...smallJob, outputs: { points: { file: 'at.csv', unit } } });
  expect([...table('out', 'points.csv')('x', 'y', 'z')]).toEqual([0.5, 0, 2]);
});

test('a mesh, its groups and a list of points are found beside the job', async () => {
  const { run, path, write, table } = workspace();
  mkdirSync(path('jobs', 'data'), { recursive: true });
  write('jobs/data/cube.obj', cubeObj);
  write('jobs/data/microphones.csv', 'x;y;z\r\n0,5;0,5;200\r\n');
  const job = write('jobs/speaker.yaml', {
    bodies: [
      { file: 'data\\cube.obj', unit: 'cm', boundary: 'hard', groups: { top: { velocity: 1 } } },
    ],
    wavenumber: 1,
    tolerance,
    outputs: { points: { file: 'data/microphones.csv', unit: 'cm' } },
  });
  expect(await run(['solve', job, '--out', path('out'), '--quiet'])).toEqual({
    status: 0,
    stdout: '',
    stderr: '',
  });
  // A source much smaller than the wavelength gives |p| = ρck Q / 4πr.
  const amplitude = Math.hypot(...table('out', 'points.csv')('total_re', 'total_im'));
  expect(amplitude / ((343 * 1.21 * 1e-4) / (8 * Math.PI))).toBeCloseTo(1, 1);
});

describe('a tolerance that is missed gives status 3 and marked results', () => {
  test('too few iterations', async () => {
    const { solve, result, table } = workspace();
    const { status, stderr } = await solve({
      ...smallJob,
      wavenumber: 3,
      gmres: { maxIterations: 1 },
    });
    expect([status, stderr]).toEqual([3, expect.stringContaining('warning:')]);
    expect(result().runs[0].converged).toBe(false);
    expect(table('out', 'far-field.csv')('re')).toHaveLength(12);
  });

  test('--check reports the true error of a coarse discretisation', async () => {
    const { solve, result, table } = workspace();
    const discretization = { order: 2, patchSize: 10, refine: false };
    const { status } = await solve(
      { ...smallJob, wavenumber: 2, tolerance: 1e-3, discretization },
      '--check',
    );
    const exact = mieSphere({ wavenumber: 2, boundary: 'soft', incident: upward });
    const ratio =
      result().runs[0].check.difference / farError(table('out', 'far-field.csv'), exact);
    expect([status, ratio > 0.5 && ratio < 2]).toEqual([3, true]);
  });
});

describe('bad input gives status 2, one message, and no results', () => {
  test.each([
    [{ bodies: [{ file: 'none.stl', boundary: 'soft' }] }, /job\.yaml:2:5: .*none\.stl/],
    [{ outputs: { points: { file: 'none.csv' } } }, /job\.yaml:\d+:3: .*none\.csv/],
    [
      { bodies: [{ shape: 'torus', majorRadius: 1, minorRadius: 2, boundary: 'soft' }] },
      /job\.yaml:2:5: .*minorRadius/,
    ],
    [
      { bodies: [{ file: 'cube.obj', boundary: 'hard', groups: { tpo: 'soft' } }] },
      /:5:7: .* no group "tpo". The nearest is top/,
    ],
    [
      {
        excitations: [
          {
            pointSources: [
              [0, 0, 2],
              [0, 0, 0.5],
            ],
          },
        ],
      },
      /\[0, 0, 0.5\] is inside bodies\[0\] \(sphere\)/,
    ],
    [
      { plane: { point: [0, 0, 2], boundary: 'hard' }, wavenumber: [1, 2] },
      /job\.yaml:\d+:1: .*behind the plane/,
    ],
    [{ discretization: { patchSize: 1e-6 } }, /too large .* coarser/],
    [
      { excitations: [], bodies: [{ ...sphere, boundary: { velocity: [0, 0] } }] },
      /nothing makes a sound/,
    ],
    [{ wavenumber: 1e5 }, /too large .* lower the frequency/],
    [
      {
        outputs: {
          planes: [
            {
              plane: 'xy',
              range: [
                [0, 1],
                [0, 1],
              ],
              size: [7000, 7000],
            },
          ],
        },
      },
      /fewer points/,
    ],
  ])('%j', async (change, message) => {
    const { solve, write, path } = workspace();
    write('cube.obj', cubeObj);
    const { status, stdout, stderr } = await solve(
      { ...smallJob, ...change },
      '--max-memory',
      '4GB',
    );
    expect(stderr).toMatch(message);
    expect(stderr).not.toMatch(/\n\s+at /);
    expect([status, stdout, existsSync(path('out'))]).toEqual([2, '', false]);
  });

  test.each([
    ['an open mesh', [{ file: 'open.obj', boundary: 'soft' }]],
    ['bodies that cross', [sphere, { ...sphere, translate: [1, 0, 0] }]],
  ])('%s leaves its defects as VTK', async (_, bodies) => {
    const { solve, write, path } = workspace();
    write('open.obj', cubeObj.replace('f 5 6 8 7', ''));
    const { status, stderr } = await solve({ ...smallJob, bodies });
    expect([status, stderr]).toEqual([2, expect.stringContaining(path('out', 'defects.vtu'))]);
    expect(readdirSync(path('out'))).toEqual(['defects.vtu']);
  });
});

test('names from a job stay text in the report', async () => {
  const { solve, read } = workspace();
  const name = '</script><img src=x>';
  await solve({ ...smallJob, bodies: [{ ...sphere, name }] });
  const report = read('out', 'report.html');
  expect([report.includes('img src=x'), report.includes(name)]).toEqual([true, false]);
});

test('a frequency that fails does not lose the others', async () => {
  const { solve, result, table } = workspace();
  const { status } = await solve({ ...smallJob, wavenumber: [1, 1e5, 0.5] });
  const { complete, runs, failures } = result();
  expect([status, complete, runs.map((run) => run.wavenumber)]).toEqual([1, false, [1, 0.5]]);
  expect(failures).toMatchObject([{ wavenumber: 1e5, code: 'TOO_LARGE' }]);
  expect(table('out', 'far-field.csv')('re')).toHaveLength(24);
});
