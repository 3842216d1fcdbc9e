import type { Vec3 } from '@scatterwave/geometry-patches';
import {
  checkComplexVector,
  checkDirection,
  checkKeys,
  checkPoints,
  invalid,
} from '@scatterwave/support';
import { type Complex, type ComplexInput, checkComplex, complex } from '../support/complex.js';

/** The field amplitude exp(ik direction · x). */
export interface PlaneWave {
  readonly kind: 'plane-wave';
  /** The unit direction of travel. */
  readonly direction: Vec3;
  /** In Pa. */
  readonly amplitude: { readonly re: number; readonly im: number };
}

/** The field Σ amplitude exp(ikr) / r. */
export interface PointSources {
  readonly kind: 'point-sources';
  /** x, y, z triples in metres. */
  readonly positions: readonly number[];
  /** re, im pairs in Pa·m. */
  readonly amplitudes: readonly number[];
}

/**
 * Any other incident field. A soft body needs only its values on the surface. For any other body it
 * must solve the Helmholtz equation throughout the body, where it is evaluated too.
 */
export interface CustomField {
  /** The pressure as re, im pairs, at x, y, z triples. */
  evaluate(points: Float64Array, wavenumber: number): Float64Array | Promise<Float64Array>;
}

/** The sound that would be there without the bodies. */
export type IncidentField = PlaneWave | PointSources | CustomField;

/** A plane wave that travels along `direction`, with `amplitude` Pa (default 1) at the origin. */
export function planeWave(
  direction: ArrayLike<number>,
  options: { readonly amplitude?: ComplexInput } = {},
): PlaneWave {
  checkKeys('options', options, ['amplitude']);
  return {
    kind: 'plane-wave',
    direction: checkDirection('direction', direction),
    amplitude: checkComplex('amplitude', options.amplitude ?? 1),
  };
}

/**
 * Point sources, each amplitude exp(ikr) / r. `positions` holds x, y, z triples in metres, flat or
 * nested. `amplitudes` holds re, im pairs; each is 1 by default.
 */
export function pointSources(
  positions: ArrayLike<number> | readonly ArrayLike<number>[],
  options: { readonly amplitudes?: ArrayLike<number> } = {},
): PointSources {
  checkKeys('options', options, ['amplitudes']);
  const points = checkPoints('positions', positions);
  const count = points.length / 3;
  if (count === 0) throw invalid('positions', positions, 'at least one point');
  const amplitudes = options.amplitudes ?? new Float64Array(2 * count).map((_, i) => 1 - (i % 2));
  return {
    kind: 'point-sources',
    positions: Array.from(points),
    amplitudes: Array.from(checkComplexVector('amplitudes', amplitudes, count)),
  };
}

export const isCustom = (field: IncidentField): field is CustomField => 'evaluate' in field;

/** What drives one solve. */
export interface Excitation {
  readonly incident?: IncidentField;
  /** Whether walls with a velocity move. */
  readonly vibrates: boolean;
}

/** The points at which a field is known to be singular. */
export function sourcesOf(field: IncidentField | undefined): Vec3[] {
  if (!field || isCustom(field) || field.kind !== 'point-sources') return [];
  const at = field.positions;
  return Array.from({ length: at.length / 3 }, (_, i) => [at[3 * i], at[3 * i + 1], at[3 * i + 2]]);
}

/** Point sources of which some lie in fluid bodies. */
interface PlacedSources extends PointSources {
  /** The index of each one's region. */
  readonly regions?: readonly number[];
}

/** The part of a field that starts in one region. */
export function fieldIn(
  region: number,
  field: IncidentField | undefined,
): IncidentField | undefined {
  if (!field || isCustom(field) || field.kind !== 'point-sources')
    return region === 0 ? field : undefined;
  const { regions, positions, amplitudes }: PlacedSources = field;
  const own = (width: number) => (_: number, i: number) =>
    (regions?.[Math.floor(i / width)] ?? 0) === region;
  const part = {
    kind: field.kind,
    positions: positions.filter(own(3)),
    amplitudes: amplitudes.filter(own(2)),
  };
  return part.positions.length > 0 ? part : undefined;
}

export function checkIncident(name: string, value: unknown): IncidentField {
  if (typeof value === 'object' && value !== null) {
    const field = value as IncidentField;
    if (isCustom(field)) {
      if (typeof field.evaluate === 'function') return field;
    } else if (field.kind === 'plane-wave') {
      return planeWave(field.direction, { amplitude: field.amplitude });
    } else if (field.kind === 'point-sources') {
      return pointSources(field.positions, { amplitudes: field.amplitudes });
    }
  }
  throw invalid(name, value, 'planeWave(...), pointSources(...) or { evaluate(points) }');
}

function addWave(values: Float64Array, index: number, amplitude: Complex, phase: number): void {
  const cosine = Math.cos(phase);
  const sine = Math.sin(phase);
  values[2 * index] += amplitude.re * cosine - amplitude.im * sine;
  values[2 * index + 1] += amplitude.re * sine + amplitude.im * cosine;
}

/** The field at `points` with no mirrors, as re, im pairs. */
export async function inFreeSpace(field: IncidentField, points: Float64Array, k: number) {
  const count = points.length / 3;
  if (isCustom(field)) {
    const values = await field.evaluate(points.slice(), k);
    return checkComplexVector('The result of evaluate', values, count).slice();
  }
  const values = new Float64Array(2 * count);
  if (field.kind === 'plane-wave') {
    const [x, y, z] = field.direction;
    for (let i = 0; i < count; i++) {
      const along = x * points[3 * i] + y * points[3 * i + 1] + z * points[3 * i + 2];
      addWave(values, i, field.amplitude, k * along);
    }
    return values;
  }
  for (let source = 0; source < field.positions.length / 3; source++) {
    const [x, y, z] = field.positions.slice(3 * source, 3 * source + 3);
    const [re, im] = field.amplitudes.slice(2 * source, 2 * source + 2);
    for (let i = 0; i < count; i++) {
      const r = Math.sqrt(
        (points[3 * i] - x) ** 2 + (points[3 * i + 1] - y) ** 2 + (points[3 * i + 2] - z) ** 2,
      );
      addWave(values, i, complex(re / r, im / r), k * r);
    }
  }
  return values;
}
