// Prints src/cones/errors.json. For each interpolant it measures the error of interpolation over random
// sources in a box, on many grids, and fits the error model to the measurements.
//   pnpm measure-errors
import { createRandom } from '@scatterwave/test-fixtures';
import { type ErrorModel, predictError } from '../src/cones/error-model.js';
import { coneCount, placeNodes } from '../src/cones/grid.js';
import {
  ANCHORED_BELOW,
  interpolantFor,
  monomials,
  type Placement,
} from '../src/cones/interpolant.js';
import placed from '../src/cones/nodes.json';
import { type Shape, termsOf } from '../src/cones/terms.js';
import { type ConeGrid, type Interpolant, nodeCount } from '../src/scheme.js';

const PROBES = 12;
const TRIALS = 800;
const random = createRandom(1);

/** Random points of a cone, each with the weights that interpolate to it from the nodes. */
function probesOf(interpolant: Interpolant): { points: Float64Array; weights: Float64Array[] } {
  const terms = nodeCount(interpolant);
  const points = Float64Array.from({ length: 3 * PROBES }, (_, i) => random() - (i % 3 ? 0.5 : 0));
  const weights = Array.from({ length: PROBES }, (_, probe) => {
    const basis = monomials(
      termsOf([...interpolant.shape]),
      interpolant.pivot,
      points.subarray(3 * probe),
    );
    return Float64Array.from({ length: terms }, (_, node) =>
      basis.reduce((sum, value, term) => sum + value * interpolant.fit[node * terms + term], 0),
    );
  });
  return { points, weights };
}

/** The factored field of a unit source at y, a dipole if it has a normal, as re, im pairs. */
function field(k: number, y: number[], normal: number[] | undefined, at: Float64Array): number[] {
  const values = [];
  for (let i = 0; i < at.length; i += 4) {
    const s = at[i + 3];
    const [u, v, w] = [at[i] - s * y[0], at[i + 1] - s * y[1], at[i + 2] - s * y[2]];
    const ratio = Math.sqrt(u * u + v * v + w * w);
    const excess = -y[0] * (at[i] + u) - y[1] * (at[i + 1] + v) - y[2] * (at[i + 2] + w);
    const phase = (k * excess) / (1 + ratio);
    const cosine = normal ? (normal[0] * u + normal[1] * v + normal[2] * w) / ratio : 0;
    const [re, im] = normal ? [(cosine * s) / ratio, -cosine * k] : [1, 0];
    const [cos, sin] = [Math.cos(phase) / ratio, Math.sin(phase) / ratio];
    values.push(cos * re - sin * im, cos * im + sin * re);
  }
  return values;
}

type Probes = ReturnType<typeof probesOf>[];

function measure(
  interpolant: Interpolant,
  probes: Probes,
  dipoles: boolean,
  k: number,
  grid: ConeGrid,
): number {
  const nodes = new Float64Array(4 * nodeCount(interpolant));
  const targets = new Float64Array(4 * PROBES);
  let [error, norm] = [0, 0];
  for (let trial = 0; trial < TRIALS; trial++) {
    const { points, weights } = probes[trial % probes.length];
    const cone = Math.floor(((trial + random()) / TRIALS) * coneCount(grid));
    placeNodes(grid, interpolant.nodes, cone, nodes);
    placeNodes(grid, points, cone, targets);
    const [y, normal] = [0, 1].map(() => [random() - 0.5, random() - 0.5, random() - 0.5]);
    const samples = field(k, y, dipoles ? normal : undefined, nodes);
    field(k, y, dipoles ? normal : undefined, targets).forEach((exact, i) => {
      const row = weights[i >> 1];
      let fitted = 0;
      for (let node = 0; node < row.length; node++)
        fitted += row[node] * samples[2 * node + (i & 1)];
      error += (fitted - exact) ** 2;
      norm += exact ** 2;
    });
  }
  return Math.sqrt(error / norm);
}

interface Measurement {
  size: number;
  grid: ConeGrid;
  error: number;
}

function measurements(shape: Shape, placement: Placement, dipoles: boolean): Measurement[] {
  const interpolant = interpolantFor(shape, placement);
  const probes = Array.from({ length: 10 }, () => probesOf(interpolant));
  const sizes =
    placement === 'free' ? [ANCHORED_BELOW, 3, 6, 25] : [0, ANCHORED_BELOW / 2, ANCHORED_BELOW];
  return sizes
    .flatMap((size) =>
      [1, 1.5, 2.3, 3.5].flatMap((fineness) =>
        [0.3, 0.55, 1].map((aspect) => {
          const angular = Math.round(fineness * Math.hypot(1, 0.35 * size));
          const grid = { angular, radial: Math.ceil(aspect * angular) };
          return { size, grid, error: measure(interpolant, probes, dipoles, size, grid) };
        }),
      ),
    )
    .filter(({ error }) => error < 0.03 && error > 3e-12);
}

/** Least squares on the logarithms, by a random search whose steps shrink. */
function fitModel(shape: Shape, data: Measurement[]): { model: ErrorModel; misfit: number } {
  const misfitOf = (model: ErrorModel): number =>
    Math.hypot(...data.map((d) => Math.log(predictError(model, d.size, d.grid) / d.error))) /
    Math.sqrt(data.length);
  let best = {
    model: [0.5, 0.1, 0.2, 0.05, 1, shape[0] + 1, shape.length],
    misfit: Number.POSITIVE_INFINITY,
  };
  for (let step = 0; step < 12000; step++) {
    const model = best.model.map(
      (value, i) => value * Math.exp((random() - 0.5) * 0.9996 ** step * (i < 5 ? 1 : 0.2)),
    );
    const misfit = misfitOf(model);
    if (misfit < best.misfit) best = { model, misfit };
  }
  return best;
}

/** Each coefficient rounds on its own, so the cancellation among monomials is lost on the errors. */
function amplification(shape: Shape, placement: Placement): number {
  const { fit } = interpolantFor(shape, placement);
  const meanSquares = termsOf(shape).map((powers) =>
    powers.reduce((product, power) => (product * 0.25 ** power) / (2 * power + 1), 1),
  );
  const square = fit.reduce(
    (sum, value, i) => sum + value ** 2 * meanSquares[i % meanSquares.length],
    0,
  );
  return Number(Math.sqrt(square).toPrecision(2));
}

const models: Record<string, ErrorModel> = {};
for (const key of Object.keys(placed)) {
  const [degrees, placement] = key.split(' ');
  const shape = degrees.split(',').map(Number);
  for (const kind of ['charges', 'dipoles']) {
    const data = measurements(shape, placement as Placement, kind === 'dipoles');
    const { model, misfit } = fitModel(shape, data);
    console.error(`${key} ${kind}: within a factor of ${Math.exp(misfit).toFixed(2)}`);
    models[`${key} ${kind}`] = [
      ...model.map((value) => Number(value.toPrecision(3))),
      amplification(shape, placement as Placement),
    ];
  }
}
console.log(JSON.stringify(models, null, 2));
