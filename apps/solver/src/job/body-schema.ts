import * as z from 'zod';
import {
  choice,
  complex,
  direction,
  flag,
  lengthUnit,
  list,
  MEDIA,
  map,
  pair,
  point,
  positive,
  real,
  text,
  triple,
  whole,
} from './values.js';

const fluid = z
  .union(
    [
      choice('air', 'water'),
      map({ soundSpeed: positive.describe('m/s'), density: positive.describe('kg/m³') }),
    ],
    'air, water or { soundSpeed, density }',
  )
  .transform((value) => (typeof value === 'string' ? MEDIA[value] : value));

const boundary = z
  .union(
    [
      choice('soft', 'hard'),
      map({ impedance: complex.describe('Pa·s/m, for exp(-iωt); a positive real part absorbs') }),
      map({ velocity: complex.describe('Normal velocity in m/s, into the fluid') }),
      map({ fluid: fluid.describe('The fluid that fills the whole body') }),
    ],
    'soft, hard, { impedance: [re, im] }, { velocity: [re, im] } or { fluid: { soundSpeed, density } }',
  )
  .meta({ id: 'boundary', description: 'The boundary condition' });

const rotation = map({
  axis: z.union([choice('x', 'y', 'z'), direction], 'x, y, z or a direction [x, y, z]'),
  angle: real.describe('Degrees, by the right-hand rule'),
}).meta({ id: 'rotation' });

const rotations = '{ axis: z, angle: 90 }, or a list of such turns';

const common = {
  name: text('a name').optional().describe('Names the body in messages and results'),
  unit: lengthUnit.optional().describe('The unit of the file or of the dimensions; default m'),
  scale: z
    .union([positive, triple(positive)], 'a number above 0, or one for each axis')
    .optional()
    .describe('Scales about the origin, before rotate'),
  rotate: z
    .union([rotation, list(rotation, rotations, 100)], rotations)
    .optional()
    .describe('Turns about the origin, after scale'),
  translate: point.optional().describe('Moves by this many metres, after scale and rotate'),
  interior: flag
    .optional()
    .describe('The fluid is inside: a room, a duct, or a recess behind the plane'),
  boundary,
  groups: z
    .record(z.string(), boundary, 'a map from group names or numbers to boundary conditions')
    .optional()
    .describe('Other boundary conditions for parts of the surface, by group name or number'),
};

const shape = <Name extends string, Keys extends z.ZodRawShape>(name: Name, keys: Keys) =>
  map({ shape: z.literal(name), ...keys, ...common });

const shapes = [
  shape('sphere', { radius: positive }),
  shape('ellipsoid', { semiAxes: triple(positive) }),
  shape('box', { size: triple(positive).describe('Side lengths along x, y and z') }),
  shape('cylinder', { radius: positive, length: positive.describe('Along z') }),
  shape('torus', { majorRadius: positive, minorRadius: positive }),
  shape('revolution', {
    profile: list(pair(real, 'two numbers, [r, z]'), 'a list of [r, z] points', 10_000).describe(
      'Turned about z: from the axis to the axis, or a closed loop',
    ),
    smooth: flag.default(false).describe('Joins the points by a spline, not by straight lines'),
    corners: z
      .array(whole(0, 10_000), 'a list of positions in the profile, from 0')
      .optional()
      .describe('The points of a smooth profile that stay sharp'),
  }),
  shape('disc', { radius: positive }),
  shape('rectangle', {
    size: pair(positive, 'two numbers, [x, y]').describe('Side lengths along x and y'),
  }),
  shape('submarine', {}),
  shape('nacelle', {}),
] as const;

const shapeNames = shapes.map((schema) => schema.shape.shape.value).join(', ');

const paths = 'a path, or a list of paths';
const groupKeys = 'a list of group names or numbers';

const fromFiles = map({
  file: z
    .union([text(paths), list(text('a path'), paths, 1000)], paths)
    .describe('A mesh or CAD file, relative to the job; or several that close one another'),
  weld: positive.optional().describe("Closes gaps up to this wide, in the body's unit"),
  omit: z
    .array(z.union([text('a name'), z.int('a number')], 'a group name or number'), groupKeys)
    .optional()
    .describe('Groups that are no wall, and are left out'),
  ...common,
});

export const bodySchema = z.union(
  [
    z.discriminatedUnion('shape', shapes, `one of ${shapeNames}; or a mesh as file in its place`),
    fromFiles,
  ],
  'a body, such as { shape: sphere, radius: 1, boundary: soft }',
);

export type JobBody = z.output<typeof bodySchema>;
