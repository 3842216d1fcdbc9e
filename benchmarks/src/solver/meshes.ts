import { join } from 'node:path';
import {
  bounds,
  createSurfaceIndex,
  evaluatePatch,
  type Surface,
  type Vec3,
} from '@scatterwave/geometry-patches';
import { planeWave } from '@scatterwave/helmholtz-solver';
import { readMesh } from '@scatterwave/mesh-io';
import { fibonacciDirections, pointSourceField, relativeError } from '@scatterwave/test-fixtures';
import { type Case, solveOnce } from './comparison.js';

const TOLERANCE = 1e-3;
const directions = fibonacciDirections(500);

/** Closed meshes, with the sizes in wavelengths at which they are solved. */
const FILES: Record<string, number[]> = {
  'cow_quad9_v22.msh': [4, 8],
  'cow_quad9_v41.msh': [4],
  'torus_order4_v41_binary.msh': [4, 8],
  'torus_quad8_v22.msh': [4],
  'sphere_tri10_v22.msh': [4],
  'sphere_192_o03.go3': [4],
  'cube_v22_binary.msh': [4],
  'loudspeaker_v22_binary.msh': [4],
  'multibody_ascii.stl': [4],
  'ball.step': [4],
  'BeTSSiM3.g2': [4],
  'head_binary.ply': [4],
  'piece_volume_v41_binary.msh': [4],
  'featuretype.step': [4],
  'featuretype_binary.stl': [4],
  'BCA_p2_unRefined.g2': [4],
};

export async function readSurface(folder: string, file: string): Promise<Surface> {
  return (await readMesh(join(folder, 'meshes', file))).surface;
}

/** The wavenumber at which the longest side of the bounding box has this many wavelengths. */
export function wavenumberFor(surface: Surface, wavelengths: number): number {
  const { min, max } = bounds(surface);
  return (2 * Math.PI * wavelengths) / Math.max(...max.map((x, axis) => x - min[axis]));
}

/** The deepest of some points part of the way through the body. Halfway would be a sphere's centre. */
function pointInside(surface: Surface): Vec3 {
  const index = createSurfaceIndex(surface);
  const stride = Math.ceil(surface.patches.length / 100);
  const candidates = surface.patches
    .filter((_, i) => i % stride === 0)
    .map((patch) => {
      const { point, normal } = evaluatePatch(patch, 0, 0);
      const inward: Vec3 = [-normal[0], -normal[1], -normal[2]];
      const minDistance = 1e-6 * Math.hypot(...patch.coefficients.subarray(3, 6));
      const step = 0.35 * (index.castRay(point, inward, { minDistance })?.distance ?? 0);
      const inner: Vec3 = [
        point[0] + step * inward[0],
        point[1] + step * inward[1],
        point[2] + step * inward[2],
      ];
      return { inner, depth: index.closestPoint(inner)?.distance ?? 0 };
    });
  return candidates.reduce((best, next) => (next.depth > best.depth ? next : best)).inner;
}

/** A soft body cancels the field of a source inside it, so the scattered field is known exactly. */
function sourceInside(file: string, wavelengths: number): Case {
  return async ({ folder, threads }) => {
    const surface = await readSurface(folder, file);
    const wavenumber = wavenumberFor(surface, wavelengths);
    const source = pointSourceField({
      positions: new Float64Array(pointInside(surface)),
      wavenumber,
    });
    const solution = await solveOnce(
      { bodies: [{ surface, boundary: 'soft' }], wavenumber, tolerance: TOLERANCE, threads },
      { evaluate: (points) => source.value(points).map((x) => -x) },
    );
    const { min, max } = bounds(surface);
    const around = directions.map(
      (x, i) => (min[i % 3] + max[i % 3]) / 2 + 0.9 * x * (max[i % 3] - min[i % 3]),
    );
    const errors = [
      relativeError(await solution.farField(directions), source.farField(directions)),
      relativeError(await solution.scattered(around), source.value(around)),
    ];
    return {
      subject: `${file}, ${wavelengths}λ, source inside`,
      measure: 'worse of far and near field',
      value: Math.max(...errors),
      bound: TOLERANCE,
      solutions: [solution],
    };
  };
}

const stepAgainstStl: Case = async ({ folder, threads }) => {
  const step = await readMesh(join(folder, 'meshes', 'featuretype.step'));
  const stl = await readMesh(join(folder, 'meshes', 'featuretype_binary.stl'), { unit: 'in' });
  const wavenumber = wavenumberFor(step.surface, 2);
  const solutions = [];
  for (const { surface } of [step, stl]) {
    const bodies = [{ surface, boundary: 'soft' as const }];
    solutions.push(
      await solveOnce({ bodies, wavenumber, tolerance: 3e-3, threads }, planeWave([1, 2, -2])),
    );
  }
  const value = relativeError(
    await solutions[1].farField(directions),
    await solutions[0].farField(directions),
  );
  return {
    subject: 'featuretype, 2λ, STL against STEP',
    measure: 'far field',
    value,
    bound: 0.01,
    solutions,
  };
};

const loudspeakerPower: Case = async ({ folder, threads }) => {
  const surface = await readSurface(folder, 'loudspeaker_v22_binary.msh');
  const bodies = [{ surface, boundary: 'hard' as const, groups: { 2: { velocity: 0.01 } } }];
  const solution = await solveOnce({
    bodies,
    wavenumber: (2 * Math.PI * 2000) / 343,
    tolerance: TOLERANCE,
    threads,
  });
  const power = await solution.power();
  return {
    subject: 'loudspeaker, 2 kHz, group 2 vibrating',
    measure: 'surface against far-field power',
    value: Math.abs(power.surface / power.radiated - 1),
    bound: TOLERANCE,
    solutions: [solution],
  };
};

/** Checks on meshes that other people's tools wrote. */
export const meshCases: Record<string, Case> = {
  ...Object.fromEntries(
    Object.entries(FILES).flatMap(([file, sizes]) =>
      sizes.map((size) => [`${file}@${size}`, sourceInside(file, size)]),
    ),
  ),
  'step-against-stl': stepAgainstStl,
  'loudspeaker-power': loudspeakerPower,
};
