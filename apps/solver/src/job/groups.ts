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

/** The key for the solver. `reading` is what YAML makes of the `written` one: 1 of 01. */
function resolveKey(written: string, reading: string, groups: readonly Group[]) {
  const [literal, read] = [written, reading].map((key) => meaningsOf(key, groups));
  const others = read.meant.filter((group) => !literal.meant.includes(group));
  const isSame = others.length === 0 && read.meant.length === literal.meant.length;
  // Where both find the same faces, the reading is kept: earlier results hold it, and must match.
  if (literal.meant.length === 0 || isSame) return { key: reading, ...read };
  return { key: written, meant: literal.meant, rivals: others };
}

/** Where several files of a body use one number, their groups are called `file:number`. */
function numberedInFiles(key: string, { spec, surface }: PlacedBody): Group[] {
  if (!('file' in spec) || !Array.isArray(spec.file) || !/^\d+$/.test(key)) return [];
  return surface.groups.filter(({ name }) => name?.endsWith(`:${key}`));
}

function describeUnknown(key: string, { name, surface: { groups }, mesh }: PlacedBody): string {
  const names = groups.flatMap((group) => group.name || []);
  const guess = names.length > 0 ? `The nearest is ${nearest(key, names)}. ` : '';
  const listed = groups.slice(0, MOST_LISTED).map(label).join(', ');
  const remedy =
    groups.length === 0
      ? 'It has no groups; define them in the mesh, as physical surfaces.'
      : `${guess}It has ${listed}${groups.length > MOST_LISTED ? ', …' : '.'}`;
  const lost = mesh?.repairs.find(({ kind }) => kind === 'empty-groups');
  return `${name} has no group ${quote(key)}. ${remedy}${lost ? ` ${lost.message}` : ''}`;
}

export function matchGroups(body: PlacedBody, index: number, document: JobDocument): GroupMatch {
  const { spec, name, surface } = body;
  if (!spec.groups) return { spec, faults: [], doubts: [] };
  const groups: typeof spec.groups = {};
  const faults: Fault[] = [];
  const doubts: string[] = [];
  const keyOfGroup = new Map<Group, string>();
  for (const [written, boundary] of Object.entries(spec.groups)) {
    const path = ['bodies', index, 'groups', written];
    const { key, meant, rivals } = resolveKey(written, document.readingOf(written), surface.groups);
    const ofFiles = meant.length === 0 ? numberedInFiles(key, body) : [];
    if (ofFiles.length > 0) {
      const names = ofFiles.flatMap((group) => group.name ?? []);
      for (const own of names) groups[own] = spec.groups[own] ?? boundary;
      if (names.length > 1) {
        doubts.push(
          `${name}: the key ${written} is taken as the group of that number in each file. To silence this, name those that are meant: ${names.map(quote).join(', ')}.`,
        );
      }
      continue;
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
  return { spec: { ...spec, groups }, faults, doubts };
}
