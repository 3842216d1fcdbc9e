import { checkInteger, describe, invalidArgument } from '@scatterwave/support';
import { MAX_DEGREE } from './patch.js';
import type { Group, Patch, Surface } from './types.js';

/**
 * A surface from patches, whose layout is checked; whether they close up is not. A group id that a
 * patch has and `groups` lacks is added without a name.
 */
export function createSurface(patches: readonly Patch[], groups: readonly Group[] = []): Surface {
  if (!Array.isArray(patches) || patches.length === 0) {
    throw invalidArgument(`patches is ${describe(patches)}; give an array of at least one patch.`);
  }
  const byId = new Map(groups.map((group) => [group.id, group]));
  if (byId.size !== groups.length) {
    throw invalidArgument(
      `The group ids are ${describe(groups.map((g) => g.id))}; give each once.`,
    );
  }
  patches.forEach((patch: Patch, index) => {
    checkPatch(patch, index);
    if (patch.group !== undefined && !byId.has(patch.group)) {
      byId.set(patch.group, { id: patch.group });
    }
  });
  return { patches: [...patches], groups: [...byId.values()] };
}

/**
 * All patches of `surfaces`, in order. Groups with the same id and name become one; a group whose id
 * is already taken under another name gets the next free id.
 */
export function mergeSurfaces(surfaces: readonly Surface[]): Surface {
  const ids = surfaces.flatMap((surface) => checkSurface(surface).groups.map(({ id }) => id));
  let freeId = ids.reduce((most, id) => Math.max(most, id), 0) + 1;
  const merged = new Map<string, Group>();
  const taken = new Set<number>();
  const patches = surfaces.flatMap((surface) => {
    const newIds = new Map<number | undefined, number>();
    for (const group of surface.groups) {
      const key = JSON.stringify([group.id, group.name]);
      const kept = merged.get(key) ?? { ...group, id: taken.has(group.id) ? freeId++ : group.id };
      merged.set(key, kept);
      taken.add(kept.id);
      if (kept.id !== group.id) newIds.set(group.id, kept.id);
    }
    return surface.patches.map((patch) =>
      newIds.has(patch.group) ? { ...patch, group: newIds.get(patch.group) } : patch,
    );
  });
  return createSurface(patches, [...merged.values()]);
}

/** A surface with one group for each named part, numbered from 1. */
export function surfaceOfParts(parts: Record<string, readonly Patch[]>): Surface {
  return createSurface(
    Object.values(parts).flatMap((part, k) => part.map((patch) => ({ ...patch, group: k + 1 }))),
    Object.keys(parts).map((name, k) => ({ id: k + 1, name })),
  );
}

export function checkSurface(surface: Surface): Surface {
  if (!Array.isArray(surface?.patches) || !Array.isArray(surface.groups)) {
    throw invalidArgument(
      `The surface is ${describe(surface)}; give { patches, groups }, as createSurface makes it.`,
    );
  }
  return surface;
}

export function patchesOf(shape: Surface | Patch): readonly Patch[] {
  return (shape as Patch)?.coefficients ? [shape as Patch] : checkSurface(shape as Surface).patches;
}

export function checkPatch(patch: Patch, index: number): void {
  const length =
    3 *
    (checkInteger("A patch's degreeU", patch?.degreeU, 1, MAX_DEGREE) + 1) *
    (checkInteger("A patch's degreeV", patch.degreeV, 1, MAX_DEGREE) + 1);
  const { coefficients } = patch;
  if (!ArrayBuffer.isView(coefficients) || coefficients.length !== length) {
    throw invalidArgument(
      `Patch ${index} has the coefficients ${describe(coefficients)}; give a Float64Array of ${length}.`,
    );
  }
  for (let k = 0; k < length; k++) {
    if (!Number.isFinite(coefficients[k])) {
      throw invalidArgument(
        `Patch ${index} has the coefficient ${coefficients[k]}; give finite ones.`,
      );
    }
  }
}
