// Points of the bodies that are the same at every wavenumber, which those of a solve's mesh are not.
import { evaluateGrid, type Patch } from '@scatterwave/geometry-patches';
import { addScaled, clamp, distanceAt, vectorAt } from '@scatterwave/support';
import type { SurfaceField } from '../fields/surface-field.js';
import { GOLDEN } from '../observables/observable.js';
import { type Condition, velocityAt } from '../problem/condition.js';
import type { Problem } from '../problem/problem.js';
import { impedanceOf } from '../problem/region.js';
import { addMultiple, complex, sumOf } from '../support/complex.js';

/** About as dense as the samples of a solve's surface. */
const SAMPLES = { perWavelength: 6, acrossBody: 12, whenCurved: 9, most: 1_000_000 };
/** With this many, a cavity that has a fiftieth of the area or of the patches is likely to hold one. */
const WALL_PROBES = 128;
/** A point is this far off the wall, in radians and as a share of a body's radius, whichever is less. */
const HEIGHT = { phase: 0.15, share: 0.02 };

/** `count` indices, drawn evenly in proportion to their weights. */
export function drawBy(weights: ArrayLike<number>, count: number): number[] {
  const step = sumOf(weights) / count;
  let [index, reached] = [0, weights[0]];
  return Array.from({ length: count }, (_, i) => {
    const goal = (i + (((i + 1) * GOLDEN) % 1)) * step;
    while (reached < goal && index < weights.length - 1) reached += weights[++index];
    return index;
  });
}

const patchesOf = ({ interfaces }: Problem) =>
  interfaces.flatMap(({ patches, conditions, body, diameter }) =>
    patches.map((patch, i) => ({ patch, condition: conditions[i], body, diameter })),
  );

const evenly = (count: number) => new Float64Array(count).map((_, i) => (2 * i) / (count - 1) - 1);

function areaOf(patch: Patch): number {
  const nodes = [-2 / 3, 0, 2 / 3];
  return (4 * sumOf(evaluateGrid(patch, nodes, nodes).jacobians)) / 9;
}

function heightOf({ interfaces }: Problem, wavenumber: number): number {
  const area = sumOf(interfaces.map((iface) => iface.area)) / interfaces.length;
  return Math.min(HEIGHT.phase / wavenumber, HEIGHT.share * Math.sqrt(area / (4 * Math.PI)));
}

/** Points just off the walls. A resonance that barely radiates is still loud in its cavity. */
export function probesOf(problem: Problem, wavenumber: number): Float64Array {
  const patches = patchesOf(problem).map(({ patch }) => patch);
  const areas = patches.map(areaOf);
  const meanArea = sumOf(areas) / areas.length;
  const height = heightOf(problem, wavenumber);
  const drawn = drawBy(
    areas.map((area) => area + meanArea),
    WALL_PROBES,
  );
  return Float64Array.from(
    drawn.flatMap((patch, i) => {
      const [u, v] = [Math.SQRT2, Math.sqrt(3)].map((step) => 1.6 * ((i * step) % 1) - 0.8);
      const { points, normals } = evaluateGrid(patches[patch], [u], [v]);
      return addScaled(points, height, normals);
    }),
  );
}

/** The middle of the walls that move, if any do. */
export function middleOfMotion(problem: Problem): Float64Array | undefined {
  const moving = patchesOf(problem).filter(({ condition }) => condition.velocity);
  const areas = moving.map(({ patch }) => areaOf(patch));
  const [middle, whole] = [new Float64Array(3), sumOf(areas)];
  for (const [i, { patch }] of moving.entries())
    middle.set(addScaled(middle, areas[i] / whole, evaluateGrid(patch, [0], [0]).points));
  return whole > 0 ? middle : undefined;
}

