/** The i-th Gauss-Legendre node and weight, by Newton's method: independent of the packages. */
export function gaussPoint(order: number, i: number): { node: number; weight: number } {
  let node = Math.cos((Math.PI * (i + 0.75)) / (order + 0.5));
  let slope = 1;
  for (let step = 0; step < 8; step++) {
    let [previous, current] = [0, 1];
    for (let n = 0; n < order; n++) {
      [previous, current] = [current, ((2 * n + 1) * node * current - n * previous) / (n + 1)];
    }
    slope = (order * (node * current - previous)) / (node * node - 1);
    node -= current / slope;
  }
  return { node, weight: 2 / ((1 - node * node) * slope * slope) };
}
