import { checkComplexVector, checkKeys, checkPositive, invalid } from '@scatterwave/support';
import { type Complex, checkComplex, complex, isZero, ZERO } from '../support/complex.js';
import { fail } from '../support/errors.js';
import { heightAbove, type Mirror } from './mirrors.js';
import type { Body, VelocityField } from './options.js';
import { impedanceOf, type Region } from './region.js';

/** A softer spring carries waves so short that only edges excite them, and refinement finds those. */
const SOFTEST_GUIDE = 5;
/** A wall guides waves only if its spring is this many times its loss. */
const GUIDE_QUALITY = 3;

/** Either u = 0, or ∂u/∂n + ikβu = iωρv with admittance β and outward velocity v. */
export interface Condition {
  readonly soft: boolean;
  readonly admittance: Complex;
  readonly velocity?: Complex | VelocityField;
  /** In their place: u and the velocity go on into this fluid. */
  readonly fluid?: Region['medium'];
}

const SOFT: Condition = { soft: true, admittance: ZERO };
export const HARD: Condition = { soft: false, admittance: ZERO };

export function checkFluid(name: string, fluid: unknown): Region['medium'] {
  const given = fluid as Region['medium'];
  checkKeys(name, given, ['soundSpeed', 'density']);
  return {
    soundSpeed: checkPositive(`${name}.soundSpeed`, given.soundSpeed),
    density: checkPositive(`${name}.density`, given.density),
  };
}

function toCondition(name: string, boundary: unknown, region: Pick<Region, 'medium'>): Condition {
  if (boundary === 'soft') return SOFT;
  if (boundary === 'hard') return HARD;
  if (typeof boundary !== 'object' || boundary === null || Object.keys(boundary).length !== 1) {
    throw invalid(name, boundary, `'soft', 'hard', { impedance }, { velocity } or { fluid }`);
  }
  checkKeys(name, boundary, ['impedance', 'velocity', 'fluid']);
  if ('fluid' in boundary) return { ...HARD, fluid: checkFluid(`${name}.fluid`, boundary.fluid) };
  if ('velocity' in boundary) {
    if (typeof boundary.velocity === 'function') {
      return { ...HARD, velocity: boundary.velocity as VelocityField };
    }
    const velocity = checkComplex(`${name}.velocity`, boundary.velocity);
    return isZero(velocity) ? HARD : { ...HARD, velocity };
  }
  const z = checkComplex(`${name}.impedance`, (boundary as { impedance: unknown }).impedance);
  const scale = impedanceOf(region) / (z.re * z.re + z.im * z.im);
  if (scale === Infinity) return SOFT;
  return { soft: false, admittance: complex(scale * z.re, -scale * z.im) };
}

/** The condition on each patch of a body. `name` is the body's place in the options. */
export function patchConditions(
  name: string,
  body: Body,
  region: Pick<Region, 'medium'>,
): Condition[] {
  const fallback = toCondition(`${name}.boundary`, body.boundary, region);
  const { groups = {}, surface } = body;
  if (typeof groups !== 'object' || groups === null || Array.isArray(groups)) {
    throw invalid(`${name}.groups`, groups, 'an object of boundaries by group name or number');
  }
  const byId = new Map<number | undefined, Condition>();
  for (const [key, boundary] of Object.entries(groups)) {
    const named = surface.groups.filter((group) => group.name === key);
    const matches = named.length > 0 ? named : surface.groups.filter(({ id }) => `${id}` === key);
    if (matches.length === 0) throw unknownGroup(body.name ?? name, key, body);
    const condition = toCondition(`${name}.groups.${key}`, boundary, region);
    if (condition.fluid || fallback.fluid) {
      const message = `${name} has a fluid boundary and also groups.${key}. A fluid fills a whole body: give it as the boundary, with no groups.`;
      throw fail('INVALID_ARGUMENT', message);
    }
    for (const { id } of matches) {
      if (byId.has(id)) {
        const message = `${name}.groups gives group ${id} twice, by name and by number. Keep one.`;
        throw fail('INVALID_ARGUMENT', message);
      }
      byId.set(id, condition);
    }
  }
  return surface.patches.map((patch) => byId.get(patch.group) ?? fallback);
}

function unknownGroup(bodyName: string, key: string, { surface }: Body): Error {
  const known = surface.groups.map(({ id, name }) => (name ? `"${name}" (${id})` : `${id}`));
  const listed = known.length > 30 ? [...known.slice(0, 30), '…'] : known;
  const remedy = known.length > 0 ? `Use one of ${listed.join(', ')}.` : 'It has no groups.';
  return fail('UNKNOWN_GROUP', `The surface of ${bodyName} has no group "${key}". ${remedy}`);
}

/** A condition that holds on every image of its body, which was given beyond the `flipped` planes of `symmetry`. */
export function mirroredCondition(
  condition: Condition,
  symmetry: readonly Mirror[],
  flipped: readonly Mirror[],
): Condition {
  const { velocity } = condition;
  if (typeof velocity !== 'function' || symmetry.length === 0) return condition;
  const onGivenSide: VelocityField = (anyPoints, anyNormals) => {
    const [points, normals] = [anyPoints.slice(), anyNormals.slice()];
    for (const mirror of symmetry) {
      const [axis, side] = [mirror.normal.indexOf(1), flipped.includes(mirror) ? -1 : 1];
      for (let i = 0; i < points.length / 3; i++) {
        if (side * heightAbove(mirror, points, i) >= 0) continue;
        points[3 * i + axis] *= -1;
        normals[3 * i + axis] *= -1;
      }
    }
    return velocity(points, normals);
  };
  return { ...condition, velocity: onGivenSide };
}

/** The velocity of a wall at some of its points, as re, im pairs. */
export function velocityAt(
  velocity: Complex | VelocityField,
  points: Float64Array,
  normals: Float64Array,
): Float64Array {
  const count = points.length / 3;
  if (typeof velocity === 'function') {
    return checkComplexVector('The result of velocity', velocity(points, normals), count);
  }
  return new Float64Array(2 * count).map((_, i) => (i % 2 === 0 ? velocity.re : velocity.im));
}

/** The wavenumber along a wall, over that of the fluid. A spring with little loss guides slower waves. */
export function slowness({ admittance: { re, im } }: Condition): number {
  return im < 0 && -im < SOFTEST_GUIDE && re < -im / GUIDE_QUALITY ? Math.hypot(1, im) : 1;
}
