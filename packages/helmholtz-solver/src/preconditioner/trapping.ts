// Where a shape slows GMRES down: on walls that face one another, and on thin ones.

import { area, evaluatePatch, type Vec3 } from '@scatterwave/geometry-patches';
import { dot, scaled, vectorAt } from '@scatterwave/support';
import { type Interface, searchOf } from '../problem/interface.js';
import type { Problem } from '../problem/problem.js';
import type { System } from './system.js';

const SURVEY_RAYS = 200;
/** A ray ignores hits within this share of the diameter, which are its own start. */
const RAY_START = 1e-7;
/** Sound bounces many times between a mirror and a wall that is parallel to it, to this cosine. */
const PARALLEL = 0.95;
/** The two faces of a wall act as one up to this many wavelengths apart: where inner points fade. */
const THIN_WAVELENGTHS = 1 / 4;
/** A part is thin at any frequency if it is this share of its body's diameter thick, or less. */
const THIN_SHARE = 0.02;
/** A cluster is probed at this many of its nodes, and traps if any of them does. */
const PROBES_PER_CLUSTER = 4;

/** What the two rays along a point's normal meet. */
export interface Probe {
  readonly iface: Interface;
  /** Whether the point faces a body or a mirror. */
  readonly faces: boolean;
  readonly thickness: number;
}

function probe(problem: Problem, iface: Interface, point: Vec3, normal: Vec3): Probe {
  const minDistance = RAY_START * iface.diameter;
  const faces =
    problem.exterior.mirrors.some((mirror) => dot(mirror.normal, normal) < -PARALLEL) ||
    problem.interfaces.some((other) => searchOf(other).castRay(point, normal, { minDistance }));
  const behind = searchOf(iface).castRay(point, scaled(normal, -1), { minDistance });
  return { iface, faces, thickness: behind?.distance ?? Infinity };
}

const surveys = new WeakMap<Problem, Probe[]>();

/** The share of the surface that passes a test, from probes that are spread evenly over it. */
export function shareOf(problem: Problem, test: (probe: Probe) => boolean): number {
  const probes = surveys.get(problem) ?? survey(problem);
  surveys.set(problem, probes);
  return probes.filter(test).length / probes.length;
}

function survey(problem: Problem): Probe[] {
  const total = problem.interfaces.reduce((sum, iface) => sum + iface.area, 0);
  const probes: Probe[] = [];
  let covered = 0;
  for (const iface of problem.interfaces) {
    for (const patch of iface.patches) {
      covered += area(patch);
      while (probes.length + 0.5 < (SURVEY_RAYS * covered) / total) {
        const [u, v] = [0.754877666, 0.569840291].map(
          (step) => 2 * ((0.5 + probes.length * step) % 1) - 1,
        );
        const { point, normal } = evaluatePatch(patch, u, v);
        probes.push(probe(problem, iface, point, normal));
      }
    }
  }
  return probes;
}

export const isThin = ({ iface, thickness }: Probe): boolean =>
  thickness <= THIN_SHARE * iface.diameter;

/** Whether slow modes can live where a probe is. */
export const traps = ({ faces, thickness }: Probe, wavenumber: number): boolean =>
  faces || thickness * wavenumber < 2 * Math.PI * THIN_WAVELENGTHS;

export function clusterTraps({ model, mesh, grid }: System, elements: readonly number[]): boolean {
  return Array.from({ length: PROBES_PER_CLUSTER }).some((_, i) => {
    const place = ((i + 0.5) / PROBES_PER_CLUSTER) * elements.length;
    const element = elements[Math.floor(place)];
    const [first, end] = grid.offsets.subarray(element, element + 2);
    const node = first + Math.floor((place % 1) * (end - first));
    const [point, normal] = [vectorAt(grid.points, node), vectorAt(grid.normals, node)];
    const found = probe(model.problem, mesh[element].root.iface, point, normal);
    return traps(found, model.kernel.wavenumber);
  });
}
