// The mesh of an unfolded problem is that of one side, followed by each of its mirror images.

import type { Interval } from '@scatterwave/geometry-patches';
import { withImages } from '../problem/contact.js';
import type { Interface } from '../problem/interface.js';
import { isReversed } from '../problem/mirrors.js';
import type { Problem } from '../problem/problem.js';
import { twinsOf } from '../problem/symmetry.js';
import type { Element, ElementMesh, Root } from './element.js';

/** The roots of a problem, from those of the problem for `even` sound. */
export function copyRoots(
  roots: readonly Root[],
  even: Problem,
  problem: Problem,
): readonly Root[] {
  if (problem === even) return roots;
  const { unfolded } = problem;
  const twinsByBody = new Map<Interface, Interface[]>();
  let first = 0;
  for (const iface of even.interfaces) {
    const { twins, count } = twinsOf(iface, unfolded);
    twinsByBody.set(
      iface,
      twins.map((twin) => problem.interfaces[first + twin]),
    );
    first += count;
  }
  const patches = withImages(
    roots.map(({ patch }) => patch),
    unfolded,
  );
  const families = roots.map(({ iface, condition, creases }, i) => {
    const [[low, high], inV] = creases;
    const copies: Root[] = [];
    for (const [copy, twin] of (twinsByBody.get(iface) ?? []).entries()) {
      copies.push({
        ...{ patch: patches[copy * roots.length + i], iface: twin, condition },
        creases: isReversed(copy) ? [[high, low], inV] : creases,
        copies: copy === 0 ? copies : undefined,
      });
    }
    return copies;
  });
  return patches.map((_, i) => families[i % roots.length][Math.floor(i / roots.length)]);
}

/** The entries of a list of roots, of elements or of their indicators that belong to the first copy. */
export const firstCopy = <T>(list: readonly T[], { unfolded }: Problem): readonly T[] =>
  unfolded.length === 0 ? list : list.slice(0, list.length / 2 ** unfolded.length);

/** The whole mesh, from its first copy. */
export function copyMesh(first: ElementMesh, { unfolded }: Problem): ElementMesh {
  if (unfolded.length === 0) return first;
  const patches = withImages(
    first.map(({ patch }) => patch),
    unfolded,
  );
  return patches.map((patch, i): Element => {
    const copy = Math.floor(i / first.length);
    const { root, range, order } = first[i % first.length];
    const inU: Interval = isReversed(copy) ? [-range[0][1], -range[0][0]] : range[0];
    return { root: root.copies?.[copy] ?? root, range: [inU, range[1]], order, patch };
  });
}
