import type { Grid } from '@scatterwave/rp-quadrature';
import { sumOf } from '../support/complex.js';
import type { ElementMesh, Root } from './element.js';

/** For each root, the mean of `squares` over it, relative to their mean over the surface. */
export function loudnessOf(
  mesh: ElementMesh,
  grid: Grid,
  squares: Float64Array,
): Map<Root, number> {
  const { offsets, weights } = grid;
  const loudness = new Map<Root, number>();
  let [total, power, area] = [0, 0, 0];
  mesh.forEach(({ root }, element) => {
    for (let node = offsets[element]; node < offsets[element + 1]; node++) {
      power += weights[node] * squares[node];
      area += weights[node];
    }
    if (mesh[element + 1]?.root === root) return;
    loudness.set(root, power / area);
    total += power;
    power = area = 0;
  });
  const mean = total / sumOf(weights);
  for (const [root, own] of loudness) loudness.set(root, mean > 0 ? own / mean : 1);
  return loudness;
}
