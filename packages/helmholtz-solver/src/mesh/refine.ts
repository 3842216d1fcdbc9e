import type { Interval } from '@scatterwave/geometry-patches';
import { clamp } from '@scatterwave/support';
import { creaseExponent, GRADING_RATIO, layered, SHARP_CREASE, tipsOf } from './creases.js';
import {
  AXES,
  creasesOf,
  cut,
  type Element,
  type ElementMesh,
  evenFractions,
  type Strip,
  splitElement,
  unknownsOf,
} from './element.js';
import type { OrderRange } from './resolution.js';

/** A run of twins ends at this share of the last rate that was needed. */
const TWIN_RANGE = 0.5;
/** An end whose crease is this many times blunter than the other's gets no layers. */
const LESSER_CREASE = 3;
/** What is left beside new layers lies close to a singularity, and needs this much more order. */
const CORE_EXTRA_ORDER = 1;
/** Above `OrderRange.most`: the order from which an element is split, and the highest of all. */
const EXTRA_ORDER = { split: 2, most: 4 };
/** The halvings of an element in one round. */
const MOST_SPLITS = 2;
/** The share of the error that a halving is taken to leave. */
const SPLIT_GAIN = 0.2;
/** The bounds on the share that one more order is taken to leave. */
const ORDER_GAIN = { best: 0.1, worst: 0.5 };
/** A round aims no lower than this many times the error that no remedy removes. */
const OUT_OF_REACH = 2;
/** Even so it takes this share of what can be saved. */
const LEAST_SAVING = 0.5;

/** How badly one direction of one element is resolved. */
export interface Indicator {
  /** Its share of the error, in any unit common to the mesh. */
  readonly error: number;
  /** The factor by which the Legendre coefficients fall with each degree. */
  readonly decay: number;
}

/** Coefficients that fall more slowly than this show a singularity nearby. */
const SLOW_DECAY = 0.45;
/** In one round. Each gains about a digit of the energy, and the indicators are good for no more. */
const MOST_STEPS = 5;
/** A round may multiply the unknowns by this at most: the indicators of a poor mesh are rough. */
const MOST_GROWTH = 4;
/** Indicators within this ratio of one another are equal but for noise. */
const TWINS = 0.9;
/** The thinnest element, in its root's parameters: a hundred times the error of its geometry. */
const THINNEST = 1e-7;

/** One way to cover an element's range, and the share of the error that it leaves. */
interface Remedy {
  readonly strips: readonly Strip[];
  readonly left: number;
}

/** Raises the order to that of a layer, and then adds layers towards the sharpest ends. */
function* towardsCrease(
  { range, order }: Strip,
  angles: Interval,
  { graded }: OrderRange,
): Generator<Remedy> {
  const sharpest = Math.max(...angles);
  const power = 2 * creaseExponent(sharpest);
  const leftAt = (raised: number) => (order / raised) ** (2 * power);
  for (let raised = order + 1; raised <= graded; raised++)
    yield { strips: [{ range, order: raised }], left: leftAt(raised) };
  const [low, high] = angles.map((angle) => (angle > sharpest / LESSER_CREASE ? 1 : 0));
  const coreOrder = Math.max(order, graded + CORE_EXTRA_ORDER);
  for (let layers = 1; layers <= MOST_STEPS; layers++) {
    if ((range[1] - range[0]) * GRADING_RATIO ** layers < THINNEST) return;
    const { pieces, core } = layered(range, [low * layers, high * layers]);
    const strips = pieces.map((piece, i) => ({
      range: piece,
      order: i === core ? coreOrder : graded,
    }));
    yield { strips, left: Math.min(1, leftAt(graded)) * GRADING_RATIO ** (layers * power) };
  }
}

