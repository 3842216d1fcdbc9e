// Turns the bodies of a job into surfaces in metres, each in its place.
import {
  bounds,
  box,
  cylinder,
  disc,
  ellipsoid,
  evaluatePatch,
  flipPatch,
  nacelle,
  type Plane,
  rectangle,
  revolution,
  type Surface,
  sphere,
  submarine,
  type Transform,
  torus,
  transform,
} from '@scatterwave/geometry-patches';
import { type Mesh, readMesh } from '@scatterwave/mesh-io';
import { addScaled, dot, unit, vectorAt } from '@scatterwave/support';
import { InputError } from '../errors.js';
import { UNIT_VECTORS } from './axes.js';
import type { JobBody } from './body-schema.js';
import { heightTerms, type JobPlanes, liesIn, type Swaps, wholeOf } from './mirrors.js';

export const METRES_PER_UNIT = { m: 1, cm: 0.01, mm: 0.001, in: 0.0254, ft: 0.3048 };

/** One entry of a job's `bodies`, ready to solve. */
export interface PlacedBody {
  spec: JobBody;
  /** Names the body in messages. */
  name: string;
  /** What the solver takes: one side of each symmetry plane. */
  surface: Surface;
  /** As users see it: cut at the ground, with its images in the symmetry planes. Made on first use. */
  readonly whole: Surface;
  /** The separate solids that the surface and those images bound. */
  solids: number;
  /** For a shape that was halved: the groups that are one another's images in each plane. */
  swappedGroups?: Swaps;
  /** What was read, for a body from a file. */
  mesh?: Mesh;
}

function shapeOf(body: Exclude<JobBody, { file: unknown }>): Surface {
  switch (body.shape) {
    case 'sphere':
      return sphere({ radius: body.radius });
    case 'ellipsoid':
      return ellipsoid({ semiAxes: body.semiAxes });
    case 'box':
      return box({ size: body.size });
    case 'cylinder':
      return cylinder({ radius: body.radius, length: body.length });
    case 'torus':
      return torus({ majorRadius: body.majorRadius, minorRadius: body.minorRadius });
    case 'revolution':
      return revolution({ profile: body.profile, smooth: body.smooth, corners: body.corners });
    case 'disc':
      return disc({ radius: body.radius });
    case 'rectangle':
      return rectangle({ size: body.size });
    case 'submarine':
      return submarine();
    case 'nacelle':
      return nacelle();
  }
}

function placementOf({ scale, rotate = [], translate }: JobBody): Transform[] {
  const turns = [rotate].flat().map(({ axis, angle }) => ({
    rotate: {
      axis: typeof axis === 'string' ? UNIT_VECTORS[axis] : axis,
      angle: (angle * Math.PI) / 180,
    },
  }));
  return [...(scale ? [{ scale }] : []), ...turns, ...(translate ? [{ translate }] : [])];
}

/** A flat shape as a part of the ground: exactly in it, and facing the fluid. */
function makeFlush(surface: Surface, ground: Plane | undefined, name: string): Surface {
  const tolerance = 1e-6 * lengthOf(surface);
  if (!ground || !surface.patches.every((patch) => liesIn(ground, patch, tolerance))) {
    const remedy = ground
      ? 'It starts in z = 0: rotate and translate it into the plane'
      : 'For a piston in a baffle, add "plane: { boundary: hard }"';
    throw new InputError(
      `${name} has no thickness, so it must lie in the job's plane. ${remedy}; for a plate in the open, use a thin cylinder or box.`,
    );
  }
  const normal = unit(ground.normal);
  const patches = surface.patches.map((patch) => {
    const coefficients = heightTerms(patch, ground).flatMap((height, term) =>
      addScaled(vectorAt(patch.coefficients, term), -height, normal),
    );
    const flat = { ...patch, coefficients: Float64Array.from(coefficients) };
    return dot(evaluatePatch(flat, 0, 0).normal, normal) > 0 ? flat : flipPatch(flat);
  });
  return { ...surface, patches };
}

export function withSurface(
  facts: Omit<PlacedBody, 'surface' | 'whole'>,
  surface: Surface,
  planes: JobPlanes,
): PlacedBody {
  let whole: Surface | undefined;
  return {
    ...facts,
    surface,
    get whole() {
      whole ??= wholeOf(surface, planes, facts.swappedGroups);
      return whole;
    },
  };
}

/** A built-in shape comes whole, even under symmetry: `halveShape` needs its groups matched first. */
export async function placeBody(
  spec: JobBody,
  index: number,
  options: JobPlanes & { locate(written: string): string; signal: AbortSignal },
): Promise<PlacedBody> {
  const { symmetry, plane, locate, signal } = options;
  const source = 'file' in spec ? [spec.file].flat().join(', ') : spec.shape;
  const name = spec.name ?? `bodies[${index}] (${source})`;
  const placement = placementOf(spec);
  if ('file' in spec) {
    const { unit, weld, omit } = spec;
    const files = [spec.file].flat().map(locate);
    const mesh = await readMesh(files, { unit, weld, omit, symmetry, plane, placement, signal });
    return withSurface({ spec, name, mesh, solids: mesh.bodies }, mesh.surface, options);
  }
  const scale = METRES_PER_UNIT[spec.unit ?? 'm'];
  const steps = scale === 1 ? placement : [{ scale }, ...placement];
  const placed = steps.reduce((shape, step) => transform(shape, step), shapeOf(spec));
  const isFlat = spec.shape === 'disc' || spec.shape === 'rectangle';
  const surface = isFlat ? makeFlush(placed, plane, name) : placed;
  return withSurface({ spec, name, solids: spec.shape === 'nacelle' ? 2 : 1 }, surface, options);
}

/** The longest side of the box around a surface, in metres. */
export function lengthOf(surface: Surface): number {
  const { min, max } = bounds(surface);
  return Math.max(max[0] - min[0], max[1] - min[1], max[2] - min[2]);
}
