// Which values a sweep keeps of each solve, with their delays, and which of them are judged.
import { addScaled, distance, dot, type Vec3, vectorAt } from '@scatterwave/support';
import { sphereRule } from '../potentials/directions.js';
import { extentOf } from '../problem/contact.js';
import { type IncidentField, isCustom, sourcesOf } from '../problem/incident.js';
import { heightAbove } from '../problem/mirrors.js';
import type { Problem } from '../problem/problem.js';
import { drawBy, middleOfMotion, probesOf, SurfacePoints } from './surface-points.js';

/** A longer output is judged by this many of its values. */
const JUDGED = 512;
/** Beyond this many directions, as for a small body far from a plane, the fringes average out. */
const MOST_RULE_DIRECTIONS = 2 ** 18;

/**
 * `sphere` is the far field on a rule that gives the radiated power, and `flow` the power through the
 * surface over that. `points` and `plane` hold the scattered field; `surface` and `probes` the total.
 */
export type Kind =
  'sphere' | 'farField' | 'points' | 'plane' | 'surface' | 'probes' | 'flow' | 'monostatic';

/** One output, or something else that is kept of each solve. */
export interface Part {
  readonly kind: Kind;
  /** Unit directions or points, as x, y, z triples. */
  readonly places: Float64Array;
  /** The indices of the values that stand for all. */
  readonly judged: readonly number[];
}

/** Checked outputs. */
export interface Wanted {
  readonly farField?: Float64Array;
  readonly points?: Float64Array;
  readonly planes: readonly Float64Array[];
  readonly surface: boolean;
}

export function partOf(kind: Kind, places: Float64Array, weights?: Float64Array): Part {
  const count = places.length / 3;
  if (weights) return { kind, places, judged: drawBy(weights, Math.min(count, JUDGED)) };
  const judged =
    count > JUDGED
      ? drawBy(new Uint8Array(count).fill(1), JUDGED)
      : Array.from({ length: count }, (_, i) => i);
  return { kind, places, judged };
}

/** The entries of `values`, each of `width` numbers, that a part is judged by. */
export function judgedOf({ judged }: Part, values: Float64Array, width: number): Float64Array {
  return new Float64Array(width * judged.length).map(
    (_, i) => values[width * judged[Math.floor(i / width)] + (i % width)],
  );
}

export class Layout {
  /** The sphere comes first. */
  readonly parts: readonly Part[];
  /** The weights of the sphere's rule. */
  readonly solidAngles: Float64Array;
  readonly surface?: SurfacePoints;
  /** Of the bodies, and the radius of a ball about it that holds them. */
  readonly middle: Vec3;
  readonly radius: number;
  /** Of the bodies with their images. */
  readonly center: Vec3;
  private readonly motion: ArrayLike<number> | undefined;

  constructor(
    readonly problem: Problem,
    readonly tolerance: number,
    highest: number,
    { farField, points, planes, surface }: Wanted,
  ) {
    const { center, diameter } = extentOf(problem.interfaces.flatMap(({ patches }) => patches));
    [this.middle, this.radius] = [center, diameter / 2];
    this.center = problem.exterior.mirrors.reduce(
      (point, mirror) => addScaled(point, -heightAbove(mirror, point), mirror.normal),
      center,
    );
    this.motion = middleOfMotion(problem);
    // As for the power of a solve.
    const kr = highest * (this.radius + distance(center, this.center));
    const degree = Math.ceil(kr + 1.8 * (-Math.log10(tolerance)) ** (2 / 3) * Math.cbrt(kr)) + 3;
    const { directions, weights } = sphereRule(degree, MOST_RULE_DIRECTIONS);
    this.solidAngles = weights;
    if (surface) this.surface = new SurfacePoints(problem, highest);
    const areas = this.surface?.areas;
    this.parts = [
      partOf('sphere', directions, weights),
      partOf('probes', probesOf(problem, highest)),
      partOf('flow', new Float64Array(3)),
      ...(farField ? [partOf('farField', farField)] : []),
      ...(points ? [partOf('points', points)] : []),
      ...planes.map((plane) => partOf('plane', plane)),
      ...(this.surface
        ? [partOf('surface', this.surface.places, areas?.some(Boolean) ? areas : undefined)]
        : []),
    ];
  }

  /** The length of the path by which the sound is likely to reach each place, by way of `center`. */
  delaysOf(
    kind: Kind,
    places: Float64Array,
    incident: IncidentField | undefined,
    center: Vec3,
  ): Float64Array {
    const { motion } = this;
    const sources = sourcesOf(incident);
    const source = sources.reduce(
      (a, b) => (distance(b, center) < distance(a, center) ? b : a),
      sources[0],
    );
    const arrivalAt = (point: ArrayLike<number>) => {
      if (incident && !isCustom(incident) && incident.kind === 'plane-wave')
        return dot(incident.direction, point);
      const origin = source ?? motion;
      return origin ? distance(origin, point) : 0;
    };
    const arrival = arrivalAt(center);
    return new Float64Array(places.length / 3).map((_, i) => {
      const place = vectorAt(places, i);
      if (kind === 'sphere' || kind === 'farField') return arrival - dot(place, center);
      if (kind === 'points' || kind === 'plane') return arrival + distance(place, center);
      if (kind === 'monostatic') return -2 * dot(place, center);
      return kind === 'flow' ? 0 : arrivalAt(place);
    });
  }
}
