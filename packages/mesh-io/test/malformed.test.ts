import { truncateSync } from 'node:fs';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { MeshError, meshFromArrays, parseMesh, parsePoints, readMesh } from '../src/index.js';
import { damaged, edits } from './damage.js';
import { expectMeasures, refusal, scratchFolder } from './helpers.js';
import { samples } from './samples.js';
import { prism, wedge, wedgeMeasures } from './solids.js';
import {
  asciiStl,
  binaryStl,
  concat,
  g2Revolution,
  linearElements,
  msh,
  obj,
  pack,
  ply,
} from './writers.js';

const file = scratchFolder();

/** The result, or undefined after a proper refusal. Any other error fails the test. */
function attempt(action) {
  try {
    return action();
  } catch (error) {
    if (!(error instanceof MeshError)) throw error;
    expect(error.message).not.toMatch(/undefined|\[object/);
    return undefined;
  }
}

const runs = {
  seed: Number(process.env.FUZZ_SEED ?? 6),
  numRuns: Number(process.env.FUZZ_RUNS ?? 150),
  unbiased: true,
};
const cone = g2Revolution(
  [
    [0, 0, 1],
    [1, 0, 0.8],
    [0, 1, 1],
  ],
  [0, 0, 1, 2, 2],
);

describe.each([...samples, { name: 'rational .g2', format: 'g2', contents: Buffer.from(cone) }])(
  '$name',
  ({ name, format, contents }) => {
    it('is refused or sound, however it is damaged', () => {
      fc.assert(
        fc.property(edits, (list) => {
          const mesh = attempt(() => parseMesh(damaged(contents, list), { format }));
          if (!mesh) return;
          expect(mesh.volume).toBeGreaterThan(0);
          expect(
            mesh.surface.patches.every(({ coefficients }) => coefficients.every(Number.isFinite)),
          ).toBe(true);
        }),
        runs,
      );
    });

    if (name === 'rational .g2') return;
    it('is refused when cut short, unless only its tail is lost', () => {
      // A last number that has lost digits is still a number, so the cuts stop short of it.
      for (let length = 0; length < contents.length - 5; length += 1 + (contents.length >> 8)) {
        const mesh = attempt(() => parseMesh(contents.subarray(0, length), { format }));
        if (mesh) expectMeasures(mesh, wedgeMeasures, 1e-9);
      }
    });
  },
);

it('refuses or reads a damaged point list', () => {
  const contents = Buffer.from('Microphones\nname;x [mm];y;z\n"a;b";1,5;2;3\nc;4;5e-1;6\n');
  fc.assert(
    fc.property(edits, (list) =>
      attempt(() => parsePoints(damaged(contents, list)))?.every(Number.isFinite),
    ),
    { ...runs, numRuns: 4 * runs.numRuns },
  );
});

describe('messages name the place and the cause', () => {
  const gmsh = (options) => msh(linearElements(wedge), options);
  const stl = binaryStl(wedge);

  it.each([
    [
      'stl',
      asciiStl(wedge).replace('2.5', '2.5.1'),
      /line 11: expected a coordinate but found "2.5.1"/,
    ],
    [
      'stl',
      asciiStl(wedge).replace(/endsolid.*\n/, ''),
      /line 57: the file ends before "facet" or "endsolid"/,
    ],
    ['stl', stl.subarray(0, 300), /byte 80: 8 triangles are announced, but only 216 bytes follow/],
    [
      'stl',
      concat(stl.subarray(0, 80), pack('Uint32', [3]), stl.subarray(84)),
      /250 more bytes follow/,
    ],
    [
      'stl',
      concat(stl.subarray(0, 100), pack('Float32', [Number.NaN]), stl.subarray(104)),
      /byte 100: a coordinate is NaN/,
    ],
    ['obj', `${obj(wedge)}f 1 2 70\n`, /line 15: a face uses vertex 70, but the file has 6/],
    ['obj', 'v 0 0 0\nf 0 1 1\n', /line 2: there is no vertex 0/],
    ['obj', 'v 0 0\nv 1 1 1\n', /line 1: a vertex needs three coordinates/],
    [
      'ply',
      ply(wedge).toString().replace('vertex 6', 'vertex 4000000000'),
      /line 4: 4000000000 "vertex" elements are announced/,
    ],
    ['ply', ply(wedge).toString().replace('face 8', 'face 7'), /expected the end of the file/],
    [
      'msh',
      gmsh({ version: 2.2 }).toString().replace('\n6\n', '\n999999999999\n'),
      /line 5: 999999999999 nodes are announced/,
    ],
    [
      'msh',
      gmsh({ version: 2.2 }).toString().replace('\n20 ', '\n23 '),
      /line 7: node 23 is defined twice/,
    ],
    ['msh', gmsh({ version: 2.2 }).toString().replace('\n20 ', '\n21 '), /uses node 20/],
    ['msh', gmsh({ binary: true }).subarray(0, 400), /byte 400: the file ends before a coordinate/],
    ['msh', gmsh({ version: 4 }), /format 4 is not supported.*4\.1 or 2\.2/],
    ['g2', cone.replace('0 0 1 2 2', '0 0 3 2 2'), /line 6: expected a knot no smaller/],
    ['go3', '3\n1000000\n0.5\n', /line 2: 1000000 triangles are announced/],
  ])('%s, case %#', (format, contents, message) => {
    expect(refusal(() => parseMesh(contents, { format, name: 'a.file' })).message).toMatch(
      new RegExp(`^a.file, .*${message.source}`),
    );
  });
});

it('refuses input past its limits', async () => {
  truncateSync(file('huge.stl', ''), 1_000_000_001);
  await expect(readMesh(file('huge.stl'))).rejects.toMatchObject({ code: 'TOO_LARGE' });
  const disc = prism(
    Array.from({ length: 2001 }, (_, i) => [Math.cos(i / 319), Math.sin(i / 319)]),
    1,
  );
  expect(refusal(() => parseMesh(obj(disc), { format: 'obj' })).code).toBe('TOO_LARGE');
  expect(refusal(() => meshFromArrays(disc)).code).toBe('TOO_LARGE');
  const deep = file('deep.step', `ISO-10303-21;\n#1 = A${'('.repeat(101)}\nEND-ISO-10303-21;`);
  await expect(readMesh(deep)).rejects.toMatchObject({
    code: 'TOO_LARGE',
    message: expect.stringMatching(/line 2/),
  });
});
