// The targets that a box must serve. Far ones are its cousins, and can be served by its cones; the
// near ones are left to its children.
import { coneCount, INNER_RADIUS, lowestBit } from '../cones/grid.js';
import { PACKET, TILE } from '../scheme.js';
import type { Packets } from './packets.js';
import { type ConeSet, Cover, gap } from './relevant.js';
import { IntegerList } from './work.js';

/** Pairs of a tile and a mask of its packets. */
export class Audience extends IntegerList {
  packets = 0;

  clear(): void {
    this.length = 0;
    this.packets = 0;
  }

  join(tile: number, mask: number, packets: number): void {
    if (mask === 0) return;
    this.push(tile);
    this.push(mask);
    this.packets += packets;
  }
}

/** A cube of the octree. */
export interface Cube {
  readonly centre: readonly number[];
  readonly side: number;
}

/** A packet that may touch more cones than this is marked target by target. */
const LOOSE_COVER = 8;

/** Relates the targets to one cube after another. */
export class Survey {
  private readonly cover = new Cover();
  private readonly centre = new Float64Array(3);
  private side = 0.5;

  constructor(
    private readonly packets: Packets,
    private readonly farField: boolean,
  ) {}

  moveTo(cube: Cube): void {
    // Directions look the same from every box.
    if (!this.farField) this.centre.set(cube.centre);
    this.side = cube.side;
  }

  divide(audience: Audience, far: Audience, near: Audience): void {
    const { tileBounds, packetBounds } = this.packets;
    const limit = this.farField ? 0 : (INNER_RADIUS * this.side) ** 2;
    far.clear();
    near.clear();
    for (let i = 0; i < audience.length; i += 2) {
      const tile = audience.values[i];
      const mask = audience.values[i + 1];
      const allFar = this.nearestSquare(tileBounds, 6 * tile) >= limit;
      let farMask = 0;
      let farCount = 0;
      let count = 0;
      for (let bits = mask; bits; bits &= bits - 1, count++) {
        const packet = tile * TILE + lowestBit(bits);
        if (!allFar && this.nearestSquare(packetBounds, 6 * packet) < limit) continue;
        farMask |= bits & -bits;
        farCount++;
      }
      far.join(tile, farMask, farCount);
      near.join(tile, mask & ~farMask, count - farCount);
    }
  }

  /** Adds the cones that hold the audience, unless they come to more than `limit`. */
  mark(far: Audience, cones: ConeSet, limit: number): void {
    const { tileBounds, packetBounds } = this.packets;
    const enough = Math.min(limit + 1, coneCount(cones.grid));
    for (let i = 0; i < far.length && cones.size < enough; i += 2) {
      const tile = far.values[i];
      this.coverBounds(cones, tileBounds, 6 * tile, 3, 1);
      if (this.cover.size <= TILE * LOOSE_COVER && !this.cover.exceeds(cones, false)) continue;
      for (let bits = far.values[i + 1]; bits; bits &= bits - 1) {
        const packet = tile * TILE + lowestBit(bits);
        this.coverBounds(cones, packetBounds, 6 * packet, 3, 1);
        if (this.cover.size <= LOOSE_COVER) this.cover.exceeds(cones, true);
        else this.markEach(packet, cones);
      }
    }
  }

  private markEach(packet: number, cones: ConeSet): void {
    for (let lane = 0; lane < PACKET; lane++) {
      this.coverBounds(cones, this.packets.targets, 3 * PACKET * packet + lane, 0, PACKET);
      this.cover.exceeds(cones, true);
    }
  }

  /** The lowest corner is at `at`, the highest `toHigh` further on, and axes `stride` apart. */
  private coverBounds(
    cones: ConeSet,
    bounds: Float64Array,
    at: number,
    toHigh: number,
    stride: number,
  ): void {
    const { region } = this.cover;
    const scale = this.farField ? 1 : 1 / this.side;
    let nearest = 0;
    let farthest = 0;
    for (let axis = 0; axis < 3; axis++) {
      const low = (bounds[at + axis * stride] - this.centre[axis]) * scale;
      const high = (bounds[at + axis * stride + toHigh] - this.centre[axis]) * scale;
      region[axis] = low;
      region[3 + axis] = high;
      const least = gap(low, high);
      nearest += least * least;
      farthest += Math.max(low * low, high * high);
    }
    if (this.farField) this.cover.find(cones.grid, 0, 0);
    else this.cover.find(cones.grid, 1 / Math.sqrt(farthest), 1 / Math.sqrt(nearest));
  }

  private nearestSquare(bounds: Float64Array, at: number): number {
    const { centre } = this;
    const x = gap(bounds[at] - centre[0], bounds[at + 3] - centre[0]);
    const y = gap(bounds[at + 1] - centre[1], bounds[at + 4] - centre[1]);
    const z = gap(bounds[at + 2] - centre[2], bounds[at + 5] - centre[2]);
    return x * x + y * y + z * z;
  }
}
