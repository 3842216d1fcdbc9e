// Turns the bodies of a job into surfaces in metres, each in its place.
import {
  bounds,
  box,
  cylinder,
  ellipsoid,
  nacelle,
  revolution,
  type Surface,
  sphere,
  submarine,
  torus,
  transform,
} from '@scatterwave/geometry-patches';
import { type Mesh, readMesh } from '@scatterwave/mesh-io';
import type { JobBody } from './body-schema.js';

export const METRES_PER_UNIT = { m: 1, cm: 0.01, mm: 0.001, in: 0.0254, ft: 0.3048 };
const AXES = { x: [1, 0, 0], y: [0, 1, 0], z: [0, 0, 1] } as const;

/** One entry of a job's `bodies`, ready to solve. */
export interface PlacedBody {
  spec: JobBody;
  /** Names the body in messages. */
  name: string;
  surface: Surface;
  /** The separate solids that the surface bounds. */
  solids: number;
  /** What was read, for a body from a file. */
  mesh?: Mesh;
}

function shapeOf(body: Exclude<JobBody, { file: string }>): Surface {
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
    case 'submarine':
      return submarine();
    case 'nacelle':
      return nacelle();
  }
}

function place(surface: Surface, { scale, rotate = [], translate }: JobBody): Surface {
  let placed = scale === undefined ? surface : transform(surface, { scale });
  for (const { axis, angle } of [rotate].flat()) {
    placed = transform(placed, {
      rotate: {
        axis: typeof axis === 'string' ? AXES[axis] : axis,
        angle: (angle * Math.PI) / 180,
      },
    });
  }
  return translate ? transform(placed, { translate }) : placed;
}

export async function placeBody(
  spec: JobBody,
  index: number,
  options: { locate(written: string): string; signal: AbortSignal },
): Promise<PlacedBody> {
  const name = spec.name ?? `bodies[${index}] (${'file' in spec ? spec.file : spec.shape})`;
  if ('file' in spec) {
    const mesh = await readMesh(options.locate(spec.file), {
      unit: spec.unit,
      signal: options.signal,
    });
    return { spec, name, mesh, solids: mesh.bodies, surface: place(mesh.surface, spec) };
  }
  const scale = METRES_PER_UNIT[spec.unit ?? 'm'];
  const surface = scale === 1 ? shapeOf(spec) : transform(shapeOf(spec), { scale });
  return { spec, name, solids: spec.shape === 'nacelle' ? 2 : 1, surface: place(surface, spec) };
}

/** The longest side of the box around a surface, in metres. */
export function lengthOf(surface: Surface): number {
  const { min, max } = bounds(surface);
  return Math.max(max[0] - min[0], max[1] - min[1], max[2] - min[2]);
}
