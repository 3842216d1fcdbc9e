// Sound is the sum of parts that are even or odd in each plane of symmetry. Where an excitation has
// only one of the two, the plane is a mirror like the ground. Where it has both, the model is unfolded,
// and `potentials/parts.ts` takes the two apart in each product.

import { isZero } from '../support/complex.js';
import { withImages } from './contact.js';
import { type Excitation, type IncidentField, isCustom } from './incident.js';
import { createInterface, type Interface } from './interface.js';
import { isSymmetry, type Mirror } from './mirrors.js';
import type { Problem } from './problem.js';
import type { Walls } from './walls.js';

/** 1 for even, -1 for odd, and 0 for sound that has both parts. */
export type Parity = 1 | -1 | 0;

/** Relative to a direction, a position or an amplitude: the rounding of cos 90°, with room. */
const SAME = 1e-14;

function parityOfSources(
  positions: readonly number[],
  amplitudes: readonly number[],
  axis: number,
) {
  const size = positions.reduce((most, x) => Math.max(most, Math.abs(x)), 0) || 1;
  const keyOf = (i: number, side: number) =>
    [0, 1, 2]
      .map((j) => Math.round(((j === axis ? side : 1) * positions[3 * i + j]) / (SAME * size)) + 0)
      .join();
  const strengths = new Map<string, [number, number]>();
  const sources = Array.from({ length: positions.length / 3 }, (_, i) => i);
  for (const i of sources) {
    const [re, im] = strengths.get(keyOf(i, 1)) ?? [0, 0];
    strengths.set(keyOf(i, 1), [re + amplitudes[2 * i], im + amplitudes[2 * i + 1]]);
  }
  const holds = (sign: number) =>
    sources.every((i) => {
      const [own, image] = [1, -1].map((side) => strengths.get(keyOf(i, side)) ?? [0, 0]);
      const miss = Math.hypot(own[0] - sign * image[0], own[1] - sign * image[1]);
      return miss <= SAME * Math.hypot(...own);
    });
  return ([1, -1] as const).find(holds) ?? 0;
}

/** Nothing for a field that is zero. */
function parityOfField(field: IncidentField | undefined, { normal }: Mirror): Parity | undefined {
  if (!field) return undefined;
  if (isCustom(field)) return 0;
  const axis = normal.indexOf(1);
  if (field.kind === 'point-sources')
    return parityOfSources(field.positions, field.amplitudes, axis);
  if (isZero(field.amplitude)) return undefined;
  return Math.abs(field.direction[axis]) <= SAME ? 1 : 0;
}

export const hasMovingWalls = ({ interfaces }: Problem): boolean =>
  interfaces.some(({ conditions }) => conditions.some(({ velocity }) => velocity));

/** For each plane of symmetry, the parity that all the excitations share. Moving walls are even. */
export function paritiesOf(problem: Problem, excitations: readonly Excitation[]): Parity[] {
  return problem.exterior.mirrors.filter(isSymmetry).map((mirror) => {
    const found = new Set(excitations.map(({ incident }) => parityOfField(incident, mirror)));
    if (excitations.some(({ vibrates }) => vibrates) && hasMovingWalls(problem)) found.add(1);
    found.delete(undefined);
    return found.size > 1 ? 0 : ([...found][0] ?? 1);
  });
}

/** Which images of a body are separate bodies, for each of its copies in some planes. `count` is how many there are. */
export function twinsOf({ joins }: Pick<Interface, 'joins'>, planes: readonly Mirror[]) {
  let twins = [0];
  let count = 1;
  for (const plane of planes) {
    const step = joins.some(({ axis }) => axis === plane.axis) ? 0 : count;
    twins = [...twins, ...twins.map((twin) => twin + step)];
    count += step;
  }
  return { twins, count };
}

/** Walls that meet their image become one with it. Others get a twin. */
function unfoldWalls(iface: Interface, planes: readonly Mirror[]): Walls[] {
  const {
    name,
    body,
    groups,
    swappedGroups,
    isFlush,
    isRoom,
    region,
    behind,
    patches,
    conditions,
  } = iface;
  const images = withImages(patches, planes);
  const { twins, count } = twinsOf(iface, planes);
  return Array.from({ length: count }, (_, twin) => ({
    ...{ name, body, groups, swappedGroups, isFlush, isRoom, region, behind },
    patches: images.filter((_, i) => twins[Math.floor(i / patches.length)] === twin),
    conditions: twins.flatMap((own) => (own === twin ? conditions : [])),
  }));
}

/** The problem for sound of these parities, from that for even sound. Twins follow one another. */
export function problemFor(even: Problem, parities: readonly Parity[]): Problem {
  if (parities.every((parity) => parity === 1)) return even;
  const { mirrors } = even.exterior;
  const symmetry = mirrors.filter(isSymmetry);
  const signOf = (mirror: Mirror) => parities[symmetry.indexOf(mirror)] ?? mirror.sign;
  const exterior = {
    ...even.exterior,
    mirrors: mirrors.flatMap((mirror) => {
      const sign = signOf(mirror);
      return sign === 0 ? [] : [{ ...mirror, sign }];
    }),
  };
  const unfolded = symmetry.filter((mirror) => signOf(mirror) === 0);
  const regions = even.regions.map((own, i) =>
    i === 0 ? exterior : { ...own, mirrors: exterior.mirrors },
  );
  const interfaces = even.interfaces
    .flatMap((iface) => unfoldWalls(iface, unfolded))
    .map((walls) => createInterface(walls, regions));
  return { ...even, exterior, regions, interfaces, unfolded };
}

/** The whole model, with no plane of symmetry. */
export const wholeProblem = (even: Problem): Problem =>
  problemFor(
    even,
    even.exterior.mirrors.filter(isSymmetry).map(() => 0),
  );
