// What errors at points are measured against. Each measure is Σ weight |error|² over the points.
import { squaredNorm, sumOf } from '../support/complex.js';

/** The total field is held to the tolerance down to this share of the incident one: 40 dB. */
export const DEEPEST_SHADOW = 0.01;
/** An incident field below this share of the scattered one is a null, which rounding keeps from being 0. */
const NULL = 1e-6;

/** The fields of one solution at some points, as moduli. All are 0 at a point that is not in the fluid. */
export interface Levels {
  readonly scattered: Float64Array;
  readonly incident: Float64Array;
  readonly total: Float64Array;
  /** What the scattered field would be if it had no lobes and no nulls. */
  readonly typical: Float64Array;
}

/** `counts` is 1 for each point at which there can be an error. The first measure is the scattered field's. */
export function measuresOf(
  levels: Levels,
  counts: Uint8Array,
  isEachRead: boolean,
): Float64Array[] {
  const { scattered, incident, total, typical } = levels;
  // With no incident field the floor of a null is set by the field around it.
  const floors = incident.map(
    (level, i) => DEEPEST_SHADOW * (level > NULL * typical[i] ? level : typical[i]),
  );
  const weights = (weightAt: (i: number) => number) =>
    Float64Array.from(counts, (count, i) =>
      count && Number.isFinite(weightAt(i)) ? weightAt(i) : 0,
    );
  const overAll = (values: Float64Array, floor: number) => {
    const weight = 1 / Math.max(squaredNorm(values), floor);
    return weights(() => weight);
  };
  const measures = [
    overAll(scattered, DEEPEST_SHADOW ** 2 * squaredNorm(typical)),
    overAll(total, squaredNorm(floors)),
  ];
  if (!isEachRead) return measures;
  const count = sumOf(counts);
  return [...measures, weights((i) => 1 / (count * Math.max(total[i], floors[i]) ** 2))];
}

/** The relative error, by the measure that makes it largest. */
export function worstOf(measures: readonly Float64Array[], errorAt: (point: number) => number) {
  const sizes = measures.map((weights) =>
    Math.sqrt(
      weights.reduce((sum, weight, i) => (weight ? sum + weight * errorAt(i) ** 2 : sum), 0),
    ),
  );
  const size = Math.max(...sizes);
  return { size, weights: measures[Math.max(0, sizes.indexOf(size))] };
}
