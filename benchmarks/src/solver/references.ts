import { readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { ellipsoid, sphere } from '@scatterwave/geometry-patches';
import { type Body, type Boundary, planeWave, targetStrength } from '@scatterwave/helmholtz-solver';
import { readMesh } from '@scatterwave/mesh-io';
import { relativeError } from '@scatterwave/test-fixtures';
import { type Case, solveOnce } from './comparison.js';

/** The columns of a table by their headings. Lines that start with % are comments. */
async function readColumns(folder: string, file: string): Promise<Record<string, number[]>> {
  const [headings, ...rows] = (await readFile(join(folder, 'references', file), 'utf8'))
    .split('\n')
    .filter((line) => line.trim() !== '' && !line.startsWith('%'))
    .map((line) => line.trim().split(/[,\s]+/));
  return Object.fromEntries(
    headings.map((heading, k) => [heading, rows.map((row) => Number(row[k]))]),
  );
}

const JECH = {
  water: { soundSpeed: 1477.3, density: 1026.8 },
  gas: { fluid: { soundSpeed: 345, density: 1.24 } },
  weak: { fluid: { soundSpeed: 1480.3, density: 1028.9 } },
  weakCore: { fluid: { soundSpeed: 1483.3, density: 1031 } },
  aroundGas: { fluid: { soundSpeed: 1570, density: 1070 } },
};
const ball = (boundary: Boundary, radius = 0.01) => ({ surface: sphere({ radius }), boundary });
const shell = (outer: Boundary, core: Boundary) => [ball(outer), ball(core, 0.009)];
const spheroid = (boundary: Boundary) => ({
  surface: ellipsoid({ semiAxes: [0.01, 0.01, 0.07] }),
  boundary,
});

/** Backscatter as in Jech et al., JASA 138, 3742 (2015); the spheroid is lit broadside. */
function backscatter(column: string, bodiesOf: () => Body[], bound = 0.05): Case {
  return async ({ folder, threads, frequencies }) => {
    const table = await readColumns(folder, 'Benchmark_Frequency_TS.csv');
    const peak = Math.max(...table[column].filter(Number.isFinite));
    const rows = table[column]
      .map((strength, i) => ({ strength, kilohertz: table.Frequency_kHz[i] }))
      .filter(({ strength }) => strength > peak - 30);
    const count = Math.min(frequencies, rows.length);
    const chosen = Array.from(
      { length: count },
      (_, i) => rows[Math.round((i * (rows.length - 1)) / Math.max(1, count - 1))],
    );
    const [bodies, medium] = [bodiesOf(), JECH.water];
    const solutions = [];
    let value = 0;
    for (const { strength, kilohertz } of chosen) {
      const wavenumber = (2000 * Math.PI * kilohertz) / medium.soundSpeed;
      const solution = await solveOnce(
        { bodies, medium, wavenumber, threads },
        planeWave([1, 0, 0]),
      );
      const [found] = targetStrength(await solution.farField(Float64Array.of(-1, 0, 0)));
      value = Math.max(value, Math.abs(found - strength));
      solutions.push(solution);
    }
    const band = `${count} frequencies from ${chosen[0].kilohertz} to ${chosen[count - 1].kilohertz} kHz`;
    const subject = `${column} of Jech et al., ${band}`;
    return { subject, measure: 'largest difference, dB', value, bound, solutions };
  };
}

/** Mesh2HRTF's reference: the total pressure around a head-sized sphere at 4 kHz. */
function headSizedSphere(file: string, boundary: 'soft' | 'hard'): Case {
  return async ({ folder, threads }) => {
    const { x, y, z, re_p_total: re, im_p_total: im } = await readColumns(folder, file);
    const bodies = [{ surface: sphere({ radius: 0.0875 }), boundary }];
    const wavenumber = (2 * Math.PI * 4000) / 343;
    const solution = await solveOnce(
      { bodies, wavenumber, tolerance: 1e-4, threads },
      planeWave([0, -1, 0]),
    );
    const { total } = await solution.field(
      new Float64Array(x.flatMap((_, i) => [x[i], y[i], z[i]])),
    );
    const value = relativeError(total, new Float64Array(re.flatMap((_, i) => [re[i], im[i]])));
    return { subject: file, measure: 'total pressure', value, bound: 1e-4, solutions: [solution] };
  };
}

/** ASIGA's bistatic target strength of the rigid BeTSSi Model 3 at 1 kHz. */
const betssiModel3: Case = async ({ folder, threads }) => {
  const { alpha, TS } = await readColumns(folder, 'M3_SHBC_BI_alpha240_f1000.txt');
  const { surface } = await readMesh(join(folder, 'meshes', 'BeTSSiM3.g2'));
  const towards = (degrees: number) =>
    [Math.cos((degrees * Math.PI) / 180), Math.sin((degrees * Math.PI) / 180), 0] as const;
  const solution = await solveOnce(
    { bodies: [{ surface, boundary: 'hard' }], wavenumber: (2 * Math.PI * 1000) / 1500, threads },
    planeWave(towards(240 - 180)),
  );
  const found = targetStrength(await solution.farField(new Float64Array(alpha.flatMap(towards))));
  return {
    subject: 'BeTSSi Model 3, rigid, 1 kHz',
    measure: 'largest difference above -10 dB, dB',
    value: Math.max(
      ...TS.map((strength, i) => (strength > -10 ? Math.abs(found[i] - strength) : 0)),
    ),
    bound: 0.1,
    solutions: [solution],
  };
};

/** Checks against published results. */
export const referenceCases: Record<string, Case> = {
  'jech-soft-sphere': backscatter('Sphere_PressureRelease', () => [ball('soft')]),
  'jech-soft-spheroid': backscatter('ProlateSpheroid_PressureRelease', () => [spheroid('soft')]),
  'jech-hard-sphere': backscatter('Sphere_Rigid', () => [ball('hard')]),
  'jech-hard-spheroid': backscatter('ProlateSpheroid_Rigid', () => [spheroid('hard')]),
  'jech-fluid-gas': backscatter('Sphere_Gas', () => [ball(JECH.gas)], 0.1),
  'jech-fluid-weak': backscatter('Sphere_WeaklyScattering', () => [ball(JECH.weak)], 0.1),
  'jech-fluid-shell-soft': backscatter(
    'ShellSphere_PressureRelease',
    () => shell(JECH.weak, 'soft'),
    0.1,
  ),
  'jech-fluid-shell-gas': backscatter(
    'ShellSphere_Gas',
    () => shell(JECH.aroundGas, JECH.gas),
    0.1,
  ),
  'jech-fluid-shell-weak': backscatter(
    'ShellSphere_WeaklyScattering',
    () => shell(JECH.weak, JECH.weakCore),
    0.1,
  ),
  'jech-fluid-spheroid': backscatter(
    'ProlateSpheroid_WeaklyScattering',
    () => [spheroid(JECH.weak)],
    0.1,
  ),
  'plane-soft': headSizedSphere('ref_soft_plane.csv', 'soft'),
  'plane-hard': headSizedSphere('ref_rigid_plane.csv', 'hard'),
  'betssi-model-3': betssiModel3,
};
