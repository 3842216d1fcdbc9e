import type { ScatteredField } from '../fields/outcome.js';
import { incidentOf } from '../fields/total-field.js';
import { farFieldGain } from '../potentials/far-field.js';
import type { Layers } from '../potentials/layers.js';
import { refuseFarField } from '../problem/room.js';
import { relativeTo, rmsOf } from '../support/complex.js';
import type { TaskOptions } from '../support/task.js';
import { type Gauge, type Observable, sampleOf, scaledToSum } from './observable.js';
import { fieldSizes } from './sizes.js';

/** The error may be this many times the share that the tails suggest. */
export const SHARE_SAFETY = 2.5;
/** Requested directions that are weaker than this share of the rms, 20 dB, are held to that level. */
export const WEAKEST = 0.1;
/** A longer list of directions is judged by this many. */
const SAMPLED_DIRECTIONS = 1000;

/** Where the far field of some solutions is read, and its size there for each, from its values. */
type Reading = (fields: readonly ScatteredField[]) => {
  readonly requested?: Float64Array;
  levelsOf(values: readonly Float64Array[]): number[];
};

/** The far field over all directions, and over some `directions` relative to its size there. */
export function farFieldObservable(directions?: Float64Array): Observable {
  const requested = directions?.length ? sampleOf(directions, SAMPLED_DIRECTIONS) : undefined;
  return observableFor(() => ({ requested, levelsOf: (values) => values.map(rmsOf) }));
}

/** Likewise where plane waves are each read back towards their source. The echoes count as one list. */
export const ECHOES = observableFor((fields) => ({
  requested: Float64Array.from(
    fields.map(incidentOf).flatMap((wave) => (wave && 'direction' in wave ? wave.direction : [])),
    (x) => -x,
  ),
  levelsOf(values) {
    const echoes = Float64Array.from(values.flatMap((one, i) => [one[2 * i], one[2 * i + 1]]));
    return values.map(() => rmsOf(echoes));
  },
}));

function observableFor(reading: Reading): Observable {
  return {
    name: 'the far field',
    code: 'TOLERANCE_NOT_REACHED',
    async gauge(fields, task) {
      const [{ grid, kernel, tolerance }] = fields;
      refuseFarField(kernel.region);
      const { requested, levelsOf } = reading(fields);
      const measure = async (layers: readonly Layers[], own: TaskOptions) => {
        const found = await fieldSizes(fields[0], layers, { requested }, own);
        const levels = levelsOf(found.map(({ values }) => values));
        return found.map(({ whole }, i) => ({ whole, there: levels[i] }));
      };
      const sizes = await measure(
        fields.map(({ layers }) => layers),
        task,
      );
      const scales = sizes.map(({ whole, there }) =>
        requested ? Math.max(there, WEAKEST * whole) : whole,
      );
      const sizesOf: Gauge['sizesOf'] = async (errors, own) =>
        // An error that happens to be small in a few directions need not be so at the other order.
        (await measure(errors, own)).map(({ whole, there }, i) =>
          Math.max(
            relativeTo(whole, Math.min(sizes[i].whole, scales[i])),
            relativeTo(there, scales[i]),
          ),
        );
      return {
        gains: sizes.map(({ whole }, i) => farFieldGain(grid, kernel, Math.min(whole, scales[i]))),
        sizesOf,
        async judge(comparisons, own) {
          const changes = await sizesOf(
            comparisons.map(({ change }) => change),
            own,
          );
          return comparisons.map(({ tails }, i) => {
            const error = tails.share * changes[i];
            const bound = SHARE_SAFETY * error;
            return {
              error,
              bound,
              change: changes[i],
              indicators: (spreading) => scaledToSum(spreading, bound / tolerance),
            };
          });
        },
      };
    },
  };
}
