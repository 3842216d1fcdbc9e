// The one definition of a job: it validates, fills in defaults and generates the JSON Schema.
import * as z from 'zod';
import { AXIS_NAMES } from './axes.js';
import { bodySchema } from './body-schema.js';
import { countDirections, directionsOf } from './directions.js';
import {
  between,
  choice,
  complex,
  coordinatePlane,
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
  whole,
} from './values.js';

/** Keeps a VTK file within the 4 GB that an array can hold. */
const MAX_SAMPLES = 50_000_000;
const MAX_SWEEP = 100_000;
const MAX_EXCITATIONS = 10_000;

/** A job of more solves than this saves its solutions only when it says so. */
const FEW_SOLVES = 16;

const medium = z
  .union(
    [
      choice('air', 'water'),
      map({
        soundSpeed: positive.default(MEDIA.air.soundSpeed).describe('m/s'),
        density: positive.default(MEDIA.air.density).describe('kg/m³'),
      }),
    ],
    'air, water or { soundSpeed, density }',
  )
  .default('air')
  .transform((value) => (typeof value === 'string' ? MEDIA[value] : value));

const sweep = z.union(
  [
    positive,
    list(positive, 'a list of numbers above 0', MAX_SWEEP),
    map({
      from: positive,
      to: positive,
      count: whole(1, MAX_SWEEP),
      spacing: choice('linear', 'log').default('linear'),
    }),
  ],
  'a number above 0, a list of them, or { from, to, count }',
);

const gridSize = (expected: string) =>
  pair(whole(2, MAX_SAMPLES), expected).refine(
    ([first, second]) => first * second <= MAX_SAMPLES,
    `a grid of at most ${MAX_SAMPLES.toLocaleString('en')} points`,
  );

const directionSet = z
  .union(
    [
      map({ directions: list(direction, 'a list of directions, [[x, y, z], …]', MAX_SAMPLES) }),
      map({
        grid: gridSize('two counts, [nPolar, nAzimuth]').describe(
          'Polar angles from 0° to 180° by azimuths from 0° to 360°, ends included',
        ),
      }),
      map({
        arc: map({
          plane: coordinatePlane.default('xy'),
          from: real.default(0).describe("Degrees from the plane's first axis towards its second"),
          to: real.default(360),
          count: whole(1, MAX_SAMPLES).default(361),
        }),
      }),
    ],
    '{ directions: [[x, y, z], …] }, { grid: [nPolar, nAzimuth] } or { arc: { plane, from, to, count } }',
  )
  .meta({ id: 'directions' });

const excitation = z.union(
  [
    map({ planeWave: direction.describe('The direction of travel; the amplitude is 1 Pa') }),
    map({
      planeWaves: directionSet.describe('Short for one planeWave along each of these directions'),
    }),
    map({
      pointSources: list(point, 'a list of points, [[x, y, z], …]', 1_000_000).describe(
        'Positions in metres; each radiates exp(ikr) / r',
      ),
      amplitudes: list(complex, 'a list of one amplitude for each source', 1_000_000)
        .optional()
        .describe('Pa·m, one for each source; default 1'),
    }),
  ],
  '{ planeWave: [x, y, z] }, { planeWaves: { arc: … } } or { pointSources: [[x, y, z], …] }',
);

const interval = pair(real, 'two numbers, [from, to]').refine(
  ([from, to]) => from < to,
  'the smaller end first, then the larger',
);

const fieldPlane = map({
  plane: coordinatePlane,
  at: real.default(0).describe('The third coordinate, in metres'),
  range: pair(interval, 'a range for each axis, [[from, to], [from, to]]'),
  size: gridSize('two counts, one for each axis'),
});

const groupKey = z.union([text('a name'), z.int('a number')], 'a group name or number');

const outputs = map({
  farField: directionSet.optional().describe('The far field, in far-field.csv'),
  monostatic: directionSet
    .optional()
    .describe('Backscatter towards each direction, in monostatic.csv; needs no excitation'),
  points: z
    .union(
      [
        list(point, 'a list of points, [[x, y, z], …]', MAX_SAMPLES),
        map({
          file: text('a path').describe('x, y, z, one point to a line'),
          unit: lengthUnit.optional().describe("Default: the unit in the file's header, or else m"),
        }),
      ],
      'a list of points, [[x, y, z], …], or { file: PATH }',
    )
    .optional()
    .describe('The field at points, in points.csv'),
  planes: z
    .array(fieldPlane, 'a list of planes, [{ plane, at, range, size }]')
    .max(100, 'a list of at most 100')
    .optional()
    .describe('The field on rectangles, as VTK and PNG files'),
  surface: flag.default(false).describe('Pressure and normal velocity on the bodies, as VTK'),
  groups: flag
    .optional()
    .describe('The mean pressure, flow and power of each group, in groups.csv'),
  transmissionLoss: map({
    inlet: groupKey.describe('The group with a velocity'),
    outlet: groupKey.describe('The group with the impedance ρc'),
  })
    .optional()
    .describe('Between two groups of a duct, in transmission-loss.csv'),
  solutions: flag
    .optional()
    .describe(`Saves solutions for --reuse; by default, in jobs of up to ${FEW_SOLVES} solves`),
});

