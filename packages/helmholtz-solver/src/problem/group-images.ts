// Which group the mirror image of a face is in.

import { checkKeys, invalid } from '@scatterwave/support';
import type { Mirror } from './mirrors.js';
import type { Body } from './options.js';

export function checkSwaps(name: string, swaps: NonNullable<Body['swappedGroups']>): void {
  checkKeys(name, swaps, ['x', 'y', 'z']);
  const isPair = (pair: unknown) =>
    Array.isArray(pair) && pair.length === 2 && pair.every(Number.isInteger);
  for (const [axis, pairs] of Object.entries(swaps)) {
    if (!Array.isArray(pairs) || !pairs.every(isPair))
      throw invalid(`${name}.${axis}`, pairs, 'a list of pairs of group numbers');
  }
}

export function groupOfImage(
  { swappedGroups }: Pick<Body, 'swappedGroups'>,
  id: number | undefined,
  reflections: readonly Mirror[],
): number | undefined {
  return reflections.reduce((own, { axis }) => {
    const pair = axis && swappedGroups?.[axis]?.find((ids) => ids.some((one) => one === own));
    return pair ? pair[pair[0] === own ? 1 : 0] : own;
  }, id);
}
