import { execFileSync } from 'node:child_process';
import { evaluateGrid } from '@scatterwave/geometry-patches';
import { describe, expect, it } from 'vitest';
import { parseMesh, readMesh } from '../src/index.js';
import { expectMeasures, lacks, refusal, repairsOf, scratchFolder } from './helpers.js';
import { cube, together, triangles } from './solids.js';
import { linearElements, msh } from './writers.js';

const file = scratchFolder();
const read = (model, version = 4.1) => parseMesh(msh(model, { version }), { format: 'msh' });

/** Each node's place on the element's lattice, from the figures in Gmsh's manual. */
const elementTypes = [
  { type: 9, order: 2, corners: 3, nodes: '00 20 02 10 11 01' },
  { type: 21, order: 3, corners: 3, nodes: '00 30 03 10 20 21 12 02 01 11' },
  { type: 23, order: 4, corners: 3, nodes: '00 40 04 10 20 30 31 22 13 03 02 01 11 21 12' },
  { type: 16, order: 2, corners: 4, nodes: '00 20 22 02 10 21 12 01' },
  { type: 10, order: 2, corners: 4, nodes: '00 20 22 02 10 21 12 01 11' },
  { type: 36, order: 3, corners: 4, nodes: '00 30 33 03 10 20 31 32 23 13 02 01 11 21 22 12' },
  {
    type: 37,
    order: 4,
    corners: 4,
    nodes: '00 40 44 04 10 20 30 41 42 43 34 24 14 03 02 01 11 31 33 13 21 32 23 12 22',
  },
];

/** The unit cube under a map, with every element on nodes of its own. */
function curvedCube({ type, order, corners, nodes }, place) {
  const flat = corners === 3 ? triangles(cube()) : cube();
  const { vertices, faces } = together(
    ...flat.faces.map((face) => {
      const [a, b, d] = [face[0], face[1], face.at(-1)].map((vertex) => flat.vertices[vertex]);
      const points = nodes
        .split(' ')
        .map(([i, j]) => place(a.map((x, k) => x + (i * (b[k] - x) + j * (d[k] - x)) / order)));
      return { vertices: points, faces: [points.map((_, i) => i)] };
    }),
  );
  return { vertices, elements: faces.map((own) => ({ type, nodes: own })) };
}

describe.each(elementTypes)('element type $type', (element) => {
  it.each([2.2, 4.1])('holds a polynomial of its order exactly, in format %s', (version) => {
    const lift = (x, y) => 0.3 * x ** element.order - 0.2 * x * y;
    const mesh = read(
      curvedCube(element, ([x, y, z]) => [x, y, z + lift(x, y)]),
      version,
    );
    expect(mesh.volume).toBeCloseTo(1, 13);
    for (const patch of mesh.surface.patches) {
      const { points } = evaluateGrid(patch, [-0.77, 0.1, 0.6], [-0.3, 0.85]);
      for (let at = 0; at < points.length; at += 3) {
        const [x, y, z] = points.subarray(at);
        const fromCentre = [x, y, z - lift(x, y)].map((c) => Math.abs(c - 0.5));
        expect(Math.max(...fromCentre)).toBeCloseTo(0.5, 13);
      }
    }
  });
});

it('refuses a curved element that folds over, and one that parts from its neighbour', () => {
  const bend = (from, to) => (point) => (point.join() === from ? to : point);
  const folded = refusal(() =>
    read(curvedCube(elementTypes[4], bend('0.5,0.5,1', [0.97, 0.5, 1]))),
  );
  expect(folded).toMatchObject({ code: 'DEGENERATE_SURFACE', defects: [{ shape: 'face' }] });
  const torn = curvedCube(elementTypes[4], (point) => point);
  torn.vertices[4][2] -= 0.05;
  expect(refusal(() => read(torn)).message).toMatch(/2 open edges around 1 hole/);
});

