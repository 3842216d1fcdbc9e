// The pressure, the flow and the power of each group of the surface.

import type { Element, ElementMesh } from '../mesh/element.js';
import { groupOfImage } from '../problem/group-images.js';
import type { Interface } from '../problem/interface.js';
import { imagesOf, type Mirror } from '../problem/mirrors.js';
import type { Problem } from '../problem/problem.js';
import { type Complex, complex } from '../support/complex.js';
import { fail } from '../support/errors.js';
import type { TaskOptions } from '../support/task.js';
import { type Grouping, type GroupName, isShown, type ScatteredField } from './outcome.js';
import { writeSoftVelocity } from './soft-velocity.js';
import { wallField } from './wall.js';

/** What one group of the whole model sees. */
export interface GroupResult extends GroupName {
  /** In m². */
  readonly area: number;
  /** The mean of the total pressure, in Pa. */
  readonly pressure: Complex;
  /** In m³/s, into the fluid. On a wholly soft body it is good to a few percent. */
  readonly volumeVelocity: Complex;
  /** In W, into the fluid: negative where the wall absorbs. */
  readonly power: number;
}

/** A patch of an interface, as it is after some reflections. */
interface Member {
  readonly iface: Interface;
  readonly id?: number;
  readonly reflections: readonly Mirror[];
}

/** Ordered by body and number, with a body's faces that are in no group first. The mouth of a recess is left out. */
export function groupingOf(members: readonly Member[]): Grouping {
  const byKey = new Map<string, GroupName>();
  const own = members.map(({ iface, id: given, reflections }) => {
    if (iface.isFlush && iface.behind !== undefined) return undefined;
    const [body, id] = [iface.body, groupOfImage(iface, given, reflections)];
    const group = byKey.get(`${body} ${id}`) ?? {
      body,
      id,
      name: iface.groups.find((one) => one.id === id)?.name,
    };
    byKey.set(`${body} ${id}`, group);
    return group;
  });
  const list = [...byKey.values()].sort(
    (a, b) => a.body - b.body || (a.id ?? -Infinity) - (b.id ?? -Infinity),
  );
  const places = new Map(list.map((group, i) => [group, i]));
  return { list, ofPatch: Uint32Array.from(own, (group) => (group && places.get(group)) ?? 0) };
}

const groupings = new WeakMap<ElementMesh, Grouping>();

export function meshGrouping(mesh: ElementMesh, { unfolded }: Problem): Grouping {
  const images = imagesOf(unfolded);
  const member = ({ root: { iface, patch } }: Element, i: number): Member => {
    const { reflections } = images[Math.floor((i * images.length) / mesh.length)];
    return { iface, id: patch.group, reflections };
  };
  const grouping = groupings.get(mesh) ?? groupingOf(mesh.map(member));
  groupings.set(mesh, grouping);
  return grouping;
}

export const NO_GROUPS = 'This solution was saved without its groups. Solve again.';

/** For each group, the integral of `width` numbers a node. */
export function integralsOver(solved: ScatteredField, values: Float64Array, width: number) {
  const { grid, groups } = solved;
  if (!groups) throw fail('INVALID_DATA', NO_GROUPS);
  const sums = new Float64Array(width * groups.list.length);
  groups.ofPatch.forEach((group, patch) => {
    if (!isShown(solved, patch)) return;
    for (let node = grid.offsets[patch]; node < grid.offsets[patch + 1]; node++)
      for (let i = 0; i < width; i++)
        sums[width * group + i] += grid.weights[node] * values[width * node + i];
  });
  return sums;
}

export const groupAreas = (solved: ScatteredField): Float64Array =>
  integralsOver(solved, new Float64Array(solved.grid.size).fill(1), 1);

export async function groupResults(
  solved: ScatteredField,
  task: TaskOptions,
): Promise<GroupResult[]> {
  const { grid, bodies, bodyOfPatch, groups } = solved;
  const areas = groupAreas(solved);
  const { pressure: u, velocity: v } = wallField(solved);
  const soft: number[] = [];
  bodyOfPatch.forEach((body, patch) => {
    if (bodies[body].writeWall) return;
    for (let node = grid.offsets[patch]; node < grid.offsets[patch + 1]; node++) soft.push(node);
  });
  if (soft.length > 0) await writeSoftVelocity(solved, grid, soft, v, task);
  const intensity = grid.weights.map(
    (_, i) => (u[2 * i] * v[2 * i] + u[2 * i + 1] * v[2 * i + 1]) / 2,
  );
  const [forces, flows] = [u, v].map((values) => integralsOver(solved, values, 2));
  const powers = integralsOver(solved, intensity, 1);
  return (groups?.list ?? []).map((group, i) => ({
    ...group,
    area: areas[i],
    pressure: complex(forces[2 * i] / areas[i], forces[2 * i + 1] / areas[i]),
    volumeVelocity: complex(flows[2 * i], flows[2 * i + 1]),
    power: powers[i],
  }));
}