function countsOf(patch: Patch, spacing: number): number[] {
  const { points } = evaluateGrid(patch, evenly(3), evenly(3));
  return [patch.degreeU, patch.degreeV].map((degree, axis) => {
    const [along, across] = axis === 0 ? [1, 3] : [3, 1];
    const lengths = [0, across, 2 * across].map(
      (i) => distanceAt(points, i, i + along) + distanceAt(points, i + along, i + 2 * along),
    );
    const least = clamp(2 * degree, 2, SAMPLES.whenCurved);
    return Math.max(least, 1 + Math.ceil(Math.max(...lengths) / spacing));
  });
}

/** A grid on each patch as it was given, fine enough for `wavenumber`. */
export class SurfacePoints {
  /** Where the pressure is read: on the wall, but above it where it is soft, which gives the velocity. */
  readonly places: Float64Array;
  /** The area that each point stands for; 0 on soft walls. */
  readonly areas: Float64Array;
  private readonly mesh: Pick<SurfaceField, 'points' | 'quads' | 'body'>;
  private readonly walls: { condition: Condition; first: number; normals: Float64Array }[] = [];
  private readonly height: number;

  constructor(
    private readonly problem: Problem,
    wavenumber: number,
  ) {
    this.height = heightOf(problem, wavenumber);
    const patches = patchesOf(problem);
    const finest = (2 * Math.PI) / wavenumber / SAMPLES.perWavelength;
    const wanted = patches.map(({ patch, diameter }) =>
      countsOf(patch, Math.min(finest, diameter / SAMPLES.acrossBody)),
    );
    const thinning = Math.min(1, Math.sqrt(SAMPLES.most / sumOf(wanted.map(([u, v]) => u * v))));
    const [points, places, areas, quads, bodies]: number[][] = [[], [], [], [], []];
    for (const [index, { patch, condition, body }] of patches.entries()) {
      const [nu, nv] = wanted[index].map((count) => Math.max(2, Math.floor(count * thinning)));
      const grid = evaluateGrid(patch, evenly(nu), evenly(nv));
      const [first, area] = [areas.length, condition.soft ? 0 : areaOf(patch) / (nu * nv)];
      this.walls.push({ condition, first, normals: grid.normals });
      for (let i = 0; i < nu * nv; i++) {
        const point = vectorAt(grid.points, i);
        points.push(...point);
        places.push(
          ...addScaled(point, condition.soft ? this.height : 0, vectorAt(grid.normals, i)),
        );
        areas.push(area);
        if (i % nu === nu - 1 || i >= nu * (nv - 1)) continue;
        quads.push(first + i, first + i + 1, first + i + nu + 1, first + i + nu);
        bodies.push(body);
      }
    }
    this.places = Float64Array.from(places);
    this.areas = Float64Array.from(areas);
    this.mesh = {
      points: Float64Array.from(points),
      quads: Uint32Array.from(quads),
      body: Uint32Array.from(bodies),
    };
  }

  /** From the total pressure at `places`. The boundary conditions give the rest. */
  fieldOf(total: Float64Array, wavenumber: number): SurfaceField {
    const impedance = impedanceOf(this.problem.exterior);
    // A point above a soft wall may lie in another part of the body.
    const pressure = total.map((x) => (Number.isNaN(x) ? 0 : x));
    const normalVelocity = new Float64Array(total.length);
    for (const { condition, first, normals } of this.walls) {
      const end = first + normals.length / 3;
      const [u, v] = [pressure, normalVelocity].map((all) => all.subarray(2 * first, 2 * end));
      const { soft, admittance, velocity } = condition;
      if (soft) {
        addMultiple(v, complex(0, -1 / (this.height * wavenumber * impedance)), u);
        u.fill(0);
        continue;
      }
      if (velocity)
        v.set(velocityAt(velocity, this.mesh.points.slice(3 * first, 3 * end), normals));
      addMultiple(v, complex(-admittance.re / impedance, -admittance.im / impedance), u);
    }
    return { ...this.mesh, pressure, normalVelocity };
  }
}