const jobKeys = map({
  $schema: z.string('a path').optional().describe('For editors; the solver ignores it'),
  formatVersion: z.literal(1, '1, or use a later release of Scatterwave').optional(),
  bodies: z
    .array(bodySchema, 'a list of bodies, each starting with "- "')
    .max(10_000, 'a list of at most 10,000')
    .default([])
    .describe('With none, the results are the incident field and its reflection'),
  symmetry: z
    .array(choice(...AXIS_NAMES), 'a list of x, y and z, such as [x, y]')
    .transform((axes) => AXIS_NAMES.filter((axis) => axes.includes(axis)))
    .optional()
    .describe('Mirrors the bodies in the planes x = 0, y = 0 or z = 0'),
  medium: medium.describe('The fluid'),
  plane: map({
    point: point.default([0, 0, 0]).describe('Any point of the plane, in metres'),
    normal: direction.default([0, 0, 1]).describe('Points into the fluid'),
    boundary: choice('hard', 'soft'),
  })
    .optional()
    .describe('An infinite plane: the ground (hard) or the sea surface (soft)'),
  frequency: sweep.optional().describe('Hz'),
  wavenumber: sweep.optional().describe('rad/m, in place of frequency'),
  interpolate: flag
    .default(false)
    .describe(
      'Solves only the frequencies that it needs, and gives the others within the tolerance',
    ),
  tolerance: between(1e-9, 1e-1).default(1e-3).describe('The relative l2 error of the fields'),
  excitations: z
    .array(excitation, 'a list of excitations, each starting with "- "')
    .refine(
      (entries) =>
        entries.reduce(
          (count, entry) => count + ('planeWaves' in entry ? countDirections(entry.planeWaves) : 1),
          0,
        ) <= MAX_EXCITATIONS,
      `at most ${MAX_EXCITATIONS.toLocaleString('en')} excitations in all`,
    )
    .default([])
    .describe('One solve each; none for pure radiation'),
  outputs: outputs.optional().describe('Default: a far-field grid, or the groups of a room'),
  discretization: map({
    nodes: choice('gauss-legendre', 'chebyshev', 'gauss')
      .transform((name) => (name === 'gauss' ? 'gauss-legendre' : name))
      .optional()
      .describe('gauss is short for gauss-legendre'),
    order: whole(2, 24).optional().describe('Nodes along each side of a patch'),
    patchSize: positive.optional().describe('The longest side of a patch, in wavelengths'),
    refine: flag.optional().describe('false: never solve again on a finer discretisation'),
  })
    .optional()
    .describe('Overrides what the tolerance chooses'),
  acceleration: map({
    method: choice('ifgf', 'direct').optional(),
    tolerance: between(1e-10, 1e-2).optional(),
  })
    .optional()
    .describe('Overrides what the tolerance chooses'),
  gmres: map({
    tolerance: between(1e-14, 1e-1).optional().describe('The relative residual'),
    maxIterations: whole(1, 100_000).optional(),
    restart: whole(1, 10_000).optional(),
  })
    .optional()
    .describe('Overrides what the tolerance chooses'),
}).meta({ title: 'Scatterwave job' });

export type SweepSpec = z.output<typeof sweep>;
export type FieldPlane = z.output<typeof fieldPlane>;
export type ExcitationSpec = Exclude<z.output<typeof excitation>, { planeWaves: unknown }>;

function spellOut(entry: z.output<typeof excitation>): ExcitationSpec[] {
  if (!('planeWaves' in entry)) return [entry];
  const directions = directionsOf(entry.planeWaves);
  return Array.from({ length: directions.length / 3 }, (_, i) => ({
    planeWave: [directions[3 * i], directions[3 * i + 1], directions[3 * i + 2]],
  }));
}

function sweepLength(values: SweepSpec | undefined): number {
  if (typeof values !== 'object') return 1;
  return Array.isArray(values) ? values.length : values.count;
}

export const jobSchema = jobKeys.transform(({ $schema: _, formatVersion: __, ...job }) => {
  const excitations = job.excitations.flatMap(spellOut);
  const solves = sweepLength(job.frequency ?? job.wavenumber) * (excitations.length || 1);
  const isRoom = !job.plane && job.bodies.some(({ interior }) => interior);
  const wanted =
    job.outputs ?? outputs.parse(isRoom ? { groups: true } : { farField: { grid: [37, 73] } });
  const solutions = wanted.solutions ?? solves <= FEW_SOLVES;
  return { ...job, excitations, outputs: { ...wanted, solutions } };
});

/** A valid job, with its defaults filled in. */
export type Job = z.output<typeof jobSchema>;

/** The JSON Schema of job files. Draft 7 is the one that editors support best. */
export function jobJsonSchema() {
  return z.toJSONSchema(jobKeys, { io: 'input', target: 'draft-7' });
}
