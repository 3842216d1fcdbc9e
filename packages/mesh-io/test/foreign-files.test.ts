// Files that other programs write, against Gmsh's own file of the same mesh.
import { execFileSync } from 'node:child_process';
import { readdirSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { area } from '@scatterwave/geometry-patches';
import { beforeAll, describe, expect, it } from 'vitest';
import { farFieldToVtk, readMesh } from '../src/index.js';
import { lacks, scratchFolder } from './helpers.js';

const file = scratchFolder();
const PYTHON = '/usr/bin/python3';

const can = `SetFactory("OpenCASCADE"); Cylinder(1) = {0.1, -0.2, 0, 0, 0, 1.5, 1};
Physical Surface(4) = {1, 3}; Physical Surface(9) = {2}; Mesh.MeshSizeMin = 0.9; Mesh.MeshSizeMax = 0.9;`;
/** A curved bar that is swept from a square, in hexahedra or in prisms. */
const bend = (recombine) => `Point(1) = {1, 0, 0};
Extrude {1, 0, 0} { Point{1}; Layers{1}; }
Extrude {0, 0, 1} { Curve{1}; Layers{1}; ${recombine} }
Extrude {{0, 0, 1}, {0, 0, 0}, 1} { Surface{5}; Layers{2}; Recombine; }
Physical Surface(9) = {5}; Physical Volume(1) = {1};`;
const incomplete = 'Mesh.SecondOrderIncomplete = 1;';

/** Each with the order of its elements, and whether meshio writes it faithfully. */
const models = {
  triangles: [can, 1, true],
  triangles6: [can, 2, true],
  quads8: [`${can} Mesh.RecombineAll = 1; ${incomplete}`, 2, true],
  quads9: [`${can} Mesh.RecombineAll = 1;`, 2, false],
  tetrahedra10: [`${can} Physical Volume(1) = {1};`, 2, true],
  hexahedra: [bend('Recombine;'), 1, true],
  hexahedra20: [`${bend('Recombine;')} ${incomplete}`, 2, false],
  hexahedra27: [bend('Recombine;'), 2, false],
  prisms15: [`${bend('')} ${incomplete}`, 2, false],
};

function saves(name, order) {
  const nastran = [0, 1, 2].map(
    (form) => `Mesh.BdfFieldFormat = ${form}; Save "${name}-gmsh-${form}.bdf";`,
  );
  // Gmsh writes no middle node of a face to Nastran.
  const hasMiddles = /9$|27$/.test(name);
  return `Mesh.ElementOrder = ${order}; Mesh 3; Mesh.MshFileVersion = 2.2; Save "${name}.msh";
Mesh.SaveElementTagType = 2; ${hasMiddles ? '' : nastran.join(' ')}
Save "${name}-gmsh-ascii.vtk"; Mesh.Binary = 1; Save "${name}-gmsh-binary.vtk";\n`;
}

const areaOfGroup = ({ surface }, id) =>
  area({ groups: [], patches: surface.patches.filter(({ group }) => group === id) });

describe.skipIf(lacks('gmsh', '--version') || lacks(PYTHON, '-c', 'import meshio, vtkmodules'))(
  'with Gmsh, meshio and VTK',
  () => {
    beforeAll(() => {
      for (const [name, [script, order]] of Object.entries(models)) {
        const path = file(`${name}.geo`, `${script}\n${saves(name, order)}`);
        execFileSync('gmsh', [path, '-parse_and_exit', '-v', '1']);
      }
      const chosen = Object.keys(models).filter((name) => models[name][2]);
      const script = fileURLToPath(new URL('convert.py', import.meta.url));
      execFileSync(PYTHON, [script, ...chosen.map((name) => file(`${name}.msh`))], {
        stdio: 'pipe',
      });
    }, 120_000);

    it.each(Object.keys(models))('%s are the same in every format', async (model) => {
      const expected = await readMesh(file(`${model}.msh`));
      const names = readdirSync(file('.')).filter((name) => name.startsWith(`${model}-`));
      expect(names.length).toBeGreaterThanOrEqual(models[model][2] ? 20 : 2);
      for (const name of names) {
        const mesh = await readMesh(file(name));
        // Eight columns hold three to six digits.
        const digits = /-[01]\.bdf|small|free/.test(name) ? 2.5 : 8;
        expect(mesh.elements, name).toBe(expected.elements);
        expect(mesh.area / expected.area, name).toBeCloseTo(1, digits);
        expect(mesh.volume / expected.volume, name).toBeCloseTo(1, digits);
        if (/\.off|strips/.test(name)) continue;
        expect(areaOfGroup(mesh, 9) / areaOfGroup(expected, 9), name).toBeCloseTo(1, digits);
      }
    });

    it('meshio reads the far field of any grid', () => {
      const counts = [
        [19, 5],
        [3, 3],
        [4, 7],
        [5, 9],
      ];
      const paths = counts.map((grid) => {
        const values = new Float64Array(grid[0] * grid[1]).map((_, i) => i);
        const directions = new Float64Array(3 * values.length).map((_, i) => Math.sin(i));
        return file(
          `${grid}.vtu`,
          farFieldToVtk({ directions, grid, pointData: [{ name: 'n', values }] }),
        );
      });
      const script = `import sys, meshio
for m in map(meshio.read, sys.argv[1:]): print(len(m.points), len(m.cells[0].data), int(m.point_data["n"].sum()))`;
      const lines = execFileSync(PYTHON, ['-c', script, ...paths], { encoding: 'utf8' })
        .trim()
        .split('\n');
      expect(lines).toEqual(
        counts.map(([a, b]) => `${a * b} ${(a - 1) * (b - 1)} ${(a * b * (a * b - 1)) / 2}`),
      );
    });
  },
);
