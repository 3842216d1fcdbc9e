// On a fluid body the unknown of the outer side is the pressure, and that of the inner side the flux.
// Both sides radiate both.

import type { Grid } from '@scatterwave/rp-quadrature';
import type { Crossing, Terms } from '../formulations/body-formulation.js';
import { sidesOf } from '../mesh/copies.js';
import type { ElementMesh } from '../mesh/element.js';
import type { Density } from '../potentials/operator.js';
import { reversedNodes } from '../potentials/parts.js';

/** One node, as the two sides have it. */
type Visit = (front: number, back: number, outer: Crossing, inner: Crossing) => void;

export class Crossings {
  private readonly sides: ReturnType<typeof sidesOf>;
  private readonly reversed: Uint32Array;

  constructor(
    mesh: ElementMesh,
    private readonly grid: Grid,
    private readonly terms: readonly Terms[],
  ) {
    this.sides = sidesOf(mesh.map(({ root }) => root));
    this.reversed = this.isEmpty ? new Uint32Array() : reversedNodes(grid);
  }

  get isEmpty(): boolean {
    return this.sides.fronts.length === 0;
  }

  /** The unknown with the pressure on both sides, and the single layer of the flux. */
  densityOf(unknown: Float64Array): Density {
    if (this.isEmpty) return { x: unknown };
    const [x, single] = [unknown.slice(), new Float64Array(unknown.length)];
    this.forEach((front, back, outer, inner) => {
      for (let part = 0; part < 2; part++) {
        x[2 * back + part] = unknown[2 * front + part];
        single[2 * front + part] = outer.flux * unknown[2 * back + part];
        single[2 * back + part] = inner.flux * unknown[2 * back + part];
      }
    });
    return { x, single };
  }

  /** The transpose: from weights of `x` and of `single` to those of the unknown, in the place of the first. */
  pullBack(x: Float64Array, single: Float64Array): Float64Array {
    this.forEach((front, back, outer, inner) => {
      for (let part = 0; part < 2; part++) {
        x[2 * front + part] += x[2 * back + part];
        x[2 * back + part] =
          outer.flux * single[2 * front + part] + inner.flux * single[2 * back + part];
      }
    });
    return x;
  }

  /**
   * Replaces values z, in place, by the unknown whose two rows would be z / 2 if the single layer of each
   * side were a multiple of the identity: p - reach · single = z.
   */
  precondition(z: Float64Array): Float64Array {
    this.forEach((front, back, outer, inner) => {
      const [a, b] = [outer, inner].map(({ flux, reach }) => [flux * reach.re, flux * reach.im]);
      const [re, im] = [b[0] - a[0], b[1] - a[1]];
      const [dRe, dIm] = [z[2 * front] - z[2 * back], z[2 * front + 1] - z[2 * back + 1]];
      const square = re * re + im * im;
      const [yRe, yIm] = [(dRe * re + dIm * im) / square, (dIm * re - dRe * im) / square];
      z[2 * front] += a[0] * yRe - a[1] * yIm;
      z[2 * front + 1] += a[0] * yIm + a[1] * yRe;
      z[2 * back] = yRe;
      z[2 * back + 1] = yIm;
    });
    return z;
  }

  private forEach(visit: Visit): void {
    const {
      grid: { offsets },
      terms,
      sides,
      reversed,
    } = this;
    sides.fronts.forEach((front, i) => {
      const back = sides.backs[i];
      const [outer, inner] = [terms[front].crossing as Crossing, terms[back].crossing as Crossing];
      for (let node = offsets[front]; node < offsets[front + 1]; node++)
        visit(node, reversed[node] - offsets[front] + offsets[back], outer, inner);
    });
  }
}
