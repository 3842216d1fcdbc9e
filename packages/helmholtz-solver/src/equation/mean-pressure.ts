// As k tends to 0, any uniform pressure nearly solves the equation of a stiff room, which then amplifies
// the quadrature's error by 1/k². Green's identity with the wave j₀(k|x - c|) says that the fluid is
// compressed by what flows in, and cancels nothing. Added to every row, it fixes the mean pressure.

import { evaluatePatch, type Vec3 } from '@scatterwave/geometry-patches';
import type { Grid } from '@scatterwave/rp-quadrature';
import { distance } from '@scatterwave/support';
import type { Terms } from '../formulations/body-formulation.js';
import { standingWaveAt } from '../formulations/standing-wave.js';
import type { ElementMesh } from '../mesh/element.js';
import type { Kernel } from '../potentials/kernel.js';
import { fieldIn, type IncidentField, sourcesOf } from '../problem/incident.js';
import { behindWalls, type Interface } from '../problem/interface.js';
import { isSymmetry } from '../problem/mirrors.js';
import { addMultiple, type Complex, complex, modulus } from '../support/complex.js';
import type { Crossings } from './crossings.js';
import type { TunedModel } from './model.js';

/** A flux into a fluid body may count this many times a pressure, which a Krylov basis in single precision bears. */
const MOST_GAIN = 300;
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

/** What a mean pressure reads of an equation. */
interface Setting {
  readonly model: TunedModel;
  readonly mesh: ElementMesh;
  readonly grid: Grid;
  readonly terms: readonly Terms[];
}

const isIn = (room: Interface, point: Vec3) => !behindWalls(room, Float64Array.from(point))[0];

/** The strength of the monopole that all sources in a room show outside it. It is 0 for a solution. */
export class MeanPressure {
  /** What the unknown at each node adds to that, as re, im pairs, in the scale of the rows. */
  readonly weights: Float64Array;
  /** 1 in each row that it is added to, as re, im pairs. */
  readonly rows: Float64Array;
  private readonly scale: number;
  /** The wave at each node in the room, times the node's weight. */
  private readonly wave: Float64Array;

  private constructor(
    { mesh, grid, terms }: Setting,
    crossings: Crossings,
    private readonly kernel: Kernel,
    private readonly room: Interface,
    members: ReadonlySet<Interface>,
  ) {
    const [weights, wave, rows] = [0, 1, 2].map(() => new Float64Array(2 * grid.size));
    terms.forEach(({ single, double }, element) => {
      if (!members.has(mesh[element].root.iface)) return;
      for (let node = grid.offsets[element]; node < grid.offsets[element + 1]; node++) {
        const { value, flux } = standingWaveAt(room.center, kernel.wavenumber, grid, node);
        rows[2 * node] = 1;
        wave[2 * node] = grid.weights[node] * value;
        weights[2 * node] = grid.weights[node] * (single.re * value + double.re * flux);
        weights[2 * node + 1] = grid.weights[node] * (single.im * value + double.im * flux);
      }
    });
    const ofUniform = modulus(product(weights, rows));
    crossings.pullBack(weights, wave);
    const ofAny = weights.reduce((sum, weight) => sum + Math.abs(weight), 0);
    // The sign adds to what little the equation makes of a uniform pressure, and so cannot cancel it.
    this.scale = -1 / Math.max(2 * ofUniform, crossings.isEmpty ? 0 : ofAny / MOST_GAIN);
    this.weights = weights.map((weight) => this.scale * weight);
    [this.wave, this.rows] = [wave, rows];
  }

  /** One for each small room or fluid body in which a uniform pressure is possible. */
  static allOf(setting: Setting, crossings: Crossings): MeanPressure[] {
    const { problem, kernels } = setting.model;
    return problem.interfaces.flatMap((room) => {
      const kernel = kernels[room.region];
      if (!room.isRoom || kernel.wavenumber * room.diameter > SMALL_ROOM) return [];
      const within = (other: Interface) =>
        !other.isRoom &&
        other.region === room.region &&
        isIn(room, evaluatePatch(other.patches[0], 0, 0).point);
      const members = [room, ...problem.interfaces.filter(within)];
      const isStiff = members.every(({ conditions }) => conditions.every(({ soft }) => !soft));
      if (!isStiff || room.joins.some(({ sign }) => sign < 0)) return [];
      return [new MeanPressure(setting, crossings, kernel, room, new Set(members))];
    });
  }

  /** Adds the monopole of the unknown `x` to rows. */
  addUnknown(rows: Float64Array, x: Float64Array): void {
    addMultiple(rows, product(this.weights, x), this.rows);
  }

  /** Likewise that of a known single layer and of the point sources. */
  addKnown(rows: Float64Array, single: Float64Array | undefined, whole?: IncidentField): void {
    const { room, kernel } = this;
    const incident = fieldIn(room.region, whole);
    const copies = 2 ** room.joins.filter(isSymmetry).length;
    let { re, im } = single ? product(this.wave, single) : complex(0);
    const amplitudes = incident && 'amplitudes' in incident ? incident.amplitudes : [];
    for (const [i, source] of sourcesOf(incident).entries()) {
      if (!isIn(room, source)) continue;
      const phase = kernel.wavenumber * distance(source, room.center);
      const factor = (4 * Math.PI * (phase > 0 ? Math.sin(phase) / phase : 1)) / copies;
      re += factor * amplitudes[2 * i];
      im += factor * amplitudes[2 * i + 1];
    }
    addMultiple(rows, complex(this.scale * re, this.scale * im), this.rows);
  }
}
