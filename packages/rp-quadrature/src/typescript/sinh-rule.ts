// Gauss rules under x = at + height sinh τ, which moves a singularity at `at ± i height` out to
// τ = ± iπ/2 however close it was.
//
// native/rp/sinh-rule.h cuts the same panels and sizes them by the same formula. For the sake of
// its vectors, it sizes them in single precision with a rough inverse sine, and the lines in one
// vector share their largest rule. So the two agree to the tolerance, and not to rounding.

import { clamp } from '@scatterwave/support';
import type { LineRule, RuleTable } from '../rules.js';
import type { Singularity } from './singularities.js';

/** A rule that is built a panel at a time. Nodes are steps from the anchor. */
export class Nodes {
  steps = new Float64Array(512);
  weights = new Float64Array(512);
  count = 0;

  /** Makes room for more nodes, and gives the index of the first. */
  extend(more: number): number {
    this.count += more;
    if (this.count > this.steps.length) {
      const { steps, weights } = this;
      this.steps = new Float64Array(2 * this.count);
      this.weights = new Float64Array(2 * this.count);
      this.steps.set(steps);
      this.weights.set(weights);
    }
    return this.count - more;
  }
}

/** Farther singularities than this are moved in, which spares the map from cancellation. */
const FAR = 8;

/** Makes a singularity of the tangent line safe to use on the bent interval [low, high]. */
export function temper(point: Singularity, low: number, high: number, bend: number): void {
  const gap = Math.max(low - point.at, point.at - high, 0);
  const shrink = 1 / (1 + 0.5 * bend * Math.min(gap + point.height, FAR));
  const nearest = clamp(point.at, low, high);
  point.at = nearest + Math.sign(point.at - nearest) * Math.min(gap * shrink, FAR);
  point.height = clamp(Math.max(point.height, 0.25 * gap) * shrink, 1e-15, FAR);
}

/** ln ρ of the Bernstein ellipse of [from, to] that passes through re + i im. */
function logRho(re: number, im: number, from: number, to: number): number {
  const sum = Math.sqrt((re - from) ** 2 + im * im) + Math.sqrt((re - to) ** 2 + im * im);
  const a = sum / (to - from);
  return Math.log(a + Math.sqrt(Math.max(a * a - 1, 1e-6)));
}

/** The size of a rule whose singularities allow ln ρ = `rate`, and whose map thins it by `slope`. */
export function nodesNeeded(
  rate: number,
  decay: number,
  slope: number,
  smoothCount: number,
): number {
  const singularCount = (0.55 * (decay + 1)) / rate;
  return Math.sqrt(singularCount ** 2 + smoothCount ** 2 * slope) + 0.5;
}

/** Adds the plain Gauss rule on [-1, 1] of at least `size` nodes. */
export function addGauss(nodes: Nodes, rules: RuleTable, size: number): void {
  for (let i = 0, at = nodes.extend(rules.sizes[size]); i < rules.sizes[size]; i++, at++) {
    nodes.steps[at] = rules.nodes[rules.starts[size] + i];
    nodes.weights[at] = rules.weights[rules.starts[size] + i];
  }
}

/** What a rule has to achieve. */
export interface Demand {
  readonly rules: RuleTable;
  /** ln(1 / tolerance). */
  decay: number;
  smoothCount: number;
}

/** What the rule across the lines has to allow for. See `Anchor`. */
interface Singularities {
  readonly singularities: readonly Singularity[];
  readonly cutoff: number;
}

