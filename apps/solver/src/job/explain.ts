// Puts the validator's issues into words that name the value and the remedy.
import type { z } from 'zod';
import { type Fault, type Path, pathName } from './document.js';
import { describeValue, isRecord } from './wording.js';

type Issue = z.core.$ZodIssue;

/** What other programs call the boundary conditions. */
const CONDITIONS: [RegExp, string][] = [
  [/^(rigid|neumann|sound.?hard)$/, 'hard'],
  [/^(pressure.?release|dirichlet|sound.?soft)$/, 'soft'],
];

export function explain(issues: Issue[], parent: Path, data: unknown): Fault[] {
  const faults = issues.flatMap((issue): Fault[] => {
    const path = [...parent, ...issue.path];
    const value = path.reduce((node, step) => (node as Record<PropertyKey, unknown>)?.[step], data);
    const meant = issue.code === 'invalid_union' && likeliestForm(issue.errors, value);
    if (meant) return explain(meant.slice(0, 100), path, data);
    if (issue.code === 'unrecognized_keys') {
      const others = Object.keys(value as object).filter((key) => !issue.keys.includes(key));
      const message = `${pathName(path)} cannot have ${issue.keys.join(', ')} together with ${others[0]}; keep one.`;
      return [{ path: [...path, issue.keys[0]], message }];
    }
    const message = `${pathName(path)} is ${describeValue(value)}; give ${issue.message}.`;
    return [{ path, message: message + spellingHint(value, issue.message) }];
  });
  // One value can break several checks; the first says enough.
  const names = faults.map(({ path }) => pathName(path));
  return faults.filter((_, index) => names.indexOf(names[index]) === index);
}

/** Of the forms that a value may take, the issues of the one that the user seems to mean. */
function likeliestForm(forms: Issue[][], value: unknown): Issue[] | undefined {
  const keyCount = isRecord(value) ? Object.keys(value).length : 0;
  const strangers = (issues: Issue[]) =>
    issues.flatMap((issue) =>
      issue.code === 'unrecognized_keys' && issue.path.length === 0 ? issue.keys : [],
    ).length;
  const otherKind = ({ code, path }: Issue) =>
    path.length === 0 && (code === 'invalid_type' || code === 'invalid_value');
  if (isRecord(value) && keyCount === 0) return undefined;
  const candidates = forms.filter((issues) => !issues.some(otherKind));
  // A body with a file is not a shape that lacks its name.
  if (isRecord(value) && 'file' in value) return candidates.at(-1);
  return candidates.sort((a, b) => strangers(a) - strangers(b))[0];
}

/** Advice for text that was meant as a number or a boundary condition. */
function spellingHint(value: unknown, expected: string): string {
  if (typeof value !== 'string') return '';
  const condition = CONDITIONS.find(([names]) => names.test(value))?.[1];
  if (condition && expected.includes(condition)) return ` That is called ${condition} here.`;
  if (!expected.includes('number') || !/\d/.test(value)) return '';
  if (expected.includes('[re, im]') && /[\d*] ?[ij]\)?$|[+-] ?[ij]/.test(value))
    return ' Write a + bi as [a, b].';
  if (Number.isFinite(Number(value))) return ' Leave out the quotes.';
  if (/\d,\d/.test(value)) return ' Use a decimal point, and no thousands separator.';
  if (/^[−–]/.test(value)) return ' Type the minus sign as a plain "-".';
  if (/\d\s+[-\d]/.test(value)) return ' Put commas between numbers, and no space inside one.';
  if (/\d\s*\p{L}+$/u.test(value))
    return ' Leave out the unit: values are in Hz, metres and degrees.';
  return '';
}
