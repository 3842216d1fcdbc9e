import { deflateSync } from 'node:zlib';
import { area } from '@scatterwave/geometry-patches';
import { describe, expect, it } from 'vitest';
import { parseMesh, readMesh } from '../src/index.js';
import { cellSamples } from './cell-samples.js';
import { expectMeasures, refusal, scratchFolder } from './helpers.js';
import { wedgeMeasures } from './solids.js';

const file = scratchFolder();
const sample = (name) => cellSamples.find((own) => own.name === name).contents.toString('latin1');
const tetrahedron = { area: 1.5 + Math.sqrt(3) / 2, volume: 1 / 6 };
const rows = (list) => list.map((row) => `${[row].flat().join(' ')}\n`).join('');

it.each(cellSamples)('$name has the ends of the wedge as a group', ({ format, contents }) => {
  const { patches } = parseMesh(contents, { format }).surface;
  const ends = patches.filter(({ group }) => group === (format === 'off' ? 1 : 2));
  expect(area({ patches: ends, groups: [] })).toBeCloseTo(12, 12);
});

describe('Nastran', () => {
  const read = (text) => parseMesh(text, { format: 'nastran' });
  const solid = 'CTETRA,1,1,1,2,3,4\n';

  it('is found under any extension, and names a property as its comments do', async () => {
    const { format, surface } = await readMesh(file('wedge.dat', sample('fixed Nastran')));
    expect([format, surface.groups]).toEqual(['nastran', [{ id: 1 }, { id: 2, name: 'ENDS' }]]);
  });

  it('takes packed fields, bare exponents, blanks, tabs and missing middles', () => {
    const grids = `grid,1
GRID           2        10.000-1.0000000-0.000+0 $ a comment, with a comma
GRID\t3\t\t0.\t.1+1
GRID*                  4
*                 1.0D+0
GRID,5,,.5
`;
    expectMeasures(read(`${grids}CTETRA,1,1,1,2,3,4,5,,+T\n+T,,0\n`), tetrahedron);
  });

  it('places points of cylindrical, spherical and nested systems', () => {
    // System 7 has x, y, z along the basic y, z, x. The others stand in it.
    const systems = `CORD2R,7,,0.,0.,0.,1.,0.,0.\n,0.,1.,0.
CORD2C,8,7,0.,0.,0.,0.,0.,1.\n,1.,0.,0.
CORD1S,9,1,2,3
GRDSET,,8\n`;
    const grids = 'GRID,1,0\nGRID,2,7,0.,0.,1.\nGRID,3,,1.,0.,0.\nGRID,4,9,1.,90.,90.\n';
    const { surface, ...mesh } = read(solid + grids + systems);
    expectMeasures({ surface, ...mesh }, tetrahedron);
    for (const { coefficients } of surface.patches)
      expect(Math.min(...coefficients.subarray(0, 3))).toBeGreaterThan(-1e-12);
  });

  it.each([
    ['GRID,1,5,0.,0.,0.\n', /line 1: no CORD1 or CORD2 card defines the coordinate system 5/],
    ['GRID,1,5\nCORD1R,5,1,1,1\n', /line 2: the system 5 is defined in terms of itself/],
    ['GRID,1\nGRID,1\n', /line 2: grid point 1 is defined twice/],
    [`GRID,1\n${solid}`, /line 2: grid point 2 is used, but no GRID/],
    ['GRID 1 0 0.0 1.0 2.0\n', /line 1: .*columns/],
    ["BEGIN BULK\nINCLUDE 'mesh.bdf'\nENDDATA\n", /line 2: INCLUDE/],
    ['GRID*,1,,0.,0.,*A\nGRID*,2,,0.,0.,*B\n*A,1.\n', /line 3: .*not the one above/],
  ])('refuses case %#', (text, message) => {
    expect(refusal(() => read(text)).message).toMatch(message);
  });
});

describe('curved elements', () => {
  /** Shears z by x² + y² and scales it by 1 + x, which gives the unit cube the volume 3/2. */
  const bent = ([x, y, z]) => [x, y, (1 + x) * z + x * x + y * y];
  const lattice = (keep) =>
    Array.from({ length: 27 }, (_, k) => [k % 3, Math.floor(k / 3) % 3, Math.floor(k / 9)])
      .filter(keep)
      .map((point) => point.map((i) => i / 2));

  it.each([
    ['hex2', lattice(() => true), 3 / 2],
    ['prism2', lattice(([i, j]) => i + j <= 2), 2 / 3],
    ['tet2', lattice(([i, j, k]) => i + j + k <= 2), 5 / 24],
  ])("COMSOL's %s lists its corners and then its lattice", (type, nodes, volume) => {
    const isCorner = (point) => point.every(Number.isInteger);
    const points = [...nodes.filter(isCorner), ...nodes.filter((point) => !isCorner(point))];
    const text = `0 1\n1\n5 mesh1\n1\n3 obj\n0 0 1\n4 Mesh\n2\n3\n${points.length}\n1\n${rows(points.map(bent))}1
${type.length} ${type}\n${rows([points.length, 1, points.map((_, i) => i + 1), 4, 0, 1, 1, 0])}`;
    expect(parseMesh(text, { format: 'mphtxt' }).volume).toBeCloseTo(volume, 12);
  });

  it("VTK's Lagrange quadrilateral has all its edges ascending", () => {
    const places = '00 30 33 03 10 20 31 32 13 23 01 02 11 21 12 22'.split(' ');
    const points = places
      .map(([i, j]) => [i / 3, j / 3])
      .map(([x, y]) => [x, y, x * x * (1 - x) * y * (1 - y)]);
    const text = `# vtk DataFile Version 4.2\n\nASCII\nDATASET UNSTRUCTURED_GRID\nPOINTS 16 double\n${rows(points)}
CELLS 1 17\n16 ${points.map((_, i) => i).join(' ')}\nCELL_TYPES 1\n70\n`;
    expect(parseMesh(text, { format: 'vtk', plane: {} }).volume).toBeCloseTo(1 / 72, 14);
  });
});

