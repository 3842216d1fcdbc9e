// A mesh is made for its originals only. They are followed by the inner sides of those on fluid bodies,
// and in an unfolded problem all that is followed by each of its mirror images.

import { withImages } from '../problem/contact.js';
import { otherSide } from '../problem/facing.js';
import type { Interface } from '../problem/interface.js';
import { isReversed } from '../problem/mirrors.js';
import { isBack } from '../problem/nesting.js';
import type { Problem } from '../problem/problem.js';
import { twinsOf } from '../problem/symmetry.js';
import { rootsOf } from './creases.js';
import type { Element, ElementMesh, Root } from './element.js';

const isFront = ({ iface }: Root) => iface.behind !== undefined && !isBack(iface);

/** The roots of a problem that is not unfolded. */
export function withBackRoots({ interfaces }: Problem): Root[] {
  const originals = interfaces.filter((iface) => !isBack(iface)).flatMap(rootsOf);
  const fronts = originals.filter(isFront);
  const backs = interfaces
    .filter(isBack)
    .flatMap((iface) => iface.patches.map((patch) => ({ iface, patch })))
    .map((own, i): Root => {
      const {
        condition,
        creases: [[low, high], inV],
      } = fronts[i];
      return { ...own, condition, creases: [[high, low], inV] };
    });
  return [...originals, ...backs];
}

/** The positions of the outer and of the inner sides in a list, which pair off in their order. */
export function sidesOf(roots: readonly Root[]): { fronts: number[]; backs: number[] } {
  const [fronts, backs]: number[][] = [[], []];
  for (const [i, root] of roots.entries())
    if (root.iface.behind !== undefined) (isFront(root) ? fronts : backs).push(i);
  return { fronts, backs };
}

/** Tells each outer side its `back`. */
export function pairSides(roots: readonly Root[]): readonly Root[] {
  const { fronts, backs } = sidesOf(roots);
  for (const [i, front] of fronts.entries()) roots[front].back = roots[backs[i]];
  return roots;
}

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

/** The roots that are neither inner sides nor images. */
export const originalRoots = (roots: readonly Root[], { unfolded }: Problem): readonly Root[] =>
  roots.slice(0, roots.length / 2 ** unfolded.length).filter(({ iface }) => !isBack(iface));

export function originalsOf(mesh: ElementMesh, problem: Problem): ElementMesh {
  return mesh.slice(
    0,
    originalRoots(
      mesh.map(({ root }) => root),
      problem,
    ).length,
  );
}

/** For each element of a mesh, the position of its original. */
export function originalIndices(mesh: ElementMesh, { unfolded }: Problem): Uint32Array {
  const count = mesh.length / 2 ** unfolded.length;
  const indices = new Uint32Array(count).map((_, i) => i);
  const { fronts, backs } = sidesOf(mesh.slice(0, count).map(({ root }) => root));
  for (const [i, back] of backs.entries()) indices[back] = fronts[i];
  return new Uint32Array(mesh.length).map((_, i) => indices[i % count]);
}

const reversed = ([[low, high], inV]: Element['range']): Element['range'] => [[-high, -low], inV];

/** The whole mesh, from its originals. */
export function copyMesh(originals: ElementMesh, { unfolded }: Problem): ElementMesh {
  const backs = originals.flatMap(({ root: { back }, range, order, patch }): Element[] =>
    back
      ? [{ root: back, range: reversed(range), order, patch: otherSide(patch, back.iface.region) }]
      : [],
  );
  const first = backs.length > 0 ? [...originals, ...backs] : originals;
  if (unfolded.length === 0) return first;
  return withImages(
    first.map(({ patch }) => patch),
    unfolded,
  ).map((patch, i): Element => {
    const copy = Math.floor(i / first.length);
    const { root, range, order } = first[i % first.length];
    return {
      root: root.copies?.[copy] ?? root,
      range: isReversed(copy) ? reversed(range) : range,
      order,
      patch,
    };
  });
}
