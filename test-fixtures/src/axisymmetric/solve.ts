// Collocates Green's identity u/2 - Du + Sq = 0 for the scattered field. The total field would
// bury what a needle or a small hard body scatters.
import { add, type Complex, complex, multiply, scale } from '../complex.js';
import { eliminate, subtractRow } from './elimination.js';
import { fieldOf } from './field.js';
import { incidentAt } from './incident.js';
import { RingLayers, type SurfaceNode } from './layers.js';
import { clearance, contains, distance, extentOf, type Segment, segmentsOf } from './outline.js';
import { panelsOf } from './panels.js';
import type { CoaxialCase, CoaxialField, Place } from './problem.js';
import { RingKernel } from './ring-kernel.js';
import { PanelRule } from './rule.js';

/** fixed + rate × the node's unknown */
interface Linear {
  readonly fixed: Complex;
  readonly rate: Complex;
}

/** What the wall leaves free of the scattered field's value and flux at a node. */
interface Trace {
  readonly value: Linear;
  readonly flux: Linear;
}

function traceAt(problem: CoaxialCase, { panel, place, normal }: SurfaceNode): Trace {
  const { wall } = panel.segment;
  const incident = incidentAt(problem, place, normal);
  const free = { fixed: complex(0), rate: complex(1) };
  if (wall === 'soft') {
    return { value: { fixed: scale(incident.value, -1), rate: complex(0) }, flux: free };
  }
  const { admittance = complex(0), flux = complex(0) }: { admittance?: Complex; flux?: Complex } =
    wall === 'hard' ? {} : wall;
  const rate = multiply(complex(0, -problem.wavenumber), admittance);
  const fixed = add(add(flux, scale(incident.slope, -1)), multiply(rate, incident.value));
  return { value: free, flux: { fixed, rate } };
}

/** Sq - Du = 0 at the layers' target, with the right-hand side last. */
function equation({ single, double }: RingLayers, traces: readonly Trace[]): Float64Array {
  const last = 2 * traces.length;
  const row = new Float64Array(last + 2);
  traces.forEach(({ value, flux }, j) => {
    const sRe = single[2 * j];
    const sIm = single[2 * j + 1];
    const dRe = double[2 * j];
    const dIm = double[2 * j + 1];
    row[2 * j] =
      sRe * flux.rate.re - sIm * flux.rate.im - dRe * value.rate.re + dIm * value.rate.im;
    row[2 * j + 1] =
      sRe * flux.rate.im + sIm * flux.rate.re - dRe * value.rate.im - dIm * value.rate.re;
    row[last] -=
      sRe * flux.fixed.re - sIm * flux.fixed.im - dRe * value.fixed.re + dIm * value.fixed.im;
    row[last + 1] -=
      sRe * flux.fixed.im + sIm * flux.fixed.re - dRe * value.fixed.im - dIm * value.fixed.re;
  });
  return row;
}

/** Scattered places in each body. A body with none this deep is too thin to resonate. */
function innerPlaces({ bodies, wavenumber }: CoaxialCase, segments: readonly Segment[]): Place[] {
  return bodies.flatMap((body) => {
    const { radius, bottom, top } = extentOf([body]);
    const candidates = Array.from(
      { length: 200 },
      (_, i): Place => [
        radius * ((0.1 + i * Math.SQRT2) % 1),
        bottom + (top - bottom) * ((0.4 + i * Math.sqrt(3)) % 1),
      ],
    );
    return candidates
      .filter((place) => contains(body, place) && clearance(segments, place) * wavenumber > 0.5)
      .slice(0, 12);
  });
}

/**
 * The identity also holds inside the bodies. Adding it at an inner ring, weighted by -i times that
 * ring's own field, puts an absorber in the interior problem, which then cannot resonate.
 */
function dampInteriors(
  problem: CoaxialCase,
  places: readonly Place[],
  layers: RingLayers,
  traces: readonly Trace[],
  rows: readonly Float64Array[],
): void {
  const kernel = new RingKernel(problem.wavenumber);
  for (const inner of places) {
    layers.aimAt(inner);
    const innerRow = equation(layers, traces);
    const strength = 1 / (problem.wavenumber * inner[0]);
    layers.nodes.forEach(({ place }, i) => {
      kernel.evaluate(place[0], inner[0], distance(place, inner) ** 2, 0, 0);
      subtractRow(rows[i], scale(complex(-kernel.singleIm, kernel.singleRe), strength), innerRow);
    });
  }
}

/**
 * A dense boundary element solve that shares nothing with the packages. Each `level` from 0 has two
 * more nodes on a panel and other panels than the last, and gains about a digit.
 */
export function solveAxisymmetric(problem: CoaxialCase, level: number): CoaxialField {
  const segments = problem.bodies.flatMap(segmentsOf);
  const panels = panelsOf(problem, segments, 0.2 / 2.5 ** level);
  const layers = new RingLayers(panels, new PanelRule(6 + 2 * level), problem.wavenumber);
  const traces = layers.nodes.map((node) => traceAt(problem, node));
  const rows = layers.nodes.map((node, i) => {
    layers.aimAtNode(node);
    layers.double[2 * i] -= 0.5;
    return equation(layers, traces);
  });
  dampInteriors(problem, innerPlaces(problem, segments), layers, traces, rows);
  const unknowns = eliminate(rows);
  const [values, fluxes] = (['value', 'flux'] as const).map((part) =>
    traces.map((trace, j) => add(trace[part].fixed, multiply(trace[part].rate, unknowns[j]))),
  );
  return fieldOf(problem, segments, layers, values, fluxes);
}
