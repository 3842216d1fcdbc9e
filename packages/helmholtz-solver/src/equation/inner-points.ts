// The equation at a point inside a body holds for any row, so nodes that lie close together share one.

import type { Grid } from '@scatterwave/rp-quadrature';
import { forEachSliced } from '@scatterwave/support';
import type { InnerPointRule } from '../formulations/body-formulation.js';
import type { ElementMesh } from '../mesh/element.js';
import type { InnerPoints } from '../potentials/rows.js';
import type { Interface } from '../problem/interface.js';
import type { TunedModel } from './model.js';

/** Cubes along each axis before their numbers repeat, so that a number fits a double with its facing. */
const CUBES = 2 ** 16;

type Rules = ReadonlyMap<Interface, InnerPointRule | undefined>;

/** Which of the six faces of a cube a normal points at. */
function facingOf(normals: Float64Array, at: number): number {
  let axis = 0;
  for (let i = 1; i < 3; i++)
    if (Math.abs(normals[at + i]) > Math.abs(normals[at + axis])) axis = i;
  return 2 * axis + (normals[at + axis] < 0 ? 1 : 0);
}

/** Numbers the groups of nodes that are on one body, in one cube and face one way. */
function groupNodes(mesh: ElementMesh, { points, normals, offsets, size }: Grid, rules: Rules) {
  const groups = new Uint32Array(size);
  let [known, count] = [new Map<number, number>(), 0];
  let body: Interface | undefined;
  mesh.forEach(({ root: { iface } }, element) => {
    const side = rules.get(iface)?.spacing ?? Infinity;
    if (iface !== body) [known, body] = [new Map(), iface];
    for (let node = offsets[element]; node < offsets[element + 1]; node++) {
      let key = facingOf(normals, 3 * node);
      for (let axis = 0; axis < 3; axis++) {
        const cube = Math.floor((points[3 * node + axis] - iface.center[axis]) / side);
        key = key * CUBES + (cube & (CUBES - 1));
      }
      const group = known.get(key) ?? count;
      if (group === count) known.set(key, count++);
      groups[node] = group;
    }
  });
  return { groups, count };
}

/** For each node, the one of its group that is closest to the group's centre of area. */
function chooseOwners(mesh: ElementMesh, grid: Grid, rules: Rules): Uint32Array {
  const { points, weights, size } = grid;
  const { groups, count } = groupNodes(mesh, grid, rules);
  const moments = new Float64Array(4 * count);
  for (let node = 0; node < size; node++) {
    const at = 4 * groups[node];
    for (let axis = 0; axis < 3; axis++)
      moments[at + axis] += weights[node] * points[3 * node + axis];
    moments[at + 3] += weights[node];
  }
  const closest = new Uint32Array(count);
  const squares = new Float64Array(count).fill(Infinity);
  for (let node = 0; node < size; node++) {
    const group = groups[node];
    let square = 0;
    for (let axis = 0; axis < 3; axis++)
      square += (points[3 * node + axis] - moments[4 * group + axis] / moments[4 * group + 3]) ** 2;
    if (square >= squares[group]) continue;
    squares[group] = square;
    closest[group] = node;
  }
  for (let node = 0; node < size; node++) groups[node] = closest[groups[node]];
  return groups;
}

/** The inner points that the formulations ask for, if any has weight. `assumeThick` casts no rays. */
export async function placeInnerPoints(
  { formulationOf, kernel, problem }: TunedModel,
  mesh: ElementMesh,
  grid: Grid,
  { signal, assumeThick }: { readonly signal?: AbortSignal; readonly assumeThick?: boolean },
): Promise<InnerPoints | undefined> {
  const rules = new Map(
    problem.interfaces
      .filter(({ region }) => region === kernel.region.index)
      .map((iface) => [iface, formulationOf(iface).innerPoints(kernel, assumeThick)]),
  );
  if (![...rules.values()].some(Boolean)) return undefined;
  const owners = chooseOwners(mesh, grid, rules);
  const points = grid.points.slice();
  const factors = new Float64Array(2 * grid.size);
  await forEachSliced(mesh.length, signal, (element) => {
    const place = rules.get(mesh[element].root.iface)?.place;
    for (let node = grid.offsets[element]; place && node < grid.offsets[element + 1]; node++) {
      if (owners[node] !== node) continue;
      const { depth, factor } = place(grid, node);
      factors[2 * node] = factor.re;
      factors[2 * node + 1] = factor.im;
      for (let i = 3 * node; i < 3 * node + 3; i++) points[i] -= depth * grid.normals[i];
    }
  });
  for (let node = 0; node < grid.size; node++) {
    for (let i = 0; i < 3; i++) points[3 * node + i] = points[3 * owners[node] + i];
    for (let i = 0; i < 2; i++) factors[2 * node + i] = factors[2 * owners[node] + i];
  }
  return { points, factors, owners };
}
