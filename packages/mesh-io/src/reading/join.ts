// Several files as one mesh.
import { parse } from 'node:path';
import type { Patch } from '@scatterwave/geometry-patches';
import { appendTo } from '../collections.js';
import { MeshError } from '../errors.js';
import { NO_GROUP, type RawMesh } from '../faces.js';
import { limits } from '../limits.js';

export interface MeshPart {
  readonly path: string;
  readonly raw: RawMesh;
  /** Takes the file's coordinates to the common unit. */
  readonly scale: number;
}

/**
 * Groups of one name become one. A number stays with its group unless two files give it to
 * different ones: then each gets a new number, and one with no name is called `file:number`.
 * The faces of a file that has no groups are named after the file.
 */
function joinGroups(parts: readonly MeshPart[]) {
  const stems = parts.map(({ path }) => parse(path).name);
  const claims = parts.flatMap(({ raw }, part) => {
    const stem = stems.indexOf(stems[part]) === part ? stems[part] : `${stems[part]}-${part + 1}`;
    const ids = [...new Set(raw.faces.groups)].sort((a, b) => a - b);
    return ids
      .filter((id) => id !== NO_GROUP || ids.length === 1)
      .map((id) => {
        const name = id === NO_GROUP ? stem : raw.groupNames?.get(id);
        return { part, id, isNamed: Boolean(name), name: name || `${stem}:${id}` };
      });
  });
  const claimants = new Map<number, string[]>();
  for (const { id, name } of claims) appendTo(claimants, id, name);
  const idOf = new Map<string, number>();
  const groupNames = new Map<number, string>();
  for (const { id, name, isNamed } of claims) {
    if (id === NO_GROUP || idOf.has(name) || new Set(claimants.get(id)).size > 1) continue;
    idOf.set(name, id);
    if (isNamed) groupNames.set(id, name);
  }
  let last = claims.reduce((most, { id }) => Math.max(most, id), 0);
  const newIds = parts.map(() => new Map<number, number>());
  for (const { part, id, name } of claims) {
    if (!idOf.has(name)) {
      idOf.set(name, ++last);
      groupNames.set(last, name);
    }
    newIds[part].set(id, idOf.get(name) ?? NO_GROUP);
  }
  return { newIds, groupNames };
}

export function joinFiles(parts: readonly MeshPart[], name: string): RawMesh {
  if (parts.length === 1) return parts[0].raw;
  const raws = parts.map(({ raw }) => raw);
  const count = raws.reduce((sum, { faces }) => sum + faces.groups.length, 0);
  if (count > limits.faces) {
    const message = `${name} has more than the limit of ${limits.faces} faces. Use coarser meshes.`;
    throw new MeshError('TOO_LARGE', message);
  }
  const { newIds, groupNames } = joinGroups(parts);
  const vertices = new Float64Array(raws.reduce((sum, raw) => sum + raw.faces.vertices.length, 0));
  const corners = new Uint32Array(4 * count);
  const groups = new Int32Array(count);
  const curved = new Map<number, Patch>();
  let [firstVertex, firstFace] = [0, 0];
  parts.forEach(({ raw: { faces }, scale }, part) => {
    const resized = (values: Float64Array) => values.map((value) => scale * value);
    vertices.set(resized(faces.vertices), 3 * firstVertex);
    corners.set(
      faces.corners.map((vertex) => firstVertex + vertex),
      4 * firstFace,
    );
    groups.set(
      faces.groups.map((id) => newIds[part].get(id) ?? NO_GROUP),
      firstFace,
    );
    for (const [face, patch] of faces.curved)
      curved.set(firstFace + face, { ...patch, coefficients: resized(patch.coefficients) });
    firstVertex += faces.vertices.length / 3;
    firstFace += faces.groups.length;
  });
  return {
    faces: { vertices, corners, groups, curved },
    groupNames,
    groupSets: raws.flatMap(({ groupSets = [] }, part) =>
      groupSets.map((set) => ({
        ...set,
        ids: set.ids.flatMap((id) => newIds[part].get(id) ?? []),
      })),
    ),
    repairs: raws.flatMap((raw) => raw.repairs ?? []),
    separateFaces: true,
    roughSeams: raws.some((raw) => raw.roughSeams),
    boundsVolume: raws.every((raw) => raw.boundsVolume),
    unoriented: raws.some((raw) => raw.unoriented),
    whyOpen: raws.find((raw) => raw.whyOpen)?.whyOpen,
  };
}
