// A physical name belongs to the faces that carry its physical tag, and to no others.
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { area } from '@scatterwave/geometry-patches';
import { describe, expect, it } from 'vitest';
import { parseMesh, readMesh } from '../src/index.js';
import { expectMeasures, lacks, repairsOf, scratchFolder } from './helpers.js';
import { cube } from './solids.js';
import { linearElements, msh } from './writers.js';

const file = scratchFolder();
const parse = (contents) => parseMesh(contents, { format: 'msh' });
const bySurface = [1, 2, 3, 4, 5, 6].map((id) => ({ id }));
const noteOf = ({ repairs }) => repairs.find(({ kind }) => kind === 'empty-groups')?.message;

/** The area of each named group. */
const named = ({ surface }) =>
  Object.fromEntries(
    surface.groups
      .filter(({ name }) => name)
      .map(({ id, name }) => [
        name,
        surface.patches.reduce((sum, patch) => sum + (patch.group === id ? area(patch) : 0), 0),
      ]),
  );

describe('a box that Gmsh saved in format 2.2 with -save_all', () => {
  const text = readFileSync(new URL('save-all.msh', import.meta.url), 'utf8');

  it('has its geometrical surfaces by number, no name, and a note on why', () => {
    const mesh = parse(text);
    expectMeasures(mesh, { area: 0.22, volume: 0.006 });
    expect(mesh.surface.groups).toEqual(bySurface);
    expect(noteOf(mesh)).toMatch(/no faces: "top".*-save_all.*format 4\.1.*geometrical/);
  });

  it('has its name once the top carries the tag, though the other faces have none', () => {
    const mesh = parse(text.replaceAll(' 2 2 0 6 ', ' 2 2 1 6 '));
    expect(mesh.surface.groups).toEqual([{ id: 1, name: 'top' }]);
    expect([named(mesh), noteOf(mesh)]).toEqual([{ top: expect.closeTo(0.06, 12) }, undefined]);
  });

  it('takes no name from the physical tags of points and lines', () => {
    const mesh = parse(text.replace(/^(\d+ (?:1|15) 2) 0 /gm, '$1 1 '));
    expect([mesh.surface.groups, repairsOf(mesh)['empty-groups']]).toEqual([bySurface, 1]);
  });

  it('takes no name for the tag 0, which stands for none', () => {
    const mesh = parse(text.replace('2 1 "top"', '2 0 "top"').replaceAll(' 2 2 0 6 ', ' 2 2 0 0 '));
    expect([named(mesh), repairsOf(mesh)['empty-groups']]).toEqual([{}, 1]);
  });

  it('has no note if it names only a volume', () => {
    const mesh = parse(text.replace('2 1 "top"', '3 1 "air"'));
    expect([mesh.surface.groups, noteOf(mesh)]).toEqual([bySurface, undefined]);
  });
});

it.each([2.2, 4.1])('a partly tagged file of format %s tells which names it lost', (version) => {
  const { vertices, elements } = linearElements(cube());
  const tagged = elements.with(1, { ...elements[1], physicals: [7] });
  const mesh = parse(
    msh({ vertices, elements: tagged, names: { 1: 'base', 7: 'lid' } }, { version }),
  );
  expect(named(mesh)).toEqual({ lid: expect.closeTo(1, 12) });
  expect(noteOf(mesh)).toMatch(/1 physical surface with no faces: "base"\. Check[^.]*\.$/);
});

describe.skipIf(lacks('gmsh', '--version'))('a box with a named top (needs Gmsh)', () => {
  function save(flags) {
    const script = `SetFactory("OpenCASCADE"); Box(1) = {0, 0, 0, 3, 2, 1};
Physical Surface("top", 1) = {6}; Physical Volume("solid", 2) = {1}; Mesh.MeshSizeMin = 1;\n`;
    const output = file('box.msh');
    execFileSync('gmsh', [file('box.geo', script), ...flags.split(' '), '-v', '1', '-o', output]);
    return output;
  }

  it.each([
    '-2 -format msh41 -save_all',
    '-3 -format msh41 -save_all -bin',
    '-3 -format msh41 -save_all -part 3',
    '-3 -format msh22',
  ])('keeps it with %s', async (flags) => {
    const mesh = await readMesh(save(flags));
    expect([named(mesh), noteOf(mesh)]).toEqual([{ top: expect.closeTo(6, 10) }, undefined]);
  });

  it.each(['-2 -format msh22 -save_all -bin', '-3 -format msh22 -save_all'])(
    'loses it with %s, and says so',
    async (flags) => {
      const mesh = await readMesh(save(flags));
      expect([mesh.surface.groups, noteOf(mesh)]).toEqual([
        bySurface,
        expect.stringContaining('-save_all'),
      ]);
    },
  );

  it('loses it in format 4.1 without the entities, which hold the physical tags', () => {
    const text = readFileSync(save('-2 -format msh41 -save_all'), 'utf8');
    const mesh = parse(text.replace(/\$Entities.*\$EndEntities\n/s, ''));
    expect([mesh.surface.groups, noteOf(mesh)]).toEqual([
      bySurface,
      expect.stringContaining('"top"'),
    ]);
  });
});
