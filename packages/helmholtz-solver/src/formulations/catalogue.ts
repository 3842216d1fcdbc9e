import { invalid } from '@scatterwave/support';
import type { Interface } from '../problem/interface.js';
import type { Region } from '../problem/region.js';
import { fail } from '../support/errors.js';
import type {
  BodyFormulation,
  FormulationKind,
  Representation,
  StandingWave,
} from './body-formulation.js';
import { COMBINED_FIELD, type CombinedField, combinedField } from './combined-field.js';
import { DUAL_SURFACE, type DualSurface, dualSurface } from './dual-surface.js';
import { transmission } from './transmission.js';

/**
 * The integral equation that is solved on a body. Make one with `combinedField` or `dualSurface`.
 * Both are uniquely solvable at every frequency.
 */
export type Formulation = CombinedField | DualSurface;

const KINDS: { [Choice in Formulation as Choice['kind']]: FormulationKind<Choice> } = {
  'combined-field': COMBINED_FIELD,
  'dual-surface': DUAL_SURFACE,
};

const kindNamed = (name: unknown): FormulationKind<Formulation> | undefined =>
  Object.entries(KINDS).find(([known]) => known === name)?.[1];

/** The formulation that the user gave for all bodies, or else the one that suits this body. */
export function formulate(
  iface: Interface,
  regions: readonly Region[],
  given: Formulation | undefined,
): BodyFormulation {
  if (iface.behind !== undefined) return transmission(iface, regions);
  const suited = iface.conditions.every(({ soft }) => soft) ? combinedField() : dualSurface();
  // A flush part has no inside, and Green's identity alone holds on it at every frequency.
  const choice = iface.isFlush ? dualSurface() : given === undefined ? suited : given;
  const kind = kindNamed(choice?.kind);
  if (!kind) throw invalid('formulation', given, 'combinedField() or dualSurface()');
  return kind.bind(kind.check(choice), iface);
}

/** The meaning of stored layers. */
export function restoreRepresentation(name: string, standingWave?: StandingWave): Representation {
  const kind = kindNamed(name);
  if (kind) return kind.restore(standingWave);
  throw fail(
    'INVALID_DATA',
    `The solution uses the formulation "${name}", which this release lacks. Upgrade.`,
  );
}
