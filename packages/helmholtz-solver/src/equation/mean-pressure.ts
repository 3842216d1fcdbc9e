// As k tends to 0, any uniform pressure nearly solves the equation of a stiff room, which then amplifies
// the quadrature's error by 1/k². Green's identity with the wave j₀(k|x - c|) says that the fluid is
// compressed by what flows in, and cancels nothing. Added to every row, it fixes the mean pressure.

import type { Grid } from '@scatterwave/rp-quadrature';
import { distance } from '@scatterwave/support';
import type { Terms } from '../formulations/body-formulation.js';
import { standingWaveAt } from '../formulations/standing-wave.js';
import { type IncidentField, isCustom, sourcesOf } from '../problem/incident.js';
import type { Interface } from '../problem/interface.js';
import { type Complex, complex, modulus } from '../support/complex.js';
import type { TunedModel } from './model.js';

/** In k · diameter. The first resonance of a convex room lies above π, and the wave's series holds up to 4. */
const SMALL_ROOM = 2;

/** Σ a b over two vectors of re, im pairs, with no conjugate. */
function product(a: Float64Array, b: Float64Array): Complex {
  let [re, im] = [0, 0];
  for (let i = 0; i < a.length; i += 2) {
    re += a[i] * b[i] - a[i + 1] * b[i + 1];
    im += a[i] * b[i + 1] + a[i + 1] * b[i];
  }
  return complex(re, im);
}

function addToAll(rows: Float64Array, { re, im }: Complex): void {
  for (let i = 0; i < rows.length; i++) rows[i] += i % 2 === 0 ? re : im;
}

/** The strength of the monopole that all sources together show outside the room. It is 0 for a solution. */
export class MeanPressure {
  /** What the unknown at each node adds to that, as re, im pairs, in the scale of the rows. */
  readonly weights: Float64Array;
  private readonly scale: number;
  /** The wave at each node, times the node's weight. */
  private readonly wave: Float64Array;

  private constructor(
    private readonly model: TunedModel,
    private readonly room: Interface,
    grid: Grid,
    terms: readonly Terms[],
  ) {
    const weights = new Float64Array(2 * grid.size);
    this.wave = new Float64Array(2 * grid.size);
    terms.forEach(({ single, double }, element) => {
      for (let node = grid.offsets[element]; node < grid.offsets[element + 1]; node++) {
        const { value, flux } = standingWaveAt(room.center, model.kernel.wavenumber, grid, node);
        this.wave[2 * node] = grid.weights[node] * value;
        weights[2 * node] = grid.weights[node] * (single.re * value + double.re * flux);
        weights[2 * node + 1] = grid.weights[node] * (single.im * value + double.im * flux);
      }
    });
    // The sign adds to what little the equation makes of a uniform pressure, and so cannot cancel it.
    const uniform = weights.map((_, i) => 1 - (i % 2));
    this.scale = -1 / (2 * modulus(product(weights, uniform)));
    this.weights = weights.map((weight) => this.scale * weight);
  }

  /** Nothing unless the problem is one small room in which a uniform pressure is possible. */
  static of(model: TunedModel, grid: Grid, terms: readonly Terms[]): MeanPressure | undefined {
    const { interfaces, exterior } = model.problem;
    const [room, twin] = interfaces.filter(({ isRoom }) => isRoom);
    if (!room || twin || model.kernel.wavenumber * room.diameter > SMALL_ROOM) return undefined;
    const isEven = exterior.mirrors.every(
      (mirror) => mirror.sign > 0 && room.joins.includes(mirror),
    );
    const isStiff = interfaces.every(({ conditions }) => conditions.every(({ soft }) => !soft));
    return isEven && isStiff ? new MeanPressure(model, room, grid, terms) : undefined;
  }

  /** Adds the monopole of the unknown `x` to rows. */
  addUnknown(rows: Float64Array, x: Float64Array): void {
    addToAll(rows, product(this.weights, x));
  }

  /** Likewise that of a known single layer and of the point sources. */
  addKnown(rows: Float64Array, single: Float64Array | undefined, incident?: IncidentField): void {
    const { wavenumber, copies } = this.model.kernel;
    let { re, im } = single ? product(this.wave, single) : complex(0);
    const amplitudes =
      incident && !isCustom(incident) && 'amplitudes' in incident ? incident.amplitudes : [];
    for (const [i, source] of sourcesOf(incident).entries()) {
      const phase = wavenumber * distance(source, this.room.center);
      const factor = (4 * Math.PI * (phase > 0 ? Math.sin(phase) / phase : 1)) / copies;
      re += factor * amplitudes[2 * i];
      im += factor * amplitudes[2 * i + 1];
    }
    addToAll(rows, complex(this.scale * re, this.scale * im));
  }
}
