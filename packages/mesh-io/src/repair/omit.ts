import { describe } from '@scatterwave/support';
import { refuseArgument } from '../errors.js';
import { firstWithSameCorners, NO_GROUP, type RawMesh, withoutFaces } from '../faces.js';
import { setsInUse } from './group-sets.js';

const MOST_LISTED = 20;

/** The mesh without the faces of some groups, whatever other groups they are in. A name goes before a number. */
export function omitGroups(
  raw: RawMesh,
  keys: readonly (string | number)[],
  name: string,
): RawMesh {
  if (keys.length === 0) return raw;
  const { faces, groupNames } = raw;
  const ids = [...new Set(faces.groups)].filter((id) => id !== NO_GROUP).sort((a, b) => a - b);
  const omitted = new Set(
    keys.flatMap((key) => {
      const meanings = [
        ids.filter((id) => groupNames?.get(id) === String(key)),
        ids.filter((id) => id === Number(key)),
        setsInUse(raw, new Set(ids)).find((set) => set.name === key)?.ids ?? [],
      ];
      const meant = meanings.find((found) => found.length > 0);
      if (meant) return meant;
      const labels = ids
        .slice(0, MOST_LISTED)
        .map((id) => (groupNames?.get(id) ? `${groupNames.get(id)} (${id})` : id));
      return refuseArgument(
        `${name} has no group ${describe(key)} to omit. It has ${labels.join(', ') || 'no groups'}${ids.length > MOST_LISTED ? ', …' : '.'}`,
      );
    }),
  );
  const first = firstWithSameCorners(faces.corners);
  const isOmitted = new Uint8Array(first.length);
  faces.groups.forEach((id, face) => {
    if (omitted.has(id)) isOmitted[first[face]] = 1;
  });
  const dropped = Uint8Array.from(first, (original, face) =>
    Number(
      omitted.has(faces.groups[face]) ||
        (isOmitted[original] && faces.curved.get(face) === faces.curved.get(original)),
    ),
  );
  if (!dropped.includes(0)) refuseArgument(`omit leaves nothing of ${name}. Omit fewer groups.`);
  return { ...raw, faces: withoutFaces(faces, dropped) };
}
