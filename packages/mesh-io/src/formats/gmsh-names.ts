import { counted, describe } from '@scatterwave/support';
import type { RawMesh } from '../faces.js';

const MOST_LISTED = 5;

/**
 * The names of the physical surfaces that have faces, and a note on the others. Physical and
 * geometrical surfaces are numbered apart, so a name left over would land on unrelated faces.
 * `members` has the physical tags of each part of the surface.
 */
export function physicalNames(
  declared: ReadonlyMap<number, string>,
  members: Iterable<{ readonly physicals: readonly number[] }>,
  isFormat2 = false,
): Pick<RawMesh, 'groupNames' | 'repairs'> {
  const inUse = new Set([...members].flatMap(({ physicals }) => physicals));
  const groupNames = new Map([...declared].filter(([tag]) => inUse.has(tag)));
  const empty = [...declared].filter(([tag]) => !inUse.has(tag));
  if (empty.length === 0) return { groupNames };

  const listed = empty.slice(0, MOST_LISTED).map(([, name]) => describe(name));
  if (empty.length > MOST_LISTED) listed.push('…');
  const event = `Left out ${counted(empty.length, 'physical surface')} with no faces: ${listed.join(', ')}.`;
  const cause =
    isFormat2 && inUse.size === 0
      ? 'In format 2.2, -save_all (Mesh.SaveAll) keeps the names and drops their faces; save without it, or in format 4.1.'
      : 'Check in Gmsh that each lists surfaces that exist.';
  const numbers =
    inUse.size === 0 ? ' Group numbers here are those of the geometrical surfaces.' : '';
  const message = `${event} ${cause}${numbers}`;
  return { groupNames, repairs: [{ kind: 'empty-groups', count: empty.length, message }] };
}
