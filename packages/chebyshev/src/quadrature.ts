import { checkCount, MAX_NODES } from './checks.js';
import { chebyshevNodes } from './nodes.js';

/** A rule on [-1, 1]: ∫ f ≈ Σ weights[k] f(nodes[k]). The nodes ascend. */
export interface QuadratureRule {
  readonly nodes: Float64Array;
  readonly weights: Float64Array;
}

/** Fejér's first rule, on `chebyshevNodes(count)`. Exact for degrees below `count`. */
export function fejer(count: number): QuadratureRule {
  checkCount('The node count', count, 1, MAX_NODES);
  const weights = new Float64Array(count);
  for (let k = 0; 2 * k < count; k++) {
    const angle = (Math.PI * (2 * k + 1)) / (2 * count);
    let sum = 0;
    for (let j = count >> 1; j >= 1; j--) sum += Math.cos(2 * j * angle) / (4 * j * j - 1);
    weights[k] = weights[count - 1 - k] = (2 / count) * (1 - 2 * sum);
  }
  return { nodes: chebyshevNodes(count), weights };
}

/** The Gauss-Legendre rule with `count` nodes. Exact for degrees below 2 `count`. */
export function gaussLegendre(count: number): QuadratureRule {
  checkCount('The node count', count, 1, MAX_NODES);
  const nodes = new Float64Array(count);
  const weights = new Float64Array(count);
  for (let k = 0; 2 * k < count; k++) {
    // Tricomi's estimate of the root, from which Newton's method needs two or three steps.
    let x =
      (1 - (count - 1) / (8 * count ** 3)) *
      Math.sin((Math.PI * (count - 1 - 2 * k)) / (2 * count + 1));
    for (let iteration = 0; iteration < 10; iteration++) {
      const { value, slope } = legendre(count, x);
      x -= value / slope;
      if (Math.abs(value / slope) < 2 * Number.EPSILON) break;
    }
    nodes[k] = -x;
    nodes[count - 1 - k] = x;
    weights[k] = weights[count - 1 - k] = 2 / ((1 - x) * (1 + x) * legendre(count, x).slope ** 2);
  }
  return { nodes, weights };
}

function legendre(degree: number, x: number): { value: number; slope: number } {
  let previous = 1;
  let value = x;
  for (let n = 2; n <= degree; n++) {
    const next = ((2 * n - 1) * x * value - (n - 1) * previous) / n;
    previous = value;
    value = next;
  }
  return { value, slope: (degree * (previous - x * value)) / ((1 - x) * (1 + x)) };
}
