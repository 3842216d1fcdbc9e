// The places of grid points, which may be given in coordinate systems of the file's own.
import { addScaled, cross, norm, subtract, unit, type Vec3 } from '@scatterwave/support';
import type { Card } from './cards.js';

/** Takes coordinates in a system to those of the basic one. */
export type ToBasic = (coordinates: Vec3) => Vec3;

const DEGREE = Math.PI / 180;
const MOST_NESTED = 100;

/** By the last letter of the card: rectangular, cylindrical (r, θ, z) or spherical (r, θ, φ). */
function toRectangular(kind: string, [a, b, c]: Vec3): Vec3 {
  const [cos, sin] = [Math.cos(b * DEGREE), Math.sin(b * DEGREE)];
  if (kind === 'C') return [a * cos, a * sin, c];
  if (kind === 'S')
    return [a * sin * Math.cos(c * DEGREE), a * sin * Math.sin(c * DEGREE), a * cos];
  return [a, b, c];
}

export class CoordinateSystems {
  private readonly definitions = new Map<number, { card: Card; field: number }>();
  private readonly known = new Map<number, ToBasic>([[0, (point) => point]]);
  private depth = 0;

  /** `placeOf` gives a grid point in the basic system. */
  constructor(private readonly placeOf: (grid: number, card: Card) => Vec3) {}

  /** A CORD2 card gives three points, and a CORD1 card three grid points for each of two systems. */
  define(card: Card): void {
    for (const field of card.name[4] === '1' && !card.isBlank(4) ? [0, 4] : [0])
      this.definitions.set(card.integer(field, 'the number of a system'), { card, field });
  }

  /** Undefined if the file does not define it. */
  find(id: number): ToBasic | undefined {
    const definition = this.definitions.get(id);
    if (this.known.has(id) || !definition) return this.known.get(id);
    const { card, field } = definition;
    if (++this.depth > MOST_NESTED) card.fail(`the system ${id} is defined in terms of itself.`);
    const [origin, onZ, inXZ] = [0, 1, 2].map((k) => {
      if (card.name[4] === '1')
        return this.placeOf(card.integer(field + 1 + k, 'a grid point'), card);
      const parent = card.integer(1, 'the number of a system', 0);
      const toBasic = this.find(parent) ?? card.fail(`the system ${parent} is not defined.`);
      const at = 2 + 3 * k;
      return toBasic([card.coordinate(at), card.coordinate(at + 1), card.coordinate(at + 2)]);
    });
    this.depth--;
    const z = unit(subtract(onZ, origin));
    const y = unit(cross(z, subtract(inXZ, origin)));
    if (!(norm(y) > 0.5)) card.fail(`the three points of the system ${id} lie on one line.`);
    const axes = [cross(y, z), y, z];
    const toBasic: ToBasic = (coordinates) =>
      toRectangular(card.name[5], coordinates).reduce(
        (sum, x, k) => addScaled(sum, x, axes[k]),
        origin,
      );
    this.known.set(id, toBasic);
    return toBasic;
  }
}
