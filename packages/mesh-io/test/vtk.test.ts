import { execFileSync } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { beforeAll, describe, expect, it } from 'vitest';
import {
  defectsToVtk,
  farFieldToVtk,
  meshFromArrays,
  planeToVtk,
  surfaceToVtk,
} from '../src/index.js';
import { lacks, refusal, scratchFolder } from './helpers.js';
import { cube, together } from './solids.js';

const file = scratchFolder();
const PYTHON = '/usr/bin/python3';
const points = Float64Array.of(0, 0, 0, 1, 0, 0, 1, 1, 0, 0, 1, Math.PI, 2, 0, 0, 2, 1, 1e-300);
const quads = Uint32Array.of(0, 1, 2, 3, 1, 4, 5, 2);
const counting = { name: 'n', values: Float64Array.of(0, 1, 2, 3, 4, 5) };
const oddName = `"/><a b='c'> & Größe 𝜋 <AppendedData`;

describe.skipIf(lacks(PYTHON, '-c', 'import vtkmodules.vtkIOXML'))(
  'as VTK reads them (needs python3-vtk9)',
  () => {
    const { vertices, faces } = cube();
    const files = {
      'surface.vtu': surfaceToVtk({
        points,
        quads,
        pointData: [
          {
            name: 'p',
            kind: 'complex',
            values: Float64Array.of(3, 4, 0, -1, Number.NaN, 0, 0.1, 0, 0, 0, -5, 12),
          },
          { name: 'position', kind: 'vector', values: points },
        ],
        cellData: [
          { name: oddName, values: Int32Array.of(9, -1, 7).subarray(1) },
          { name: 'bell\x07', values: Uint8Array.of(0, 255) },
          { name: 'single', values: Float32Array.of(0.5, 2) },
        ],
      }),
      ...Object.fromEntries(
        ['xy', 'xz', 'yz'].map((plane) => [
          `${plane}.vti`,
          planeToVtk({
            plane,
            at: 7,
            range: [
              [-1, 1],
              [10, 20],
            ],
            size: [3, 2],
            pointData: [counting],
          }),
        ]),
      ),
      'grid.vtu': farFieldToVtk({ directions: points, grid: [2, 3], pointData: [counting] }),
      'list.vtu': farFieldToVtk({ directions: points, pointData: [counting] }),
      'hole.vtu': defectsToVtk(
        refusal(() => meshFromArrays({ vertices, faces: faces.slice(1) })).defects,
      ),
      'nested.vtu': defectsToVtk(
        refusal(() => meshFromArrays(together(cube([-1, -1, -1], 3), cube()))).defects,
      ),
    };
    let read = {};
    beforeAll(() => {
      const paths = Object.entries(files).map(([name, bytes]) => file(name, bytes));
      const results = JSON.parse(
        execFileSync(PYTHON, [fileURLToPath(new URL('read-vtk.py', import.meta.url)), ...paths], {
          encoding: 'utf8',
        }),
      );
      read = Object.fromEntries(Object.keys(files).map((name, i) => [name, results[i]]));
    });

    it('a surface has its cells, fields and names', () => {
      expect(read['surface.vtu']).toEqual({
        points: [...points],
        cells: [
          ['vtkQuad', 0, 1, 2, 3],
          ['vtkQuad', 1, 4, 5, 2],
        ],
        pointData: {
          p_re: [3, 0, null, 0.1, 0, -5],
          p_im: [4, -1, 0, 0, 0, 12],
          p_abs: [5, 1, null, 0.1, 0, 13],
          position: [...points],
        },
        cellData: { [oddName]: [-1, 7], 'bell\ufffd': [0, 255], single: [0.5, 2] },
      });
    });

    it.each([
      ['xy', (a, b) => [a, b, 7]],
      ['xz', (a, b) => [a, 7, b]],
      ['yz', (a, b) => [7, a, b]],
    ])('the %s plane has each value at its point', (plane, place) => {
      expect(read[`${plane}.vti`]).toMatchObject({
        points: [10, 20].flatMap((b) => [-1, 0, 1].flatMap((a) => place(a, b))),
        pointData: { n: [...counting.values] },
      });
    });

    it('a far field is a surface on a grid, and otherwise points', () => {
      const common = { points: [...points], pointData: { n: [...counting.values] } };
      expect(read['grid.vtu']).toMatchObject({
        ...common,
        cells: [
          ['vtkQuad', 0, 3, 4, 1],
          ['vtkQuad', 1, 4, 5, 2],
        ],
      });
      expect(read['list.vtu']).toMatchObject({
        ...common,
        cells: [0, 1, 2, 3, 4, 5].map((i) => ['vtkVertex', i]),
      });
    });

    it('defects lie where the mesh is at fault', () => {
      expect(read['hole.vtu'].cells).toEqual([0, 2, 4, 6].map((i) => ['vtkPolyLine', i, i + 1]));
      expect(read['hole.vtu'].points.filter((_, i) => i % 3 === 2)).toEqual(Array(8).fill(0));
      expect(read['nested.vtu'].cells.map(([type]) => type)).toEqual(Array(12).fill('vtkPolygon'));
      expect(new Set(read['nested.vtu'].points)).toEqual(new Set([0, 1]));
    });
  },
);

it.each([
  [() => surfaceToVtk({ points, quads: Uint32Array.of(0, 1, 2, 6) }), /indices below 6/],
  [() => surfaceToVtk({ points: points.subarray(1), quads }), /length 17/],
  [() => surfaceToVtk({ points, quads, cellData: [counting] }), /has 6 numbers but needs 2/],
  [
    () => surfaceToVtk({ points, quads, pointData: [counting, counting] }),
    /Two fields are named "n"/,
  ],
  [() => surfaceToVtk({ points, quads, pointData: [{ name: 'n', values: [1] }] }), /Float64Array/],
  [
    () =>
      planeToVtk({
        plane: 'zx',
        at: 0,
        range: [
          [0, 1],
          [0, 1],
        ],
        size: [2, 2],
      }),
    /"zx"/,
  ],
  [
    () =>
      planeToVtk({
        plane: 'xy',
        at: Number.NaN,
        range: [
          [0, 1],
          [0, 1],
        ],
        size: [2, 2],
      }),
    /NaN/,
  ],
  [() => farFieldToVtk({ directions: points, grid: [2, 2] }), /6 directions/],
])('refuses bad arguments, case %#', (write, message) => {
  expect(refusal(write)).toMatchObject({
    code: 'INVALID_ARGUMENT',
    message: expect.stringMatching(message),
  });
});
