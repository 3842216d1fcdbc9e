import { patchLengths } from '@scatterwave/geometry-patches';
import type { Grid } from '@scatterwave/rp-quadrature';
import { addScaled, checkKeys, checkRange, scaled, vectorAt } from '@scatterwave/support';
import type { Element } from '../mesh/element.js';
import type { Kernel } from '../potentials/kernel.js';
import { type Interface, searchOf } from '../problem/interface.js';
import { complex, modulus, ONE, times, ZERO } from '../support/complex.js';
import type {
  FormulationKind,
  InnerPointRule,
  Representation,
  StandingWave,
  Terms,
} from './body-formulation.js';
import { isSmallAndStiff, standingWaveAt, takeOffStandingWave } from './standing-wave.js';

/** A share of a ray that is far above the cracks between patches, and far below a depth that has weight. */
const RAY_SLACK = 1e-3;
/** A body resonates from k · diameter = 2π at the earliest; well below, the surface is enough. */
const RESONANCE_FREE_SIZE = 4;
/** The default depth of the inner points, in wavelengths. */
const INNER_DEPTH = 1 / 8;
/** In depths. Up to 2.4 it cost no iteration on a horn or a cabinet, and a wave needs two to its length. */
const INNER_SPACING = 2;
/** See `creaseConstant`. */
const DUAL_CREASE_ERROR = 0.1;
/** Advice calls a wall nearly soft from this admittance on. */
const NEARLY_SOFT = 10;
/** Advice names surface waves from this spring on, if it is `quality` times the loss. */
const SPRINGY = { least: 0.3, quality: 10 };

export interface DualSurface {
  readonly kind: 'dual-surface';
  readonly depth: number;
}

/**
 * For any boundary: Green's identity on the surface, added to the same identity at `depth`
 * wavelengths inside the body (default 1/8; less where the body is thin).
 */
export function dualSurface(options: { readonly depth?: number } = {}): DualSurface {
  checkKeys('options', options, ['depth']);
  return {
    kind: 'dual-surface',
    depth: checkRange('depth', options.depth ?? INNER_DEPTH, 0.02, 0.25),
  };
}

/**
 * By Green's identity the scattered field is Du - Sq, for the total field u and q = ∂u/∂n, and it
 * cancels the incident field inside. The unknown is u, or on a soft patch q in units of `unit`.
 */
function terms({ root, patch }: Element, { wavenumber }: Kernel): Terms {
  const { soft, admittance } = root.condition;
  const unit = Math.max(wavenumber, 2 / root.iface.diameter);
  // S shrinks with the patch. Where it carries the unknown, scaling brings it level with the identity.
  const balance = () => Math.max(unit, 1 / Math.min(...patchLengths(patch)));
  const side = root.iface.isFlush ? -1 / 2 : -1;
  if (soft) return { single: complex(-unit), double: ZERO, side, scale: balance() / unit };
  const single = times(complex(0, wavenumber), admittance);
  const scale = modulus(single) > unit ? Math.min(1, balance() / modulus(single)) : 1;
  return { single, double: ONE, side, scale };
}

/**
 * How far the body reaches behind a node, up to `limit`. A ray from the node cannot tell the other
 * face of a knife edge from its own, so only a ray back to it vouches for a thickness.
 */
function thicknessAt(iface: Interface, grid: Grid, node: number, limit: number): number {
  const [point, normal] = [vectorAt(grid.points, node), vectorAt(grid.normals, node)];
  const search = searchOf(iface);
  const isSolidTo = (depth: number) => {
    const hit = search.castRay(addScaled(point, -depth, normal), normal, {
      minDistance: 0,
      maxDistance: 2 * depth,
    });
    return hit?.entering === false && Math.abs(hit.distance / depth - 1) < RAY_SLACK;
  };
  if (isSolidTo(limit)) return limit;
  const hit = search.castRay(point, scaled(normal, -1), {
    minDistance: RAY_SLACK * limit,
    maxDistance: limit,
  });
  return hit?.entering === false && isSolidTo(hit.distance / 2) ? hit.distance : 0;
}

/**
 * The inner point at depth ε has the weight -exp(ikε). In a thin part, which cannot resonate, ε is
 * half the thickness and the weight fades out.
 */
function innerPointRule(
  iface: Interface,
  full: number,
  wavenumber: number,
  assumeThick?: boolean,
): InnerPointRule {
  const place: InnerPointRule['place'] = (grid, node) => {
    const depth = assumeThick ? full : thicknessAt(iface, grid, node, 2 * full) / 2;
    const fade = Math.max(0, (2 * depth) / full - 1);
    const weight = fade * fade * (3 - 2 * fade);
    const phase = wavenumber * depth;
    return { depth, factor: complex(-weight * Math.cos(phase), -weight * Math.sin(phase)) };
  };
  return { spacing: INNER_SPACING * full, place };
}

/** The layers are u and -∂u/∂n, less the standing wave. */
function representation(standingWave?: StandingWave): Representation {
  const { re, im } = standingWave?.amplitude ?? ZERO;
  return {
    kind: 'dual-surface',
    standingWave,
    takenOff:
      standingWave &&
      ((grid, node, { wavenumber }) =>
        times(
          standingWave.amplitude,
          complex(standingWaveAt(standingWave.center, wavenumber, grid, node).value),
        )),
    writeWall(wall, grid, patch, { single, double }, { wavenumber }) {
      for (let node = grid.offsets[patch]; node < grid.offsets[patch + 1]; node++) {
        const { value = 0, flux = 0 } = standingWave
          ? standingWaveAt(standingWave.center, wavenumber, grid, node)
          : {};
        wall.pressure[2 * node] = re * value + (double?.[2 * node] ?? 0);
        wall.pressure[2 * node + 1] = im * value + (double?.[2 * node + 1] ?? 0);
        wall.flux[2 * node] = re * flux - (single?.[2 * node] ?? 0);
        wall.flux[2 * node + 1] = im * flux - (single?.[2 * node + 1] ?? 0);
      }
    },
  };
}

function difficultiesOf({ conditions }: Interface): string[] {
  const difficulties: string[] = [];
  if (conditions.some(({ soft, admittance }) => soft || modulus(admittance) > NEARLY_SOFT)) {
    difficulties.push('soft or nearly soft parts on a body that is not wholly soft');
  }
  if (
    conditions.some(
      ({ admittance: { re, im } }) => im < -SPRINGY.least && re < -im / SPRINGY.quality,
    )
  ) {
    difficulties.push('surface waves along a springy wall with little loss');
  }
  return difficulties;
}

export const DUAL_SURFACE: FormulationKind<DualSurface> = {
  check: ({ depth }) => dualSurface({ depth }),
  restore: representation,
  bind: (choice, iface) => ({
    choice,
    creaseConstant: DUAL_CREASE_ERROR,
    needsSourceFreeBody: !iface.isFlush,
    difficulties: difficultiesOf(iface),
    terms,
    innerPoints({ wavenumber }, assumeThick) {
      // Behind a flush part or the walls of a room, nothing is enclosed that could resonate.
      if (iface.isFlush || iface.isRoom || wavenumber * iface.diameter < RESONANCE_FREE_SIZE)
        return undefined;
      return innerPointRule(
        iface,
        (2 * Math.PI * choice.depth) / wavenumber,
        wavenumber,
        assumeThick,
      );
    },
    represent(known, { incident }, { wavenumber }) {
      const isUniform = incident && isSmallAndStiff(iface, wavenumber);
      return representation(isUniform ? takeOffStandingWave(known, iface, wavenumber) : undefined);
    },
  }),
};
