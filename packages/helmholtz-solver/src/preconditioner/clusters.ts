// Groups of neighbouring elements that face the same way.

import type { Grid } from '@scatterwave/rp-quadrature';
import type { ElementMesh } from '../mesh/element.js';

/** The mean normal of a cluster is at least this long: a right-angled edge has 0.71, a thin wall's two faces 0. */
const LEAST_FLATNESS = 0.65;
/** The rms radius of a cluster is at most this many sides of the largest square: twice a square's own. */
const MOST_SPREAD = 0.8;
/** The centre and the normal. */
const FEATURES = 6;

export function areasOf({ patches, offsets, weights }: Grid): Float64Array {
  const areas = new Float64Array(patches.length);
  for (let element = 0; element < areas.length; element++) {
    for (let node = offsets[element]; node < offsets[element + 1]; node++)
      areas[element] += weights[node];
  }
  return areas;
}

/** Each element's mean point in units of `side`, and its mean normal. */
function featuresOf(grid: Grid, areas: Float64Array, side: number): Float64Array {
  const { offsets, weights, points, normals } = grid;
  const features = new Float64Array(FEATURES * areas.length);
  for (let element = 0; element < areas.length; element++) {
    for (let node = offsets[element]; node < offsets[element + 1]; node++) {
      const share = weights[node] / areas[element];
      for (let axis = 0; axis < 3; axis++) {
        features[FEATURES * element + axis] += (share * points[3 * node + axis]) / side;
        features[FEATURES * element + 3 + axis] += share * normals[3 * node + axis];
      }
    }
  }
  return features;
}

/** The elements on which the unknown is one smooth quantity: a body's soft parts, or its others. */
function sheetsOf(mesh: ElementMesh, elements: readonly number[]): number[][] {
  const sheets = new Map<object, [number[], number[]]>();
  for (const element of elements) {
    const { iface, condition } = mesh[element].root;
    if (!sheets.has(iface)) sheets.set(iface, [[], []]);
    sheets.get(iface)?.[condition.soft ? 1 : 0].push(element);
  }
  return [...sheets.values()].flat().filter((sheet) => sheet.length > 0);
}

/** Halves the `elements` until each part is flat, compact and no larger than a square of this `side`. */
export function clusterElements(
  mesh: ElementMesh,
  grid: Grid,
  elements: readonly number[],
  side: number,
): number[][] {
  const areas = areasOf(grid);
  const features = featuresOf(grid, areas, side);
  const split = (group: number[]): number[][] => {
    const area = group.reduce((sum, element) => sum + areas[element], 0);
    const means = new Float64Array(FEATURES);
    const variances = new Float64Array(FEATURES);
    for (let i = 0; i < FEATURES; i++) {
      for (const element of group)
        means[i] += (areas[element] / area) * features[FEATURES * element + i];
      for (const element of group)
        variances[i] +=
          (areas[element] / area) * (features[FEATURES * element + i] - means[i]) ** 2;
    }
    const isCompact =
      area <= side ** 2 && variances[0] + variances[1] + variances[2] <= MOST_SPREAD ** 2;
    if (isCompact && Math.hypot(means[3], means[4], means[5]) >= LEAST_FLATNESS) return [group];
    const widest = variances.indexOf(Math.max(...variances.subarray(isCompact ? 3 : 0)));
    const isLow = (element: number) => features[FEATURES * element + widest] < means[widest];
    const halves = [group.filter(isLow), group.filter((element) => !isLow(element))];
    return halves.some((half) => half.length === 0) ? [group] : halves.flatMap(split);
  };
  return sheetsOf(mesh, elements).flatMap(split);
}