/** Adds the rule on [low, high] that is mapped about `centre`. */
export function addPanel(
  nodes: Nodes,
  { rules, decay, smoothCount }: Demand,
  low: number,
  high: number,
  centre: Singularity,
  across?: Singularities,
): void {
  const { at, height } = centre;
  const from = Math.asinh((low - at) / height);
  const to = Math.asinh((high - at) / height);
  const others = across?.singularities;
  // Past the end of skewed lines more singularities lie in wait, on the far side of the centre's.
  const isOffSurface = across !== undefined && height > across.cutoff;
  let rate = logRho(isOffSurface ? (from + to) / 2 : 0, Math.PI / 2, from, to);
  for (let i = 0; others && i < others.length; i++) {
    if (others[i].at === at && others[i].height <= height) continue;
    // sinh τ = x + iy, at τ and at iπ - τ.
    const x = (others[i].at - at) / height;
    const y = others[i].height / height;
    const cosh = (Math.sqrt(x * x + (y + 1) ** 2) + Math.sqrt(x * x + (y - 1) ** 2)) / 2;
    const re = (x < 0 ? -1 : 1) * Math.acosh(Math.max(cosh, 1));
    const im = Math.asin(Math.min(y / cosh, 1));
    rate = Math.min(rate, logRho(re, im, from, to), logRho(-re, Math.PI - im, from, to));
  }
  const half = (to - from) / 2;
  // The map thins the nodes at the far end by its slope there.
  const slope = half * Math.sqrt(Math.max(at - low, high - at) ** 2 + height * height);
  const needed = nodesNeeded(rate, decay, slope, smoothCount);
  const size = Math.min(Math.floor(needed) + 1, rules.sizes.length - 1);
  const count = rules.sizes[size];
  const first = nodes.extend(count);
  const { steps, weights } = nodes;
  // Mirrored nodes share one exponential.
  const middle = Math.exp(from + half);
  const up = 0.5 * height * middle;
  const down = (0.5 * height) / middle;
  for (let i = 0, mirror = count - 1; i <= mirror; i++, mirror--) {
    const grown = Math.exp(half * rules.nodes[rules.starts[size] + i]);
    const shrunk = 1 / grown;
    const weight = half * rules.weights[rules.starts[size] + i];
    steps[first + i] = at + (up * grown - down * shrunk);
    weights[first + i] = weight * (up * grown + down * shrunk);
    steps[first + mirror] = at + (up * shrunk - down * grown);
    weights[first + mirror] = weight * (up * shrunk + down * grown);
  }
}

/** Below this height relative to the interval, two rules that meet under it are the cheaper. */
const SPLIT_HEIGHT = 0.01;
/** A logarithm within this part of its cutoff from an end counts as at that end. */
const MIN_MARGIN = 1e-4;
const MAX_DEPTH = 6;

/** Adds a rule on [low, high] with as many panels as the singularities call for. */
export function addPanels(
  nodes: Nodes,
  demand: Demand,
  low: number,
  high: number,
  anchor: Singularities,
  depth = 0,
): void {
  const points = anchor.singularities;
  const foot = (point: Singularity) => clamp(point.at, low, high);
  const square = (point: Singularity) => (point.at - foot(point)) ** 2 + point.height ** 2;
  // Among equals the last wins, which is the logarithm.
  const nearest = points.reduce((a, b) => (square(b) <= square(a) ? b : a));
  const under = foot(nearest);
  const rival = points.findLast((point) => square(point) < 0.2 * (foot(point) - under) ** 2);
  const margin = Math.min(under - low, high - under);
  const isLogarithm = nearest.height <= anchor.cutoff && margin > MIN_MARGIN * anchor.cutoff;
  const split = rival || isLogarithm || nearest.height < SPLIT_HEIGHT * margin;
  if (split && depth < MAX_DEPTH) {
    const cut = rival ? (foot(rival) + under) / 2 : under;
    addPanels(nodes, demand, low, cut, anchor, depth + 1);
    addPanels(nodes, demand, cut, high, anchor, depth + 1);
  } else {
    const height = Math.max(nearest.height, 0.25 * Math.abs(nearest.at - under));
    addPanel(nodes, demand, low, high, { at: nearest.at, height }, anchor);
  }
}

/** Adds the rectangular-polar rule on [low, high], which is graded towards 0. */
export function addGraded(nodes: Nodes, graded: LineRule, low: number, high: number): void {
  const count = graded.nodes.length / 2;
  const atEnd = Math.min(-low, high) < 1e-8;
  for (let i = atEnd ? count : 0, at = nodes.extend(count); at < nodes.count; i++, at++) {
    const upwards = atEnd ? high > -low : graded.nodes[i] > 0;
    const reach = upwards ? high : low;
    nodes.steps[at] = Math.abs(graded.nodes[i]) * reach;
    nodes.weights[at] = graded.weights[i] * Math.abs(reach);
  }
}
