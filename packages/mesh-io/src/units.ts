import { describe } from '@scatterwave/support';
import { refuseArgument } from './errors.js';
import type { LengthUnit } from './types.js';

const metres = { m: 1, cm: 0.01, mm: 0.001, in: 0.0254, ft: 0.3048 };

export function metresPer(unit: LengthUnit): number {
  if (!Object.hasOwn(metres, unit)) {
    refuseArgument(`unit is ${describe(unit)}; use one of ${Object.keys(metres).join(', ')}.`);
  }
  return metres[unit];
}
