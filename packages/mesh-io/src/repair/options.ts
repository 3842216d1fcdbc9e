import type { Transform } from '@scatterwave/geometry-patches';
import { describe } from '@scatterwave/support';
import { refuseArgument } from '../errors.js';
import { type PlaneOptions, planesOf } from '../planes.js';

/** What closes a surface besides its own faces, and what is no part of it. */
export interface ClosingOptions extends PlaneOptions {
  /** Steps of `transform` that move the surface, in metres, to where `symmetry` and `plane` are meant. */
  readonly placement?: readonly Transform[];
  /** Gaps up to this wide are closed, in the unit of the coordinates. */
  readonly weld?: number;
  /** Groups to leave out, by name or else by number. */
  readonly omit?: readonly (string | number)[];
}

export const CLOSING_KEYS = ['symmetry', 'plane', 'placement', 'weld', 'omit'];

export function checkClosing(options: ClosingOptions): void {
  const { placement = [], weld = 0, omit = [] } = options;
  planesOf(options);
  if (!Array.isArray(placement) || !placement.every((step) => step && typeof step === 'object')) {
    refuseArgument(`placement is ${describe(placement)}; give a list of transforms.`);
  }
  if (!(Number.isFinite(weld) && weld >= 0)) {
    refuseArgument(`weld is ${describe(weld)}; give the width of the widest gap to close.`);
  }
  const isKey = (key: unknown) => (typeof key === 'string' && key !== '') || Number.isInteger(key);
  if (!Array.isArray(omit) || !omit.every(isKey)) {
    refuseArgument(`omit is ${describe(omit)}; give a list of group names or numbers.`);
  }
}
