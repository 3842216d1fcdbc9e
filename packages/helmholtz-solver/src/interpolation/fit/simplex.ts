// Nelder and Mead, "A simplex method for function minimization" (1965).

export interface Vertex {
  readonly at: readonly number[];
  readonly cost: number;
}

/** Stops once the costs at the vertices are within `flatness`, or after `steps`. */
export function minimise(
  costOf: (at: readonly number[]) => number,
  start: readonly number[],
  { strides, steps, flatness }: { strides: readonly number[]; steps: number; flatness: number },
): Vertex {
  const vertex = (at: readonly number[]): Vertex => ({ at, cost: costOf(at) });
  const towards = (from: readonly number[], to: readonly number[], share: number) =>
    vertex(from.map((x, axis) => x + share * (to[axis] - x)));
  const byCost = (a: Vertex, b: Vertex) => (a.cost === b.cost ? 0 : a.cost - b.cost);
  const last = start.length;
  let simplex = [
    vertex(start),
    ...strides.map((stride, axis) => vertex(start.with(axis, start[axis] + stride))),
  ].sort(byCost);

  for (let step = 0; step < steps && simplex[last].cost - simplex[0].cost > flatness; step++) {
    const [best, worst] = [simplex[0], simplex[last]];
    const kept = simplex.slice(0, last);
    const middle = start.map((_, axis) => kept.reduce((sum, { at }) => sum + at[axis], 0) / last);
    let next = towards(middle, worst.at, -1);
    if (next.cost < best.cost) {
      next = [next, towards(middle, worst.at, -2)].sort(byCost)[0];
    } else if (next.cost >= kept[last - 1].cost) {
      const nearer = [next, worst].sort(byCost)[0];
      next = towards(middle, nearer.at, 0.5);
      if (next.cost >= nearer.cost) {
        simplex = [best, ...simplex.slice(1).map(({ at }) => towards(best.at, at, 0.5))];
        simplex.sort(byCost);
        continue;
      }
    }
    simplex = [...kept, next].sort(byCost);
  }
  return simplex[0];
}
