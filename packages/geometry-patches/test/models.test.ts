import { describe, expect, it } from 'vitest';
import {
  bounds,
  createSurfaceIndex,
  evaluatePatch,
  findCreases,
  nacelle,
  submarine,
} from '../src/index.js';
import { along, forEachNode, gap, winding } from './helpers.js';

describe.each([
  ['submarine', submarine(), [-3.2, -1.9, -19.2], [3.2, 2.8, 10.9], [0, 0, -4], [2, 2, -15]],
  ['nacelle', nacelle(), [-1.5, -1.5, -3.27], [1.5, 1.5, 3.27], [0, 0, 0], [0, 0, 4]],
])('the %s', (_, surface, low, high, inside, outside) => {
  const index = createSurfaceIndex(surface);

  it('fills its published bounding box', () => {
    const { min, max } = bounds(surface);
    for (let axis = 0; axis < 3; axis++) {
      for (const margin of [min[axis] - low[axis], high[axis] - max[axis]]) {
        expect(margin).toBeGreaterThanOrEqual(0);
        expect(margin).toBeLessThan(0.02);
      }
    }
  });

  it("is closed and outward, by Gauss's integral", () => {
    expect(winding(surface, inside, 48)).toBeCloseTo(1, 7);
    expect(winding(surface, outside, 24)).toBeCloseTo(0, 7);
  });

  it('has no crack and no sharp edge', () => {
    expect(findCreases(surface, { minAngle: 1e-6 })).toEqual([]);
    const edges = [
      [-1, 0.3],
      [1, 0.3],
      [0.3, -1],
      [0.3, 1],
    ];
    for (const patch of surface.patches) {
      for (const [u, v] of edges) {
        const { point } = evaluatePatch(patch, u, v);
        const others = index
          .patchesNear(point, 0)
          .map((k) => surface.patches[k])
          .filter((other) => other !== patch);
        const rest = createSurfaceIndex({ patches: others, groups: [] });
        expect(rest.closestPoint(point, 1e-10)).toBeDefined();
      }
    }
  });

  it('neither folds nor crosses itself: fluid lies before each node, and body behind it', () => {
    const probes = [];
    forEachNode(surface, 3, (point, normal) => {
      probes.push(...along(point, normal, 1e-6), ...along(point, normal, -1e-6));
    });
    expect(index.contains(probes).every((flag, k) => flag === k % 2)).toBe(true);
  });
});

it('gives the submarine five blades', () => {
  const circle = Array.from({ length: 360 }, (_, k) => (k * Math.PI) / 180);
  const points = circle.flatMap((angle) => [0.9 * Math.cos(angle), 0.9 * Math.sin(angle), -18.2]);
  const inside = createSurfaceIndex(submarine()).contains(points);
  expect(inside.filter((flag, k) => flag && !inside[(k + 1) % 360])).toHaveLength(5);
});

it("keeps the paper's point sources in the nacelle's duct, next to the liner", () => {
  const surface = nacelle();
  const index = createSurfaceIndex(surface);
  const partHit = (source, direction) => {
    const hit = index.castRay(source, direction);
    expect(hit.entering).toBe(true);
    expect(gap(hit.point, source)).toBeGreaterThan(0.2);
    return surface.groups.find(({ id }) => id === surface.patches[hit.patch].group).name;
  };
  for (let k = 0; k < 8; k++) {
    const [x, y] = [Math.cos, Math.sin].map((f) => f(((2 * k + 1) * Math.PI) / 8));
    expect(partHit([x, y, 2], [x, y, 0])).toBe('liner');
    expect(partHit([x, y, 2], [-x, -y, 0])).toBe('shaft');
  }
});
