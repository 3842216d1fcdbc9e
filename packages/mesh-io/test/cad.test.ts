import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { readMesh } from '../src/index.js';
import { expectMeasures, lacks, scratchFolder } from './helpers.js';

const file = scratchFolder();
const solids = (script) => `SetFactory("OpenCASCADE");\n${script}\n`;
const { PI } = Math;

/** A closed tetrahedron of untrimmed bilinear surfaces (entity 128), in inches. */
function igesTetrahedron() {
  const line = (text, section, number) =>
    `${text.padEnd(72)}${section}${String(number).padStart(7)}\n`;
  const fields = (...values) => values.map((value) => String(value).padStart(8)).join('');
  const corners = ['0.,0.,0.', '1.,0.,0.', '0.,1.,0.', '0.,0.,1.'];
  const faces = [
    [0, 2, 1],
    [0, 1, 3],
    [1, 2, 3],
    [2, 0, 3],
  ];
  const global = [
    '1H,,1H;,1Ha,1Ha,1Ha,1Ha,32,38,6,308,15,1Ha,1.,1,2HIN,1,1.,',
    '15H20200101.000000,1.E-6,1.,1Ha,1Ha,11,0;',
  ];
  const directory = faces.flatMap((_, i) => [
    fields(128, 2 * i + 1, 0, 0, 0, 0, 0, 0, '00000000'),
    fields(128, 0, 0, 2, 0),
  ]);
  const parameters = faces.flatMap(([a, b, c], i) =>
    [
      '128,1,1,1,1,0,0,1,0,0,0.,0.,1.,1.,0.,0.,1.,1.,1.,1.,1.,1.,',
      `${[a, b, c, c].map((k) => corners[k])},0.,1.,0.,1.;`,
    ].map((text) => text.padEnd(64) + fields(2 * i + 1)),
  );
  const sections = { S: ['A tetrahedron'], G: global, D: directory, P: parameters };
  const totals = Object.entries(sections).map(
    ([name, rows]) => name + String(rows.length).padStart(7),
  );
  return Object.entries({ ...sections, T: [totals.join('')] })
    .flatMap(([name, rows]) => rows.map((text, i) => line(text, name, i + 1)))
    .join('');
}

it('says how to get Gmsh', async () => {
  await expect(
    readMesh(file('a.geo', 'x = 1;'), { gmsh: file('no gmsh here') }),
  ).rejects.toMatchObject({
    code: 'GMSH_NOT_FOUND',
    message: expect.stringMatching(/apt install gmsh.*SCATTERWAVE_GMSH/),
  });
});

it.each([
  ['cut.step', 'ISO-10303-21;\nHEADER;\n', {}, /line 2: the file ends before "END-ISO-10303-21;"/],
  ['cut.igs', igesTetrahedron().slice(0, 500), {}, /ends before its terminate section/],
  ['script.step', 'Point(1) = {0, 0, 0};\n', {}, /a STEP file starts with/],
  ['unit.iges', igesTetrahedron(), { unit: 'm' }, /brings its own/],
])('refuses %s without running Gmsh', async (name, contents, options, message) => {
  await expect(readMesh(file(name, contents), { ...options, gmsh: file('none') })).rejects.toThrow(
    message,
  );
});

