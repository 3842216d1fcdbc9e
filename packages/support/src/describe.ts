// Values as they appear in messages.

/** A short rendering of any value, with the first entries of a list or an object. */
export function describe(value: unknown, depth = 0): string {
  if (typeof value === 'string') {
    return JSON.stringify(value.length > 60 ? `${value.slice(0, 60)}…` : value);
  }
  if (typeof value === 'function') return 'a function';
  if (typeof value !== 'object' || value === null) return String(value);
  if (depth > 1) return '…';
  if (Array.isArray(value) || ArrayBuffer.isView(value)) {
    const list = value as ArrayLike<unknown>;
    if (!(list.length <= 6)) return `an array of length ${list.length}`;
    return `[${Array.from(list, (entry) => describe(entry, depth + 1)).join(', ')}]`;
  }
  const entries = Object.entries(value).slice(0, 4);
  return `{ ${entries.map(([key, entry]) => `${key}: ${describe(entry, depth + 1)}`).join(', ')} }`;
}

/** Like `describe`, but an object gives its class: [0, 0, 0] would not show what is wrong with it. */
export function describeType(value: unknown): string {
  if (typeof value !== 'object' || value === null) return describe(value);
  return `of type ${value.constructor?.name ?? 'Object'}`;
}

/** Point `index` of flat x, y, z triples, to six digits. */
export function describePoint(points: ArrayLike<number>, index = 0): string {
  return `(${[0, 1, 2].map((axis) => Number(points[3 * index + axis].toPrecision(6))).join(', ')})`;
}

/** An error or a tolerance, to two digits. */
export const short = (value: number): string => value.toExponential(1);

/** A count with its noun, such as "1,024 patches". */
export function counted(count: number, singular: string, plural = `${singular}s`): string {
  return `${count.toLocaleString('en-US')} ${count === 1 ? singular : plural}`;
}
