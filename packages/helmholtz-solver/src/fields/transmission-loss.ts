import { checkKeys, invalid } from '@scatterwave/support';
import type { Medium } from '../problem/options.js';
import { checkMedium, impedanceOf } from '../problem/region.js';
import type { GroupResult } from './groups.js';

/** The two ends of a duct, each as one group or several. */
export interface DuctEnds {
  readonly inlet: GroupResult | readonly GroupResult[];
  readonly outlet: GroupResult | readonly GroupResult[];
  /** That of the solve. */
  readonly medium?: Medium;
}

/**
 * In dB: the power of the plane wave that leaves the inlet, over the power that the outlet absorbs. The
 * outlet should have the impedance ρc, and the inlet should be too narrow for any other wave.
 */
export function transmissionLoss(ends: DuctEnds): number {
  checkKeys('ends', ends, ['inlet', 'outlet', 'medium']);
  const impedance = impedanceOf({ medium: checkMedium(ends.medium) });
  const total = (end: 'inlet' | 'outlet', value: (group: GroupResult) => number) => {
    const groups = [ends[end]].flat();
    if (groups.length === 0 || !groups.every((group) => group?.area > 0))
      throw invalid(end, ends[end], 'a result of solution.groups(), or a list of them');
    return groups.reduce((sum, group) => sum + value(group), 0);
  };
  const area = total('inlet', (group) => group.area);
  const [re, im] = (['re', 'im'] as const).map(
    (part) =>
      total(
        'inlet',
        (group) => group.area * group.pressure[part] + impedance * group.volumeVelocity[part],
      ) /
      (2 * area),
  );
  const incident = (area * (re * re + im * im)) / (2 * impedance);
  return 10 * Math.log10(incident / Math.max(0, -total('outlet', ({ power }) => power)));
}
