import {
  area,
  bounds,
  createSurface,
  type Patch,
  type Vec3,
  volume,
} from '@scatterwave/geometry-patches';
import { type Condition, patchConditions } from './boundary.js';
import { checkKeys, checkPositive } from './checks.js';
import { fail, invalid } from './errors.js';
import { checkFormulation, combinedField, dualSurface, type Formulation } from './formulation.js';
import type { Body, Medium, SolverOptions, Warning } from './options.js';
import { checkPlane, type Mirror } from './plane.js';

/** The fluid and its bounds: all that evaluating a field needs, besides the layers. */
export interface Space {
  readonly wavenumber: number;
  readonly medium: Required<Medium>;
  readonly mirror?: Mirror;
}

/** A ball that holds something. */
export interface Extent {
  readonly center: Vec3;
  readonly diameter: number;
}

/** A body after validation. */
export interface Solid extends Extent {
  readonly name: string;
  readonly patches: readonly Patch[];
  /** One for each patch. */
  readonly conditions: readonly Condition[];
  readonly formulation: Formulation;
  readonly area: number;
}

/** The physical problem, validated. */
export interface Problem extends Space {
  readonly solids: readonly Solid[];
  /** The longest side of the box around all bodies, in metres. */
  readonly size: number;
  readonly warnings: readonly Warning[];
}

/** The box around some patches: its centre, diagonal and longest side. */
function extentOf(patches: readonly Patch[]): Extent & { readonly size: number } {
  const { min, max } = bounds({ patches, groups: [] });
  const sides = [max[0] - min[0], max[1] - min[1], max[2] - min[2]];
  return {
    center: [min[0] + sides[0] / 2, min[1] + sides[1] / 2, min[2] + sides[2] / 2],
    diameter: Math.hypot(...sides),
    size: Math.max(...sides),
  };
}

function checkBody(
  body: Body,
  index: number,
  medium: Required<Medium>,
  given?: Formulation,
): Solid {
  const place = `bodies[${index}]`;
  checkKeys(place, body, ['surface', 'boundary', 'groups', 'name']);
  if (body.name !== undefined && typeof body.name !== 'string') {
    throw invalid(`${place}.name`, body.name, 'a string');
  }
  if (!Array.isArray(body.surface?.patches) || body.surface.patches.length === 0) {
    const wanted = 'a surface from @scatterwave/geometry-patches or @scatterwave/mesh-io';
    throw invalid(`${place}.surface`, body.surface, wanted);
  }
  const name = body.name ?? place;
  const surface = createSurface(body.surface.patches, body.surface.groups);
  const conditions = patchConditions(place, { ...body, surface }, medium);
  const isSoft = conditions.every((condition) => condition.soft);
  if (given?.kind === 'combined-field' && !isSoft) {
    const message = `combinedField() is for soft bodies, and ${name} is not. Leave formulation out.`;
    throw fail('INVALID_ARGUMENT', message);
  }
  const { center, diameter } = extentOf(surface.patches);
  const enclosed = volume(surface);
  if (!(enclosed > 0)) {
    throw fail(
      'INVALID_ARGUMENT',
      `The surface of ${name} encloses a volume of ${enclosed.toPrecision(3)} m³. Give a closed ` +
        'surface whose normals point into the fluid; @scatterwave/mesh-io orients a mesh.',
    );
  }
  return {
    name,
    patches: surface.patches,
    conditions,
    formulation: given ?? (isSoft ? combinedField() : dualSurface()),
    center,
    diameter,
    area: area(surface),
  };
}

function activeImpedanceWarnings(solids: readonly Solid[]): Warning[] {
  return solids
    .filter(({ conditions }) => conditions.some(({ admittance }) => admittance.re < 0))
    .map(({ name }) => ({
      code: 'ACTIVE_IMPEDANCE',
      message:
        `An impedance on ${name} has a negative real part, so the wall adds energy and the ` +
        'problem may have no unique solution. A wall that absorbs has a positive real part.',
    }));
}

export function createProblem(options: SolverOptions): Problem {
  const wavenumber = checkPositive('wavenumber', options.wavenumber);
  const { medium: given = {}, bodies } = options;
  checkKeys('medium', given, ['soundSpeed', 'density']);
  const medium = {
    soundSpeed: checkPositive('medium.soundSpeed', given.soundSpeed ?? 343),
    density: checkPositive('medium.density', given.density ?? 1.21),
  };
  if (!Array.isArray(bodies) || bodies.length === 0) {
    throw invalid('bodies', bodies, 'a list of at least one { surface, boundary }');
  }
  const formulation =
    options.formulation === undefined ? undefined : checkFormulation(options.formulation);
  const solids = Array.from(bodies, (body, index) => checkBody(body, index, medium, formulation));
  return {
    wavenumber,
    medium,
    mirror: options.plane === undefined ? undefined : checkPlane(options.plane),
    solids,
    size: extentOf(solids.flatMap(({ patches }) => patches)).size,
    warnings: activeImpedanceWarnings(solids),
  };
}
