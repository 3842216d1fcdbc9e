// Matches the keys of a body's `groups` to the groups of its surface.
import type { Group } from '@scatterwave/geometry-patches';
import type { PlacedBody } from './bodies.js';
import type { JobBody } from './body-schema.js';
import type { Fault, JobDocument } from './document.js';
import { nearest, quote } from './wording.js';

const MOST_LISTED = 20;

/** What came of a body's keys. */
export interface GroupMatch {
  /** The body's entry, with each key as the solver takes it: a group's name, or else its number. */
  spec: JobBody;
  faults: Fault[];
  /** A sentence for each key that could mean other faces too. */
  doubts: string[];
}

const label = ({ id, name }: Group) => (name ? `${name} (${id})` : String(id));

/** A name goes before a number, as in the solver. */
function meaningsOf(key: string, groups: readonly Group[]): { meant: Group[]; rivals: Group[] } {
  const named = groups.filter(({ name }) => name === key);
  const numbered = groups.filter(({ id, name }) => String(id) === key && name !== key);
  return named.length > 0 ? { meant: named, rivals: numbered } : { meant: numbered, rivals: [] };
}

export const groupsMeant = (key: string, groups: readonly Group[]): Group[] =>
  meaningsOf(key, groups).meant;

/** The key for the solver. `reading` is what YAML makes of the `written` one: 1 of 01. */
function resolveKey(written: string, reading: string, groups: readonly Group[]) {
  const [literal, read] = [written, reading].map((key) => meaningsOf(key, groups));
  const others = read.meant.filter((group) => !literal.meant.includes(group));
  const isSame = others.length === 0 && read.meant.length === literal.meant.length;
  // Where both find the same faces, the reading is kept: earlier results hold it, and must match.
  if (literal.meant.length === 0 || isSame) return { key: reading, ...read };
  return { key: written, meant: literal.meant, rivals: others };
}

/** The groups of a set of that name; or else, where several files use one number, those called `file:number`. */
function widerMeaning(key: string, { spec, surface, mesh }: PlacedBody): Group[] {
  const ids = new Set(mesh?.groupSets.find(({ name }) => name === key)?.ids);
  if (ids.size > 0) return surface.groups.filter(({ id }) => ids.has(id));
  if (!('file' in spec) || !Array.isArray(spec.file) || !/^\d+$/.test(key)) return [];
  return surface.groups.filter(({ name }) => name?.endsWith(`:${key}`));
}

export function describeUnknown(
  key: string,
  { name, surface: { groups }, mesh }: PlacedBody,
): string {
  const sets = mesh?.groupSets.map((set) => set.name) ?? [];
  const names = [...groups.flatMap((group) => group.name || []), ...sets];
  const guess = names.length > 0 ? `The nearest is ${nearest(key, names)}. ` : '';
  const listed = [...groups.map(label), ...sets].slice(0, MOST_LISTED).join(', ');
  const remedy =
    groups.length === 0
      ? 'It has no groups; define them in the mesh, as physical surfaces.'
      : `${guess}It has ${listed}${groups.length + sets.length > MOST_LISTED ? ', …' : '.'}`;
  const lost = mesh?.repairs.find(({ kind }) => kind === 'empty-groups');
  return `${name} has no group ${quote(key)}. ${remedy}${lost ? ` ${lost.message}` : ''}`;
}

export function matchGroups(body: PlacedBody, index: number, document: JobDocument): GroupMatch {
  const { spec, name, surface, mesh } = body;
  if (!spec.groups) return { spec, faults: [], doubts: [] };
  const groups: typeof spec.groups = {};
  const faults: Fault[] = [];
  const doubts: string[] = [];
  const keyOfGroup = new Map<Group, string>();
  const sets: { members: Group[]; boundary: JobBody['boundary'] }[] = [];
  for (const [written, boundary] of Object.entries(spec.groups)) {
    const path = ['bodies', index, 'groups', written];
    const { key, meant, rivals } = resolveKey(written, document.readingOf(written), surface.groups);
    const wider = widerMeaning(key, body);
    if (meant.length === 0 && wider.length > 0) {
      sets.push({ members: wider, boundary });
      if (wider.length > 1 && !mesh?.groupSets.some((set) => set.name === key)) {
        doubts.push(
          `${name}: the key ${written} is taken as the group of that number in each file. To silence this, name those that are meant: ${wider.map((group) => quote(group.name ?? '')).join(', ')}.`,
        );
      }
      continue;
    }
    const left = wider.filter((group) => !meant.includes(group));
    if (left.length > 0 && meant[0].name === key) {
      doubts.push(
        `${name}: the key ${written} is taken as the group ${label(meant[0])} alone, but could also include ${label(left[0])}. To include that, give it a key of its own; to silence this, rename one in the mesh.`,
      );
    }
    const taken = meant.find((group) => keyOfGroup.has(group));
    if (meant.length === 0) {
      faults.push({ path, message: describeUnknown(written, body) });
    } else if (taken) {
      const message = `${name} has the group ${label(taken)} twice, as ${keyOfGroup.get(taken)} and as ${written}; keep one.`;
      faults.push({ path, message });
    } else if (rivals.length > 0) {
      const remedy =
        document.readingOf(written) !== written && key === written
          ? `write ${quote(written)} in quotes`
          : 'rename the group in the mesh';
      doubts.push(
        `${name}: the key ${written} is taken as the name of the group ${label(meant[0])}, but could also mean the group ${label(rivals[0])}. If the name is meant, ${remedy} to silence this.`,
      );
    }
    for (const group of meant) keyOfGroup.set(group, written);
    groups[key] = boundary;
  }
  // A group's own key goes before those of its sets, and a smaller set before a larger.
  for (const { members, boundary } of sets.sort((a, b) => b.members.length - a.members.length)) {
    for (const group of members)
      if (!keyOfGroup.has(group)) groups[group.name ?? group.id] = boundary;
  }
  return { spec: { ...spec, groups }, faults, doubts };
}
