import { execFileSync } from 'node:child_process';
import { existsSync, readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { readMesh as readWith } from '../src/index.js';
import { expectMeasures, lacks, scratchFolder, volumeFromOrigin } from './helpers.js';

const file = scratchFolder();
const solids = (script) => `SetFactory("OpenCASCADE");\n${script}\n`;
const { PI } = Math;

/** An IGES file in inches. Each entity is its rows of parameters; the last `shown` stand by themselves. */
function iges(entities, shown = entities.length) {
  const line = (text, section, number) =>
    `${text.padEnd(72)}${section}${String(number).padStart(7)}\n`;
  const fields = (...values) => values.map((value) => String(value).padStart(8)).join('');
  const global = [
    '1H,,1H;,1Ha,1Ha,1Ha,1Ha,32,38,6,308,15,1Ha,1.,1,2HIN,1,1.,',
    '15H20200101.000000,1.E-6,1.,1Ha,1Ha,11,0;',
  ];
  const directory = entities.flatMap((rows, i) => {
    const [type] = rows[0].split(',');
    const status = i < entities.length - shown ? '00010000' : '00000000';
    const first = entities.slice(0, i).flat().length + 1;
    return [fields(type, first, 0, 0, 0, 0, 0, 0, status), fields(type, 0, 0, rows.length, 0)];
  });
  const parameters = entities.flatMap((rows, i) =>
    rows.map((text) => text.padEnd(64) + fields(2 * i + 1)),
  );
  const sections = { S: ['A model'], G: global, D: directory, P: parameters };
  const totals = Object.entries(sections).map(
    ([name, rows]) => name + String(rows.length).padStart(7),
  );
  return Object.entries({ ...sections, T: [totals.join('')] })
    .flatMap(([name, rows]) => rows.map((text, i) => line(text, name, i + 1)))
    .join('');
}

/** A closed tetrahedron of untrimmed bilinear surfaces (entity 128). */
function igesTetrahedron() {
  const corners = ['0.,0.,0.', '1.,0.,0.', '0.,1.,0.', '0.,0.,1.'];
  return iges(
    ['0211', '0133', '1233', '2033'].map((face) => [
      '128,1,1,1,1,0,0,1,0,0,0.,0.,1.,1.,0.,0.,1.,1.,1.,1.,1.,1.,',
      `${[...face].map((k) => corners[k])},0.,1.,0.,1.;`,
    ]),
  );
}

/** Half a circle (entity 100) that is turned (120) about a line (110). */
const igesSphere = iges(
  [['110,0.,0.,0.,1.,0.,0.;'], ['100,0.,0.,0.,1.,0.,-1.,0.;'], ['120,1,3,0.,6.283185307179586;']],
  1,
);

it('says how to get Gmsh', async () => {
  await expect(
    readWith(file('a.geo', 'x = 1;'), { gmsh: file('no gmsh here') }),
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
  await expect(readWith(file(name, contents), { ...options, gmsh: file('none') })).rejects.toThrow(
    message,
  );
});

/** Versions of Gmsh mesh very differently, so CI has a current one beside Debian's. */
const programs = ['gmsh', process.env.SCATTERWAVE_TEST_GMSH ?? []].flat();

describe.skipIf(lacks('gmsh', '--version')).each(programs)('CAD models (needs %s)', (gmsh) => {
  const readMesh = (path, options = {}) => readWith(path, { gmsh, ...options });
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
    ['a slender cone', 'Cone(1) = {0, 0, 0, 0, 0, 24, 7, 0};', inMetres(224 * PI, 392 * PI), 20],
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
    // The counts are for Debian's version. Later ones mesh a sphere more finely.
    expect(mesh.surface.patches.length).toBeLessThan(gmsh === 'gmsh' ? most : 2 * most);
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

  it('reads an IGES sphere that is a surface of revolution', async () => {
    const measures = { area: 4 * PI * 0.0254 ** 2, volume: (4 / 3) * PI * 0.0254 ** 3 };
    expectMeasures(await readMesh(file('sphere.igs', igesSphere)), measures, 1e-4);
  });

  it('meshes a script alike whatever it says about meshing, and saves nothing', async () => {
    const rod = 'Cylinder(1) = {0, 0, 0, 0, 0, 9, r};';
    file('radius.geo', 'r = 1;\n');
    file(
      'options.geo',
      'Mesh.SecondOrderLinear = 1; Mesh.MeshSizeMax = 1e-4;\nMesh.RecombineAll=1;',
    );
    const script = solids(`part = "radius.geo"; Include part; Include "options.geo"; // Mesh 1;
${rod} Transfinite Curve{:} = 2; Recombine Surface{:}; Physical Surface("Mesh 2; Exit;") = {1:3};
If (r < 1) Exit; EndIf
Mesh 3; RefineMesh; Save "${file('mine.msh')}";
If (r == 1) Exit; EndIf
Box(2) = {5, 0, 0, 1, 1, 1}; Physical Surface(7) = {4:9};`);
    const { surface } = await readMesh(file('noisy.geo', script));
    const plain = await readMesh(
      file('plain.geo', solids(`r = 1; ${rod} Physical Surface(1) = {1:3};`)),
    );
    expect(surface).toEqual({ ...plain.surface, groups: [{ id: 1, name: 'Mesh 2; Exit;' }] });
    expect(existsSync(file('mine.msh'))).toBe(false);
    await expect(readMesh(file('slip.geo', 'Mesh\n2;\nPoint(1) = {0, 0;\n'))).rejects.toThrow(
      /slip\.geo', line 3/,
    );
  });

  it('keeps the scale of a script, and opens the files beside it', async () => {
    step('Box(1) = {0, 0, 0, 1, 2, 3};');
    const script = solids('v() = ShapeFromFile("saved.step"); Mesh.ScalingFactor = 2; Mesh 2;');
    expectMeasures(await readMesh(file('scaled.geo', script)), { area: 88, volume: 48 });
  });

  it('takes a quarter of a dome on the ground, with its cut faces or without, and a flush disc', async () => {
    const dome = 'Sphere(1) = {0, 0, 0, 1, 0, Pi / 2, Pi / 2}; Disk(9) = {3, 3, 0, 1};';
    const planes = { symmetry: ['x', 'y'], plane: {} };
    const capped = await readMesh(file('capped.geo', solids(dome)), planes);
    expect(capped.area).toBeCloseTo(PI / 2 + PI / 4 + PI, 3);
    const script = solids(
      `${dome} Physical Surface("dome") = {1}; Physical Surface("disc") = {9};`,
    );
    const open = await readMesh(file('open.geo', script), planes);
    expect(open).toMatchObject({ bodies: 5, repairs: [] });
    expect([open.area, volumeFromOrigin(open.surface)]).toEqual([
      expect.closeTo(PI / 2 + PI, 3),
      expect.closeTo(PI / 6, 4),
    ]);
  });

  it('names the place where a spline doubles back', async () => {
    const points = [0, 1, 2, 30, 31, 60].map(
      (z, i) => `Point(${i + 1}) = {${20 + z / 3}, 0, ${z}};`,
    );
    const script = `${points.join('\n')} Spline(1) = {1:6}; Extrude {{0, 0, 1}, {0, 0, 0}, Pi / 2} { Curve{1}; }\n`;
    await expect(readMesh(file('horn.geo', script))).rejects.toThrow(/doubles back on itself at/);
  });

  it('stops Gmsh when aborted', async () => {
    const signal = AbortSignal.timeout(300);
    await expect(readMesh(file('slow.geo', 'Sleep 1000;\n'), { signal })).rejects.toMatchObject({
      name: 'TimeoutError',
    });
  });
});
