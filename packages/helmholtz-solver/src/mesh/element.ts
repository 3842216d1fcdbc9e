import { type Interval, type Patch, subPatch } from '@scatterwave/geometry-patches';
import type { Condition } from '../problem/condition.js';
import { facing } from '../problem/facing.js';
import type { Interface } from '../problem/interface.js';
import type { Problem } from '../problem/problem.js';

/** The share of the tolerance by which an element may stray from its root. */
const GEOMETRY_SHARE = 1e-3;
/** The most by which it may stray at any tolerance. */
const LOOSEST_GEOMETRY = 1e-9;
/** A whole root whose two degrees sum to no more is used as it is. */
const CHEAP_DEGREES = 8;

/** A pair of anything, for the directions u and v. */
export type PerAxis<T> = readonly [u: T, v: T];
export const AXES = [0, 1] as const;
export const WHOLE: Interval = [-1, 1];

/** A patch as the user gave it, with what the solver knows about it. */
export interface Root {
  readonly patch: Patch;
  readonly iface: Interface;
  readonly condition: Condition;
  /**
   * At the low and the high end of each direction, the angle in radians through which the normal
   * turns. A change of boundary condition counts as the crease that is equally singular.
   */
  readonly creases: PerAxis<Interval>;
  /** In the first copy of an unfolded problem: this root and its images, in the order of `imagesOf`. */
  readonly copies?: readonly Root[];
  /** On the outer side of a fluid body: the same patch as its inner side has it. */
  back?: Root;
}

/** A rectangle of a root's parameters, with a tensor grid of nodes on it. */
export interface Element {
  readonly root: Root;
  readonly range: PerAxis<Interval>;
  readonly order: PerAxis<number>;
  /** That rectangle as a patch of its own. */
  readonly patch: Patch;
}

export type ElementMesh = readonly Element[];

/** How far, relative to its size, an element may stray from its root. A lower degree is faster. */
export const geometryTolerance = (tolerance: number): number =>
  Math.min(GEOMETRY_SHARE * tolerance, LOOSEST_GEOMETRY);

export function patchOver(root: Root, [u, v]: PerAxis<Interval>, tolerance: number): Patch {
  const isWhole = u[0] === -1 && u[1] === 1 && v[0] === -1 && v[1] === 1;
  if (isWhole && root.patch.degreeU + root.patch.degreeV <= CHEAP_DEGREES) return root.patch;
  const piece = subPatch(root.patch, { u, v, tolerance: geometryTolerance(tolerance) });
  return facing(piece, root.iface.region);
}

export function unknownsOf(mesh: ElementMesh): number {
  return mesh.reduce((sum, { order }) => sum + order[0] * order[1], 0);
}

export function elementsByRoot(mesh: ElementMesh): Map<Root, Element[]> {
  const byRoot = new Map<Root, Element[]>();
  for (const element of mesh) {
    if (!byRoot.get(element.root)?.push(element)) byRoot.set(element.root, [element]);
  }
  return byRoot;
}

/** The crease angles at the two ends of an element in one direction; 0 away from its root's sides. */
export function creasesOf({ root, range }: Pick<Element, 'root' | 'range'>, axis: 0 | 1): Interval {
  const angles = root.creases[axis];
  return [range[axis][0] === -1 ? angles[0] : 0, range[axis][1] === 1 ? angles[1] : 0];
}

/** Cuts an interval at ascending fractions of its length. */
export function cut([low, high]: Interval, fractions: readonly number[]): Interval[] {
  const ends = [low, ...fractions.map((fraction) => low + fraction * (high - low)), high];
  return ends.slice(1).map((end, i) => [ends[i], end]);
}

export function evenFractions(pieces: number): number[] {
  return Array.from({ length: pieces - 1 }, (_, i) => (i + 1) / pieces);
}

/** The same elements at other orders. */
export function withOrders(mesh: ElementMesh, change: (order: number) => number): ElementMesh {
  return mesh.map((element) => ({
    ...element,
    order: [change(element.order[0]), change(element.order[1])],
  }));
}

/** A part of an element's range in one direction, and the order there. */
export interface Strip {
  readonly range: Interval;
  readonly order: number;
}

/** The elements where the strips in u cross those in v. */
export function splitElement(
  element: Element,
  [inU, inV]: PerAxis<readonly Strip[]>,
  tolerance: number,
): Element[] {
  const { root } = element;
  const isWhole = inU.length === 1 && inV.length === 1;
  return inV.flatMap((v) =>
    inU.map((u): Element => {
      const range = [u.range, v.range] as const;
      const patch = isWhole ? element.patch : patchOver(root, range, tolerance);
      return { root, range, order: [u.order, v.order], patch };
    }),
  );
}

/** For each element, the position of its body among the problem's. */
export function bodyIndices(mesh: ElementMesh, { interfaces }: Problem): Uint32Array {
  const positions = new Map(interfaces.map((iface, i) => [iface, i]));
  return Uint32Array.from(mesh, ({ root }) => positions.get(root.iface) ?? 0);
}