it("COMSOL's selections are sets of its boundaries, counted from 1", () => {
  expect(parseMesh(sample('COMSOL'), { format: 'mphtxt' }).groupSets).toEqual([
    { name: '2#1', ids: [2] },
  ]);
});

it.each([
  ['off', sample('OFF').replace('OFF\n', 'OFF')],
  ['off', sample('OFF').replace('OFF\n', '')],
  ['off', sample('OFF').replace('OFF', 'COFF').replace(/2\.5$/gm, '2.5 1 0 0 1')],
  [
    'vtk',
    sample('ASCII VTK').replace('POINTS', 'FIELD data 1\nnote 1 2 string\n\nsome%20text\nPOINTS'),
  ],
  ['vtu', sample('ascii VTU').replace('<Points>', '<!-- <Points> --><Points>')],
])('reads the %s variant %#', (format, text) => {
  expectMeasures(parseMesh(text, { format }), wedgeMeasures);
});

describe('what would not fit is refused before it is unpacked', () => {
  const zeros = deflateSync(Buffer.alloc(1e7));
  const header = Buffer.from(Uint32Array.of(1, 1e7, 0, zeros.length).buffer).toString('base64');
  it.each([
    ['vtu', sample('zlib VTU').replace('Points="6"', 'Points="4000000000"'), /limit of 15000000/],
    ['vtu', sample('ascii VTU').replace('18\n<', '4000000000\n<'), /limit of 100000000/],
    [
      'vtu',
      sample('zlib VTU').replace(
        /(?<="3" format="binary">\n).*/,
        header + zeros.toString('base64'),
      ),
      /damaged/,
    ],
    ['vtu', sample('zlib VTU').replace('ZLib', 'LZ4'), /LZ4.* is not supported/],
    ['vtk', sample('ASCII VTK').replace('POINTS 6', 'POINTS 6000000'), /announced/],
    ['off', 'OFF\n3 900000000 0\n0 0 0\n0 0 0\n0 0 0\n', /announced/],
    ['mphtxt', sample('COMSOL').replace('6 # number', '600000000 # number'), /announced/],
  ])('%s, case %#', (format, text, message) => {
    expect(refusal(() => parseMesh(text, { format })).message).toMatch(message);
  });
});

describe('files as exporters write them', () => {
  const corners = '0 0 0\n1 0 0\n0 1 0\n0 0 1\n';
  const v = corners.replace(/^(?=\d)/gm, 'v ');
  const facet = (face) =>
    `facet normal 0 0 0\ncolor 1 0 0\nouter loop\n${[...face].map((k) => `vertex ${corners.split('\n')[k]}\n`).join('')}endloop\nendfacet\n`;
  const ply = (format) =>
    `ply\nformat ${format} 1.0\nelement vertex 4\nproperty double x\nproperty double y\nproperty double z\nelement face 4\nproperty list int64 int64 vertex_indices\nend_header\n`;
  const lists = [
    [3, 0, 2, 1],
    [3, 0, 1, 3],
    [3, 0, 3, 2],
    [3, 1, 2, 3],
  ];
  const packed = [
    Float64Array.from(corners.trim().split(/\s/)),
    BigInt64Array.from(lists.flat().map(BigInt)),
  ];

  it.each([
    [
      'obj',
      `${v}vn 0 \\\n0 1\ns \\\n1\nf 1 3\\\n2\nf 1 2\\ \r\n4\nf 1 4 \\\n 3\n# C:\\\nf 2 3 4\n`,
    ],
    [
      'stl',
      `solid a\nCOLOR 0.8 0.8 0.8\n${['021', '013', '032', '123'].map(facet).join('')}endsolid\n`,
    ],
    ['ply', ply('ascii') + corners + rows(lists)],
    [
      'ply',
      Buffer.concat([
        Buffer.from(ply('binary_little_endian')),
        ...packed.map(({ buffer }) => Buffer.from(buffer)),
      ]),
    ],
  ])('%s, case %#', (format, contents) => {
    expectMeasures(parseMesh(contents, { format }), tetrahedron);
  });

  it('each word of a g line names a set', () => {
    const text = `${v}g body base\nf 1 3 2\ng body \\\n wall\nf 1 2 4\nf 1 4 3\nf 2 3 4\n`;
    const { surface, groupSets } = parseMesh(text, { format: 'obj' });
    expect(surface.groups.map(({ name }) => name)).toEqual(['body base', 'body wall']);
    expect(groupSets).toEqual([
      { name: 'body', ids: [1, 2] },
      { name: 'base', ids: [1] },
      { name: 'wall', ids: [2] },
    ]);
    expect(parseMesh(text, { format: 'obj', omit: ['base'], plane: {} }).elements).toBe(3);
  });
});
