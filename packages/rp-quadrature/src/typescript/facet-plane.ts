// A flat cell's double layer vanishes in its plane, so a hard facet needs no integral at its own
// nodes, nor at those of the rest of its face.
import { cross, dot, subtract, unit, vectorFrom } from '@scatterwave/support';
import type { Cell } from '../batch.js';

/** If a cell is flat, tells whether a point is in its plane: to rounding, as the anchor judges it. */
export function facetPlane(cell: Cell): ((point: Float64Array) => boolean) | undefined {
  const { s, t, powers, origin, noise, size } = cell;
  if (s.degree > 1 || t.degree > 1) return undefined;
  const normal = unit(cross(vectorFrom(powers, 3), vectorFrom(powers, 6)));
  if (Math.abs(dot(normal, vectorFrom(powers, 9))) > noise) return undefined;
  return (point) => Math.abs(dot(subtract(point, origin), normal)) <= noise * size;
}
