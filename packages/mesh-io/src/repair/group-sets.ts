import type { RawMesh } from '../faces.js';
import type { GroupSet } from '../types.js';

/** One set for each name, with only the groups that have faces. */
export function setsInUse({ groupSets = [] }: RawMesh, inUse: ReadonlySet<number>): GroupSet[] {
  const members = new Map<string, Set<number>>();
  for (const { name, ids } of groupSets) {
    for (const id of ids)
      if (inUse.has(id)) members.set(name, (members.get(name) ?? new Set()).add(id));
  }
  return [...members].map(([name, ids]) => ({ name, ids: [...ids] }));
}
