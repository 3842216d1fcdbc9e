// The targets that a box must serve. Far ones are its cousins, and can be served by its cones; the
// near ones are left to its children.
import { coneCount, countBits, INNER_RADIUS, lowestBit } from '../cones/grid.js';
import { PACKET, TILE } from '../scheme.js';
import type { Cube } from './cubes.js';
import { findBounds, findTileBounds, type Packets } from './packets.js';
import { type ConeSet, type Cover, positivePart } from './relevant.js';
import { IntegerList } from './work.js';

/** Pairs of a tile and a mask of its packets. */
export class Audience extends IntegerList {
  packets = 0;

  clear(): void {
    this.length = 0;
    this.packets = 0;
  }

  join(tile: number, mask: number): void {
    if (mask === 0) return;
    this.push(tile);
    this.push(mask);
    this.packets += countBits(mask);
  }
}

/** A packet that may touch more cones than this is marked target by target. */
const LOOSE_COVER = 8;

/** Relates the targets to one cube after another. */
export class Survey {
  private readonly centre = new Float64Array(3);
  private scale = 1;
  private farSquare = 0;

  /** The bounds that decide who is far. A cell is near or far as a whole, so its packets have its own. */
  private readonly reach: Pick<Packets, 'packetBounds' | 'tileBounds'>;

  constructor(
    private readonly packets: Packets,
    cells: readonly Cube[],
    private readonly farField: boolean,
  ) {
    const [packetBounds, tileBounds] = [packets.packetBounds.slice(), packets.tileBounds.slice()];
    for (const { first, count } of cells) {
      const [from, end] = [first / PACKET, (first + count) / PACKET];
      for (let packet = from; packet < end; packet++) {
        if (packet === from) findBounds(packetBounds, 2 * from, 2 * end, packetBounds, 6 * from);
        else packetBounds.copyWithin(6 * packet, 6 * from, 6 * from + 6);
      }
    }
    findTileBounds(packetBounds, tileBounds);
    this.reach = { packetBounds, tileBounds };
  }

  moveTo(centre: readonly number[], side: number): void {
    // Directions look the same from every box.
    if (this.farField) return;
    for (let axis = 0; axis < 3; axis++) this.centre[axis] = centre[axis];
    this.scale = 1 / side;
    this.farSquare = (INNER_RADIUS * side) ** 2;
  }

  divide(audience: Audience, far: Audience, near: Audience): void {
    const { tileBounds, packetBounds } = this.reach;
    far.clear();
    near.clear();
    for (let i = 0; i < audience.length; i += 2) {
      const tile = audience.values[i];
      const mask = audience.values[i + 1];
      let farMask = mask;
      if (!this.isFar(tileBounds, 6 * tile)) {
        farMask = 0;
        for (let bits = mask; bits; bits &= bits - 1) {
          const packet = lowestBit(bits);
          farMask |= this.isFar(packetBounds, 6 * (tile * TILE + packet)) << packet;
        }
      }
      far.join(tile, farMask);
      near.join(tile, mask & ~farMask);
    }
  }

  /** Adds the cones that hold the audience, unless they come to more than `limit`. */
  mark(far: Audience, cover: Cover, cones: ConeSet, limit: number): void {
    const { tileBounds, packetBounds, targets } = this.packets;
    const enough = Math.min(limit + 1, coneCount(cones.grid));
    for (let i = 0; i < far.length && cones.size < enough; i += 2) {
      const tile = far.values[i];
      this.setRegion(cover, tileBounds, 6 * tile, 3, 1);
      if (cover.extend(cones, 1)) continue;
      for (let bits = far.values[i + 1]; bits; bits &= bits - 1) {
        const packet = tile * TILE + lowestBit(bits);
        this.setRegion(cover, packetBounds, 6 * packet, 3, 1);
        if (cover.extend(cones, LOOSE_COVER)) continue;
        for (let lane = 0; lane < PACKET; lane++) {
          this.setRegion(cover, targets, 3 * PACKET * packet + lane, 0, PACKET);
          cover.extend(cones, Number.POSITIVE_INFINITY);
        }
      }
    }
  }

  /** The lowest corner is at `at`, the highest `toHigh` further on, and axes `stride` apart. */
  private setRegion(
    { region }: Cover,
    bounds: Float64Array,
    at: number,
    toHigh: number,
    stride: number,
  ): void {
    for (let axis = 0, from = at; axis < 3; axis++, from += stride) {
      region[axis] = (bounds[from] - this.centre[axis]) * this.scale;
      region[3 + axis] = (bounds[from + toHigh] - this.centre[axis]) * this.scale;
    }
  }

  /** 1 or 0, so that masks are made without branches. */
  private isFar(bounds: Float64Array, at: number): number {
    const { centre } = this;
    const x = positivePart(bounds[at] - centre[0]) + positivePart(centre[0] - bounds[at + 3]);
    const y = positivePart(bounds[at + 1] - centre[1]) + positivePart(centre[1] - bounds[at + 4]);
    const z = positivePart(bounds[at + 2] - centre[2]) + positivePart(centre[2] - bounds[at + 5]);
    return +(x * x + y * y + z * z >= this.farSquare);
  }
}