describe.skipIf(lacks('gmsh', '--version'))('CAD models (needs Gmsh)', () => {
  const step = (script) => {
    execFileSync('gmsh', [
      file('save.geo', solids(`${script} Save "saved.step";`)),
      '-parse_and_exit',
      '-v',
      '1',
    ]);
    return readFileSync(file('saved.step'), 'latin1');
  };
  const inMetres = (area, volume) => ({ area: 1e-6 * area, volume: 1e-9 * volume });

  it.each([
    ['a ball', 'Sphere(1) = {0, 0, 0, 2};', inMetres(16 * PI, (32 * PI) / 3), 80],
    ['a long rod', 'Cylinder(1) = {0, 0, 0, 0, 0, 100, 2};', inMetres(408 * PI, 400 * PI), 40],
    [
      'a plate with a hole near its edge',
      'Box(1) = {0, 0, 0, 60, 40, 1}; Cylinder(2) = {30, 3.3, 0, 0, 0, 1, 3}; BooleanDifference{ Volume{1}; Delete; }{ Volume{2}; Delete; }',
      inMetres(5000 - 12 * PI, 2400 - 9 * PI),
      150,
    ],
    [
      'a box with rounded edges',
      'Box(1) = {0, 0, 0, 32, 22, 12}; Fillet{1}{1:12}{1}',
      inMetres(2200 + 120 * PI + 4 * PI, 6000 + 2200 + 60 * PI + (4 * PI) / 3),
      100,
    ],
  ])('%s from STEP has its measures in few patches', async (_, script, measures, most) => {
    const mesh = await readMesh(file('model.STP', step(script)));
    expectMeasures(mesh, measures, 1e-4);
    expect(mesh).toMatchObject({ format: 'step', unit: 'mm', bodies: 1, repairs: [] });
    expect(mesh.surface.patches.length).toBeLessThan(most);
  });

  it('takes the unit of a STEP file, in any encoding and under any name', async () => {
    const text = step('Box(1) = {0, 0, 0, 1, 2, 3};').replace('.MILLI.', '$');
    const name = `-o $(touch x); "a" 'b'.step`;
    file(`${name}.opt`, `Printf("ran") > "${file('ran')}";\n`);
    const mesh = await readMesh(
      file(name, Buffer.from(`\ufeff${text.replaceAll('\n', '\r\n')}`, 'utf16le')),
    );
    expectMeasures(mesh, { area: 22, volume: 6 });
    expect(mesh.surface.groups).toHaveLength(6);
    expect(existsSync(file('ran'))).toBe(false);
  });

  it('sews the faces of an IGES file, and takes its unit', async () => {
    const mesh = await readMesh(file('tetrahedron.igs', igesTetrahedron()));
    expectMeasures(
      mesh,
      { area: (1.5 + Math.sqrt(3) / 2) * 0.0254 ** 2, volume: 0.0254 ** 3 / 6 },
      1e-7,
    );
  });

  it('runs all of a .geo file where it lies, and keeps its groups and unit', async () => {
    file('size.geo', 'height = 5;\n');
    const script = `${solids('Include "size.geo";')}Cylinder(1) = {0, 0, 0, 0, 0, height, 1}; Physical Surface("piston", 7) = {2};`;
    const mesh = await readMesh(file('speaker.geo', script), { unit: 'cm' });
    expectMeasures(mesh, { area: 12e-4 * PI, volume: 5e-6 * PI }, 1e-4);
    expect(mesh.surface.groups).toEqual([{ id: 7, name: 'piston' }]);
    for (const { group, coefficients } of mesh.surface.patches)
      expect(group === 7).toBe(coefficients[2] > 0.05 - 1e-9);
  });

  it.each(['', '99'])('gives no face the name of a physical surface of {%s}', async (members) => {
    const script = solids(
      `Box(1) = {0, 0, 0, 3, 2, 1}; Physical Surface("top", 1) = {${members}};`,
    );
    const { surface, repairs } = await readMesh(file('empty.geo', script));
    expect(surface.groups).toEqual([1, 2, 3, 4, 5, 6].map((id) => ({ id })));
    expect(repairs).toMatchObject([
      { kind: 'empty-groups', message: expect.stringMatching(/"top"/) },
    ]);
  });

  it('takes only the physical surfaces if they close by themselves', async () => {
    const script = solids(
      'Box(1) = {0, 0, 0, 1, 2, 3}; Disk(20) = {9, 0, 0, 1}; Physical Surface(1) = {1:6};',
    );
    expectMeasures(await readMesh(file('helper.geo', script)), { area: 22, volume: 6 });
  });

  it('does not lose a body that Gmsh at first leaves empty', async () => {
    const mesh = await readMesh(
      file('two.geo', solids('Box(1) = {9, 0, 0, 1, 1, 1}; Torus(2) = {0, 0, 0, 2, 1};')),
    );
    expectMeasures(mesh, { area: 6 + 8 * PI ** 2, volume: 1 + 4 * PI ** 2 }, 1e-4);
  });

  it.each([
    ['Point(1) = {0, 0,\n', 'GMSH_FAILED', /bad\.geo.*syntax error/],
    ['Point(1) = {0, 0, 0};\n', 'GMSH_FAILED', /no surfaces/],
    [solids('Disk(1) = {0, 0, 0, 1};'), 'OPEN_SURFACE', /1 hole/],
    [
      solids('Box(1) = {0, 0, 0, 1, 1, 1}; Box(2) = {0.5, 0.5, 0.5, 1, 1, 1};'),
      'INTERSECTING_SURFACE',
      /Fuse/,
    ],
  ])('refuses a faulty model, case %#', async (script, code, message) => {
    await expect(readMesh(file('bad.geo', script))).rejects.toMatchObject({
      code,
      message: expect.stringMatching(message),
    });
  });

  it('stops Gmsh when aborted', async () => {
    const signal = AbortSignal.timeout(300);
    await expect(readMesh(file('slow.geo', 'Sleep 1000;\n'), { signal })).rejects.toMatchObject({
      name: 'TimeoutError',
    });
  });
});
