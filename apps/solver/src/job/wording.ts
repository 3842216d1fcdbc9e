// Small helpers for naming a user's values in messages.
import { distance } from 'fastest-levenshtein';

export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** The known name that is the fewest edits from `name`, whatever their case. */
export function nearest(name: string, known: readonly string[]): string {
  const typed = name.slice(0, 64).toLowerCase();
  const edits = (candidate: string) => {
    const lower = candidate.toLowerCase();
    // An abbreviation, or a name with a suffix, is nearer than its edits say.
    return lower.startsWith(typed) || typed.startsWith(lower) ? 1 : distance(typed, lower);
  };
  return known.reduce((best, candidate) => (edits(candidate) < edits(best) ? candidate : best));
}

export function quote(text: string): string {
  return JSON.stringify(text.length > 60 ? `${text.slice(0, 60)}…` : text);
}

/** A value in a few words. */
export function describeValue(value: unknown, depth = 0): string {
  if (value === undefined) return 'missing';
  if (value === null) return 'empty';
  if (typeof value === 'string') return quote(value);
  if (typeof value !== 'object') return String(value);
  const [open, close] = Array.isArray(value) ? ['[', ']'] : ['{ ', ' }'];
  const entries = Object.entries(value);
  const shown = entries.slice(0, depth < 2 ? 6 : 0).map(([key, item]) => {
    const described = describeValue(item, depth + 1);
    return Array.isArray(value) ? described : `${key.slice(0, 60)}: ${described}`;
  });
  if (shown.length < entries.length) shown.push('…');
  return `${open}${shown.join(', ')}${close}`;
}
