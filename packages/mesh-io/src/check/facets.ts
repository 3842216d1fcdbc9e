import { evaluateGrid, type Patch } from '@scatterwave/geometry-patches';
import {
  addScaled,
  cross,
  distance,
  dot,
  norm,
  triangleNormal,
  type Vec3,
  vectorAt,
} from '@scatterwave/support';
import { NumberList } from '../collections.js';
import type { Defect } from '../errors.js';

/** Flat triangles that stand in for patches while looking for places where they meet. */
export interface Facets {
  readonly count: number;
  /** Three x, y, z triples for each facet. */
  readonly corners: Float64Array;
  /** The unit normal of each facet. */
  readonly normals: Float64Array;
  readonly patchOf: Float64Array;
  /** The (u, v) of a point of the patch over the middle of each facet. */
  readonly parameters: Float64Array;
  /** How far the patch may stray from each facet. */
  readonly sag: Float64Array;
}

export function tessellate(patches: readonly Patch[]): Facets {
  const most = patches.reduce((sum, patch) => sum + 2 * cellsAcross(patch) ** 2, 0);
  const [corners, normals, patchOf, parameters, sags] = [9, 3, 1, 2, 1].map(
    (width) => new NumberList(width * most),
  );
  let index = 0;
  const add = (a: Vec3, b: Vec3, c: Vec3, u: number, v: number, sag: number) => {
    const normal = triangleNormal(a, b, c);
    const length = norm(normal);
    // Half of each cell on a collapsed edge is a line.
    if (length <= 1e-8 * distance(a, c) * (distance(a, b) + distance(b, c))) return;
    for (let k = 0; k < 3; k++) corners.push(a[k]);
    for (let k = 0; k < 3; k++) corners.push(b[k]);
    for (let k = 0; k < 3; k++) corners.push(c[k]);
    for (let k = 0; k < 3; k++) normals.push(normal[k] / length);
    patchOf.push(index);
    parameters.push(u);
    parameters.push(v);
    sags.push(sag);
  };
  const addCell = (
    a: Vec3,
    b: Vec3,
    c: Vec3,
    d: Vec3,
    u: number,
    v: number,
    third: number,
    sag: number,
  ) => {
    add(a, b, c, u + third, v - third, sag);
    add(c, d, a, u - third, v + third, sag);
  };

  for (; index < patches.length; index++) {
    const patch = patches[index];
    const cells = cellsAcross(patch);
    if (cells === 1) {
      const { coefficients: c } = patch;
      const corner = (u: number, v: number): Vec3 => [
        c[0] + u * c[3] + v * (c[6] + u * c[9]),
        c[1] + u * c[4] + v * (c[7] + u * c[10]),
        c[2] + u * c[5] + v * (c[8] + u * c[11]),
      ];
      const normal = cross(vectorAt(c, 1), vectorAt(c, 2));
      const twist = Math.abs(dot(vectorAt(c, 3), normal)) / norm(normal);
      addCell(corner(-1, -1), corner(1, -1), corner(1, 1), corner(-1, 1), 0, 0, 1 / 3, twist);
      continue;
    }
    // The grid has the corners of the cells and the points halfway, which measure the sag.
    const steps = Array.from({ length: 2 * cells + 1 }, (_, i) => i / cells - 1);
    const { points } = evaluateGrid(patch, steps, steps);
    for (let j = 1; j < steps.length; j += 2) {
      for (let i = 1; i < steps.length; i += 2) {
        const at = (di: number, dj: number) => vectorAt(points, (j + dj) * steps.length + i + di);
        const [a, b, c, d] = [at(-1, -1), at(1, -1), at(1, 1), at(-1, 1)];
        const sag = Math.max(
          offChord(at(0, 0), a, c),
          offChord(at(0, -1), a, b),
          offChord(at(1, 0), b, c),
          offChord(at(0, 1), c, d),
          offChord(at(-1, 0), d, a),
        );
        addCell(a, b, c, d, steps[i], steps[j], 1 / (3 * cells), 1.5 * sag);
      }
    }
  }
  return {
    count: patchOf.length,
    corners: corners.view(),
    normals: normals.view(),
    patchOf: patchOf.view(),
    parameters: parameters.view(),
    sag: sags.view(),
  };
}

function cellsAcross({ degreeU, degreeV }: Patch): number {
  return Math.min(Math.max(degreeU, degreeV), 4);
}

function offChord(point: Vec3, start: Vec3, end: Vec3): number {
  return distance(addScaled(start, 1, end), addScaled(point, 1, point)) / 2;
}

export function facetDefect({ corners }: Facets, facet: number): Defect {
  return { shape: 'face', points: corners.slice(9 * facet, 9 * facet + 9) };
}

export function facetCentre({ corners }: Facets, facet: number): Vec3 {
  const mean = (at: number) => (corners[at] + corners[at + 3] + corners[at + 6]) / 3;
  return [mean(9 * facet), mean(9 * facet + 1), mean(9 * facet + 2)];
}
