import { evaluatePatch } from '@scatterwave/geometry-patches';
import { describe, expect, it } from 'vitest';
import { meshFromArrays, parseMesh, readMesh } from '../../src/index.js';
import { expectMeasures, refusal, repairsOf, scratchFolder, volumeFromOrigin } from '../helpers.js';
import { cube, moved, together, triangles, without } from '../solids.js';
import { asciiStl, linearElements, msh } from '../writers.js';

const file = scratchFolder();
const at = (axis, level) => (point) => point[axis] === level;

/** A Gmsh file in which face i has the physical groups `physicalsOf(i)`. */
function grouped(mesh, physicalsOf, names = {}) {
  const { elements } = linearElements(mesh);
  const tagged = elements.map((element, i) => ({ ...element, physicals: physicalsOf(i) }));
  return msh({ vertices: mesh.vertices, elements: tagged, names }, { version: 2.2 });
}

/** By the divergence theorem, the vector area of a surface is zero unless it has a gap. */
function leak({ patches }) {
  const sum = [0, 0, 0];
  for (const patch of patches) {
    const { normal, jacobian } = evaluatePatch(patch, 0, 0);
    for (const axis of [0, 1, 2]) sum[axis] += 4 * jacobian * normal[axis];
  }
  return Math.hypot(...sum);
}

/** A cone on a polygon of n corners, open at its base. */
function cone(n, tip, z = 0) {
  const angles = Array.from({ length: n }, (_, i) => (2 * Math.PI * i) / n);
  return {
    vertices: [...angles.map((a) => [Math.cos(a), Math.sin(a), z]), [0, 0, tip]],
    faces: angles.map((_, i) => [i, (i + 1) % n, n]),
  };
}

const advisedWeld = (action) => Number(/"weld: ([^"]+)"/.exec(refusal(action).message)[1]);

describe('several files', () => {
  const lower = without(cube(), at(2, 1));
  const upper = without(cube([0, 0, 1]), at(2, 1));

  it('close one another, and share the groups that have one name', async () => {
    const mesh = await readMesh([
      file(
        'case.msh',
        grouped(lower, (i) => [i === 0 ? 7 : 1], { 1: 'wall', 7: 'foot' }),
      ),
      file(
        'horn.msh',
        grouped(upper, (i) => [i === 0 ? 1 : 2], { 1: 'driver', 2: 'wall' }),
      ),
    ]);
    expectMeasures(mesh, { area: 10, volume: 2 });
    expect(mesh.surface.groups).toEqual([
      { id: 2, name: 'wall' },
      { id: 7, name: 'foot' },
      { id: 8, name: 'driver' },
    ]);
    expect(mesh.surface.patches.filter(({ group }) => group === 2)).toHaveLength(8);
  });

  it('keep apart groups that share only a number, and name a file that has none', async () => {
    const { surface } = await readMesh([
      file(
        'case.msh',
        grouped(lower, (i) => [i === 0 ? 3 : 1]),
      ),
      file(
        'horn.msh',
        grouped(upper, () => [1]),
      ),
      file('foot.stl', asciiStl(triangles(cube([5, 0, 0])))),
    ]);
    expect(surface.groups.map(({ id, name }) => name ?? id)).toEqual([
      3,
      'case:1',
      'horn:1',
      'foot',
    ]);
  });

  it('lose the wall between them to omit, whatever other groups it is in', async () => {
    const names = { 1: 'all', 2: 'interface' };
    const files = [
      file(
        'case.msh',
        grouped(cube(), (i) => (i === 1 ? [1, 2] : [1]), names),
      ),
      file(
        'horn.msh',
        grouped(cube([0, 0, 1]), (i) => (i === 0 ? [2] : [1]), names),
      ),
    ];
    await expect(readMesh(files)).rejects.toThrow(/non-manifold.*"omit"/);
    for (const omit of [['interface'], [2]])
      expectMeasures(await readMesh(files, { omit }), { area: 10, volume: 2 });
    await expect(readMesh(files, { omit: ['lid'] })).rejects.toThrow(
      /no group "lid" to omit. It has all \(1\), interface \(2\)/,
    );
  });
});

describe('weld', () => {
  it.each([3e-4, 0.004, 0.02])('as advised closes a crack of %f', (gap) => {
    const cracked = together(cone(8, 1, gap), cone(8, -1));
    const weld = advisedWeld(() => meshFromArrays(cracked));
    expect(weld / gap).toBeGreaterThan(1);
    expect(weld / gap).toBeLessThan(2.7);
    const mesh = meshFromArrays({ ...cracked, weld });
    expect(leak(mesh.surface)).toBeLessThan(1e-14);
    expect(mesh.volume).toBeCloseTo((4 * Math.SQRT2) / 3, 12);
  });

  it('leaves no gap between rims that divide one circle differently', () => {
    const tilted = moved(together(cone(24, 1), cone(17, -1)), ([x, y, z]) => [x, y, z + 0.1 * x]);
    const mesh = meshFromArrays({ ...tilted, weld: advisedWeld(() => meshFromArrays(tilted)) });
    expect(leak(mesh.surface)).toBeLessThan(1e-13);
    expect(repairsOf(mesh)['unmatched-edges']).toBeUndefined();
    expect(mesh.volume / ((2 * Math.PI) / 3)).toBeCloseTo(0.98, 1);
  });

  it('keeps details that are finer than itself', () => {
    const cracked = together(cone(200, 1, 1e-3), cone(200, -1), cube([3, 0, 0], 0.01));
    expect(meshFromArrays({ ...cracked, weld: 0.1 }).elements).toBe(406);
  });

  it('bends curved faces to meet one another and the planes', () => {
    // Two nine-node quadrilaterals make a pillow, and one a blister on the ground.
    const grid = [
      [-1, -1],
      [1, -1],
      [1, 1],
      [-1, 1],
      [0, -1.2],
      [1.2, 0],
      [0, 1.2],
      [-1.2, 0],
    ];
    const side = (z, top) => [...grid.map(([x, y], k) => [x, y, k < 4 ? z : 1.5 * z]), [0, 0, top]];
    const quad9 = (first) => ({ type: 10, nodes: grid.concat([0]).map((_, k) => first + k) });
    const read = (vertices, options) => {
      const elements = vertices.length > 9 ? [quad9(0), quad9(9)] : [quad9(0)];
      return parseMesh(msh({ vertices, elements }, { version: 2.2 }), {
        format: 'msh',
        ...options,
      });
    };
    const rim = (patch) => evaluatePatch(patch, 0.37, 1).point[2];
    const blister = read(side(0.002, 1), { plane: {}, weld: 0.005 });
    expect(Math.abs(rim(blister.surface.patches[0]))).toBeLessThan(1e-15);
    expect(volumeFromOrigin(blister.surface)).toBeGreaterThan(1);
    const pillow = read([...side(0.002, 1), ...side(-0.002, -1)], { weld: 0.01 });
    for (const patch of pillow.surface.patches) expect(Math.abs(rim(patch))).toBeLessThan(1e-15);
  });
});