/** Ever stronger remedies for one direction of an element. */
function remediesFor(element: Element, axis: 0 | 1, decay: number, orders: OrderRange): Remedy[] {
  const { graded, most } = orders;
  const [range, order] = [element.range[axis], element.order[axis]];
  const angles = creasesOf(element, axis);
  if (Math.max(...angles) > SHARP_CREASE)
    return [...towardsCrease({ range, order }, angles, orders)];
  const tips = tipsOf(element, axis);
  if (decay > SLOW_DECAY && Math.max(...tips) > 0)
    return [...towardsCrease({ range, order }, tips, orders)];

  const steps = Array.from({ length: MOST_STEPS }, (_, i) => i + 1);
  const canSplit = range[1] - range[0] > THINNEST;
  if (canSplit && (order >= most + EXTRA_ORDER.split || (order > graded && decay > SLOW_DECAY))) {
    // Halves, since a singularity close to one end is left behind only by a factor in length.
    return steps.slice(0, MOST_SPLITS).map((step) => ({
      strips: cut(range, evenFractions(2 ** step)).map((piece) => ({
        range: piece,
        order: Math.min(order, most),
      })),
      left: SPLIT_GAIN ** step,
    }));
  }
  const gain = clamp(decay * decay, ORDER_GAIN.best, ORDER_GAIN.worst);
  return steps
    .filter((step) => order + step <= most + EXTRA_ORDER.most)
    .map((step) => ({ strips: [{ range, order: order + step }], left: gain ** step }));
}

const nodesOf = ({ strips }: Remedy) => strips.reduce((sum, { order }) => sum + order, 0);

/** Those that are worth taking in turn: each saves less for a node than the one before. */
function worthwhile(present: Remedy, remedies: readonly Remedy[]): Remedy[] {
  const chain = [present];
  for (let rest = remedies; rest.length > 0; ) {
    const last = chain[chain.length - 1];
    const rates = rest.map(
      (next) => (last.left - next.left) / Math.max(1, nodesOf(next) - nodesOf(last)),
    );
    const best = rates.indexOf(Math.max(...rates));
    chain.push(rest[best]);
    rest = rest.slice(best + 1);
  }
  return chain;
}

/** What a refinement is for. */
export interface RefinementGoal {
  /** The share of the indicators' sum that may be left. */
  readonly share: number;
  /** The unknowns to add even if the indicators ask for fewer. */
  readonly leastGrowth: number;
  readonly orders: OrderRange;
  /** The solve's, which sets how closely an element follows its root. */
  readonly tolerance: number;
}

/**
 * Refines where it buys most for each new unknown, until the indicators (two to an element, u then v)
 * promise to meet the goal.
 */
export function refineMesh(
  mesh: ElementMesh,
  indicators: readonly Indicator[],
  { share, leastGrowth, orders, tolerance }: RefinementGoal,
): ElementMesh {
  const chains = indicators.map(({ decay }, item) => {
    const [element, axis] = [mesh[item >> 1], AXES[item % 2]];
    const present = {
      strips: [{ range: element.range[axis], order: element.order[axis] }],
      left: 1,
    };
    return worthwhile(present, remediesFor(element, axis, decay, orders));
  });
  const candidates = chains.flatMap((chain, item) =>
    chain.slice(1).map((next, i) => ({
      item,
      saving: indicators[item].error * (chain[i].left - next.left),
      nodes: Math.max(1, nodesOf(next) - nodesOf(chain[i])),
    })),
  );
  const rateOf = ({ item, saving, nodes }: (typeof candidates)[number]) =>
    saving / (nodes * mesh[item >> 1].order[1 - (item % 2)]);
  candidates.sort((a, b) => rateOf(b) - rateOf(a));

  const total = indicators.reduce((sum, { error }) => sum + error, 0);
  const possible = candidates.reduce((sum, { saving }) => sum + saving, 0);
  // Where the goal is out of reach, it is no use to go far below what must be left.
  let wanted = total - Math.max(share * total, OUT_OF_REACH * (total - possible), 0);
  if (wanted < LEAST_SAVING * possible)
    wanted = Math.min(LEAST_SAVING * possible, total * (1 - share));
  const mostGrowth = (MOST_GROWTH - 1) * unknownsOf(mesh);
  let growth = 0;
  const steps = new Uint8Array(indicators.length);
  let [lastRate, neededRate] = [0, 0];
  for (const candidate of candidates) {
    const { item, saving, nodes } = candidate;
    const rate = rateOf(candidate);
    if (saving > 0 && (wanted > 0 || growth < leastGrowth) && growth < mostGrowth)
      neededRate = rate;
    // Twins go together: the errors on the two faces of a thin part cancel only while their meshes match.
    else if (rate <= TWINS * lastRate || rate < TWIN_RANGE * neededRate) break;
    lastRate = rate;
    growth += nodes * nodesOf(chains[item ^ 1][steps[item ^ 1]]);
    wanted -= saving;
    steps[item]++;
  }

  return mesh.flatMap((element, i) => {
    const [u, v] = AXES.map((axis) => chains[2 * i + axis][steps[2 * i + axis]].strips);
    return splitElement(element, [u, v], tolerance);
  });
}
