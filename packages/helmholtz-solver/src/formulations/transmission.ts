// A fluid body: Green's identity on each side, joined by one pressure and one velocity. The outer side is
// a body to its region and the inner side a room to its own, as in `dual-surface.ts`.

import { patchLengths } from '@scatterwave/geometry-patches';
import type { Interface } from '../problem/interface.js';
import { isBack } from '../problem/nesting.js';
import type { Region } from '../problem/region.js';
import { complex, ONE, ZERO } from '../support/complex.js';
import type { BodyFormulation } from './body-formulation.js';
import { DUAL_SURFACE, dualSurface } from './dual-surface.js';

export function transmission(iface: Interface, regions: readonly Region[]): BodyFormulation {
  const base = DUAL_SURFACE.bind(dualSurface(), iface);
  const [own, other] = [iface.region, iface.behind ?? 0].map((index) => regions[index].medium);
  const outer = isBack(iface) ? other : own;
  const lighter = Math.min(own.density, other.density);
  return {
    ...base,
    difficulties: [iface.isFlush ? 'resonances in a recess' : 'resonances inside a fluid body'],
    terms({ patch }, { wavenumber }) {
      // The unknown is the flux on the heavier side, where it is the larger, in units of `unit`.
      const unit = Math.max((wavenumber * own.soundSpeed) / outer.soundSpeed, 2 / iface.diameter);
      const share = lighter / other.density;
      const flux = (isBack(iface) ? 1 : -1) * unit * share;
      // S is i/2k on a wave that meets the surface, and 1/2ξ on a ripple of wavenumber ξ.
      const ripple = Math.max(2 / iface.diameter, 1 / Math.min(...patchLengths(patch)));
      const square = ripple * ripple + wavenumber * wavenumber;
      const reach = complex(ripple / square, wavenumber / square);
      return {
        single: ZERO,
        double: ONE,
        side: iface.isFlush ? -1 / 2 : -1,
        scale: 1,
        crossing: { flux, reach },
      };
    },
  };
}
