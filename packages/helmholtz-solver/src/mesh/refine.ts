import { creaseExponent, GRADING_RATIO, layered, SHARP_CREASE } from './creases.js';
import {
  creasesOf,
  cut,
  type Element,
  type ElementMesh,
  evenFractions,
  type Strip,
  splitElement,
} from './element.js';
import { ordersFor } from './resolution.js';

/** How badly one direction of one element is resolved. */
export interface Indicator {
  /** Its share of the error, in any unit common to the mesh. */
  readonly error: number;
  /** The factor by which the Legendre coefficients fall with each degree. */
  readonly decay: number;
}

/** Coefficients that fall more slowly than this show a singularity nearby. */
const SLOW_DECAY = 0.45;
const MAX_STEPS = 3;
/** A round may multiply the unknowns by this at most: the indicators of a poor mesh are rough. */
const MAX_GROWTH = 4;
/** The thinnest element, in its root's parameters. */
const THINNEST = 1e-6;

/** One kind of improvement, which can be made several times over. */
interface Remedy {
  /** What each step leaves of the error. */
  readonly gain: number;
  /** The nodes along the direction after some steps. */
  nodes(steps: number): number;
  strips(steps: number): Strip[];
}

function remedyFor(element: Element, axis: 0 | 1, decay: number, tolerance: number): Remedy {
  const { graded, most } = ordersFor(tolerance);
  const [range, order] = [element.range[axis], element.order[axis]];
  const angles = creasesOf(element, axis);
  const sharpest = Math.max(...angles);
  const canSplit = range[1] - range[0] > THINNEST;

  if (canSplit && sharpest > SHARP_CREASE && order >= graded) {
    const [low, high] = angles.map((angle) => (angle > sharpest / 3 ? 1 : 0));
    return {
      gain: GRADING_RATIO ** (2 * creaseExponent(sharpest)),
      nodes: (steps) => order + steps * (low + high) * graded,
      strips(steps) {
        const { pieces, core } = layered(range, [low * steps, high * steps]);
        // The core now lies close to a singularity that it does not touch, and needs order for that.
        const coreOrder = Math.max(order, graded + 1);
        return pieces.map((piece, i) => ({ range: piece, order: i === core ? coreOrder : graded }));
      },
    };
  }
  if (canSplit && (order >= most + 2 || (order > graded && decay > SLOW_DECAY))) {
    const pieceOrder = Math.min(order, most);
    return {
      gain: 0.2,
      nodes: (steps) => (steps === 0 ? order : pieceOrder * (steps + 1)),
      strips: (steps) =>
        cut(range, evenFractions(steps + 1)).map((piece) => ({ range: piece, order: pieceOrder })),
    };
  }
  const algebraic = (order / (order + 1)) ** (4 * creaseExponent(sharpest));
  return {
    gain: sharpest > SHARP_CREASE ? algebraic : Math.min(Math.max(decay * decay, 0.1), 0.5),
    nodes: (steps) => order + steps,
    strips: (steps) => [{ range, order: Math.min(order + steps, most + 4) }],
  };
}

/**
 * Refines where it buys most for each new unknown, until the indicators (two to an element, u then v)
 * promise to leave the share `goal` of the error.
 */
export function refineMesh(
  mesh: ElementMesh,
  indicators: readonly Indicator[],
  goal: number,
  tolerance: number,
): ElementMesh {
  const remedies = indicators.map(({ decay }, i) =>
    remedyFor(mesh[i >> 1], i % 2 === 0 ? 0 : 1, decay, tolerance),
  );
  const candidates: { item: number; saving: number; cost: number }[] = [];
  indicators.forEach(({ error }, item) => {
    const { gain, nodes } = remedies[item];
    const across = mesh[item >> 1].order[1 - (item % 2)];
    for (let step = 0; step < MAX_STEPS; step++) {
      const cost = across * Math.max(nodes(step + 1) - nodes(step), 1);
      candidates.push({ item, saving: error * gain ** step * (1 - gain), cost });
    }
  });
  candidates.sort((a, b) => b.saving / b.cost - a.saving / a.cost);

  const total = indicators.reduce((sum, { error }) => sum + error, 0);
  const possible = candidates.reduce((sum, { saving }) => sum + saving, 0);
  let wanted = Math.min(total * (1 - goal), 0.98 * possible);
  let budget = (MAX_GROWTH - 1) * mesh.reduce((sum, { order }) => sum + order[0] * order[1], 0);
  const steps = new Uint8Array(indicators.length);
  for (const { item, saving, cost } of candidates) {
    if (wanted <= 0 || budget <= 0) break;
    const other = item ^ 1;
    budget -= (cost * remedies[other].nodes(steps[other])) / remedies[other].nodes(0);
    wanted -= saving;
    steps[item]++;
  }

  return mesh.flatMap((element, i) => {
    const [u, v] = [0, 1].map((axis) =>
      steps[2 * i + axis] > 0
        ? remedies[2 * i + axis].strips(steps[2 * i + axis])
        : [{ range: element.range[axis], order: element.order[axis] }],
    );
    return splitElement(element, [u, v], tolerance);
  });
}