describe.each([2.2, 4.1])('format %s', (version) => {
  it('reads mixed elements and named groups, and skips points and lines', () => {
    const { vertices, faces } = cube();
    const elements = [
      { type: 15, dimension: 0, nodes: [0] },
      { type: 1, dimension: 1, nodes: [0, 6] },
      { type: 3, nodes: faces[0], physicals: [20] },
      ...triangles({ vertices, faces: faces.slice(1) }).faces.map((nodes) => ({
        type: 2,
        nodes,
        physicals: [3],
      })),
    ];
    const mesh = read(
      { vertices, elements, names: { 20: 'cone #1 <front>', 99: 'unused' } },
      version,
    );
    expectMeasures(mesh, { area: 6, volume: 1 });
    expect(mesh.surface.groups).toEqual([{ id: 3 }, { id: 20, name: 'cone #1 <front>' }]);
    expect(mesh.surface.patches.map(({ group }) => group)).toEqual([20, 3, 3, 3, 3, 3]);
  });

  it('suspects that an open mesh with groups has surfaces outside them', () => {
    const { vertices, elements } = linearElements(cube());
    const message = (physicals) =>
      refusal(() => read({ vertices, elements: [{ ...elements[0], physicals }] }, version)).message;
    expect(message([1])).toMatch(/4 open edges.*only the physical groups/);
    expect(message([])).toMatch(/4 open edges.*thickness\.$/);
  });

  it('gives a face in two groups to the smaller, and says so', () => {
    const { vertices, elements } = linearElements(cube());
    const labelled = elements.map((element, i) => ({
      ...element,
      physicals: i === 1 ? [1, 2] : [1],
    }));
    const mesh = read({ vertices, elements: labelled }, version);
    expect(mesh.surface.patches.map(({ group }) => group)).toEqual([1, 2, 1, 1, 1, 1]);
    expect(repairsOf(mesh)).toEqual({ 'overlapping-groups': 1 });
  });

  it('takes the outer boundary of cells, without inner walls or voids', () => {
    const index = (x, y, z) => 16 * z + 4 * y + x;
    const vertices = Array.from({ length: 64 }, (_, i) => [i % 4, (i >> 2) % 4, i >> 4]);
    const cells = vertices
      .filter((corner) => !corner.includes(3) && corner.join() !== '1,1,1')
      .map((corner) => ({
        type: 5,
        dimension: 3,
        physicals: [8, 9],
        nodes: cube(corner).vertices.map((p) => index(...p)),
      }));
    const wall = (z, physical) => ({
      type: 3,
      physicals: [physical],
      nodes: [0, 1, 5, 4].map((i) => i + 16 * z),
    });
    const mesh = read({ vertices, elements: [...cells, wall(0, 1), wall(1, 2)] }, version);
    expectMeasures(mesh, { area: 54, volume: 27 });
    expect(mesh).toMatchObject({ bodies: 1, elements: 54, surface: { groups: [{ id: 1 }] } });
    expect(repairsOf(mesh)['filled-voids']).toBe(1);
  });
});

describe.skipIf(lacks('gmsh', '--version'))('files that Gmsh writes (needs Gmsh)', () => {
  let count = 0;
  const meshWithGmsh = (script, ...args) => {
    const output = file(`${count++}.msh`);
    execFileSync('gmsh', [file('model.geo', `${script}\n`), ...args, '-v', '1', '-o', output]);
    return readMesh(output);
  };
  // A quarter of a ring between radii 1 and 2, which has height 1: its inner faces are curved too.
  const quarter = (plane, layers) => `Point(1) = {1, 0, 0}; Point(2) = {2, 0, 0}; Line(1) = {1, 2};
Extrude {0, 0, 1} { Curve{1}; } Transfinite Curve{:} = 3; Transfinite Surface{5}; ${plane}
Extrude {{0, 0, 1}, {0, 0, 0}, Pi / 2} { Surface{5}; ${layers} } Mesh.MeshSizeFromPoints = 0; Mesh.MeshSizeMax = 0.5;`;
  const measures = { area: 2 + 3 * Math.PI, volume: 0.75 * Math.PI };
  const layered = 'Layers{6}; Recombine;';

  it.each([
    ['tetrahedra', quarter('', ''), 4, 1e-6],
    ['tetrahedra', quarter('', ''), 2, 1e-3],
    ['hexahedra', quarter('Recombine Surface{5};', layered), 3, 1e-5],
    [
      '20-node hexahedra',
      `${quarter('Recombine Surface{5};', layered)} Mesh.SecondOrderIncomplete = 1;`,
      2,
      1e-4,
    ],
    ['prisms', quarter('', layered), 4, 1e-7],
    [
      'pyramids',
      `${quarter('', '')} Transfinite Curve{:} = 6; Transfinite Surface{:}; Recombine Surface{:};`,
      4,
      1e-6,
    ],
  ])('gives the boundary of %s (case %#)', async (_, script, order, tolerance) => {
    const mesh = await meshWithGmsh(
      `${script} Physical Volume(1) = {1};`,
      '-3',
      '-order',
      `${order}`,
    );
    expectMeasures(mesh, measures, tolerance);
  });

  it.each([
    ['-format msh22'],
    ['-format msh22 -bin'],
    ['-format msh41 -save_parametric'],
    ['-format msh41 -bin -part 3'],
  ])('reads order-5 surfaces with their groups from %s', async (flags) => {
    const script = `${quarter('Recombine Surface{5};', '')} Physical Surface("inlet", 1) = {5};
rest() = Surface{:}; rest() -= {5}; Physical Surface("wall", 2) = {rest()};`;
    const mesh = await meshWithGmsh(script, '-2', '-order', '5', ...flags.split(' '));
    expectMeasures(mesh, measures, 1e-7);
    expect(mesh.surface.groups).toEqual([
      { id: 1, name: 'inlet' },
      { id: 2, name: 'wall' },
    ]);
    expect(mesh.surface.patches.filter(({ group }) => group === 1)).toHaveLength(4);
  });
});
