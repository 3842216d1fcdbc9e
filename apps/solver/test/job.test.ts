import Ajv from 'ajv';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { directionsOf } from '../src/job/directions.js';
import { JobDocument } from '../src/job/document.js';
import { planePoints, tonesOf } from '../src/job/sampling.js';
import { jobJsonSchema, jobSchema } from '../src/job/schema.js';
import { unitHint } from '../src/job/unit-hint.js';
import { validateJob } from '../src/job/validate.js';
import { smallJob } from './helpers.js';

const text = `bodies:
  - shape: sphere
    radius: 1
    boundary: soft
frequency: 1000
excitations:
  - planeWave: [0, 0, 1]
outputs:
  farField: { grid: [3, 5] }
`;

const parse = (source) => validateJob(new JobDocument('job.yaml', source));

test('defaults are filled in, and the filled job is a job', () => {
  const job = parse(text);
  expect(job).toMatchObject({ medium: { soundSpeed: 343, density: 1.21 }, tolerance: 1e-3 });
  expect(parse(JSON.stringify(job, null, '\t'))).toEqual(job);
});

test('anchors and merge keys repeat a body', () => {
  const twice = text
    .replace('- shape', '- &a\n    shape')
    .replace('freq', '  - { <<: *a, radius: 2 }\nfreq');
  expect(parse(twice).bodies.map(({ radius }) => radius)).toEqual([1, 2]);
});

describe('a fault is named with its line and remedy', () => {
  test.each([
    [
      'radius',
      'raduis',
      ':3:5: unknown key "raduis" in bodies[0]. The nearest known key is radius.',
    ],
    [
      'frequency',
      'freq',
      ':5:1: unknown key "freq" in the job. The nearest known key is frequency.',
    ],
    [
      'farField',
      'far_field',
      ':9:3: unknown key "far_field" in outputs. The nearest known key is farField',
    ],
    ['outputs:\n  ', '', 'It belongs under outputs.'],
    ['shape: sphere\n    radius: 1', 'fiel: a.stl', 'The nearest known key is file.'],
    ['soft', '{ impedence: 1 }', 'The nearest known key is impedance.'],
    ['grid: ', 'grid:3,x: ', 'Put a space after the colon.'],
    ['1000', '-5', ':5:1: frequency is -5; give a number above 0.'],
    ['1000', '.nan', 'frequency is NaN; give a number above 0'],
    ['1000', '[1, .inf]', 'frequency[1] is Infinity'],
    ['1000', '[]', 'frequency is []; give a list'],
    ['1000', '1 kHz', 'Leave out the unit'],
    ['1000', '1,5', 'Use a decimal point'],
    ['1000', '"1000"', 'Leave out the quotes'],
    ['1000', '{ from: 1, to: 2 }', 'frequency.count is missing; give a whole number'],
    ['1000', '{ from: 1, to: 2, count: 1e12 }', 'give a whole number from 1 to 100,000'],
    ['frequency: 1000', '', 'frequency is missing'],
    ['1000', '1000\nwavenumber: 2', ':6:1: frequency and wavenumber are both given'],
    ['1000', '1000\nfrequency: 2', ':6:1: frequency is given twice'],
    ['1000', '1000\ntolerance: 0', 'tolerance is 0; give a number from 1e-9 to 1e-1'],
    ['1000', '1000\nmedium: oil', 'medium is "oil"; give air, water or'],
    ['soft', 'rigid', ':4:5: bodies[0].boundary is "rigid"; give soft, hard'],
    ['    boundary: soft\n', '', ':2:5: bodies[0].boundary is missing'],
    ['soft', 'Pressure-release', 'That is called soft here.'],
    ['soft', '{ impedance: 400+200j }', 'Write a + bi as [a, b].'],
    ['radius: 1', 'radius: 1\n    center: [0, 0, 1]', 'The nearest known key is translate.'],
    ['1000', '{ from: 1, to: 2, step: 1 }', 'The nearest known key is count.'],
    ['sphere', 'ball', 'bodies[0].shape is "ball"; give one of sphere, ellipsoid'],
    ['sphere', 'sphere\n    file: a.stl', 'cannot have shape, radius together with file'],
    ['[0, 0, 1]', '[0, 1]', ':7:5: excitations[0].planeWave is [0, 1]; give three numbers'],
    ['[0, 0, 1]', '[0, 0, 0]', 'give a direction that is not zero'],
    ['[0, 0, 1]', '[0, 0, −1]', 'Type the minus sign'],
    ['planeWave', 'pointSources', 'pointSources[0] is 0; give three numbers'],
    [
      'planeWave: [0, 0, 1]',
      '{ pointSources: [[0, 0, 2]], amplitudes: [1, 2] }',
      'amplitudes has 2 entries',
    ],
    ['excitations:\n  - planeWave: [0, 0, 1]', '', 'nothing makes a sound'],
    ['[3, 5]', '[100000, 100000]', 'give a grid of at most 50,000,000 points'],
    ['[3, 5]', '[3, 5], directions: [[0, 0, 1]]', 'cannot have grid together with directions'],
    ['    radius', '\tradius', 'Indent with spaces'],
    ['[0, 0, 1]', '[0, 0, 1', ':8:1: Flow sequence'],
    ['1000', '1000\n---\na: 1', ':6:1: a second job starts here'],
    ['1000', '['.repeat(1e5), 'nested more than 32 deep'],
    ['1000', '&a [*a]', 'its aliases are circular'],
    ['1000', '*nowhere', 'Unresolved alias'],
    ['bodies', '```yaml\nbodies', ':1:1: ``` is not YAML or JSON'],
    [text, '', 'this is empty, not a job'],
  ])('%# %j', (from, to, message) => {
    expect(() => parse(text.replace(from, to))).toThrow(message);
  });

  test('aliases that multiply are refused', () => {
    const levels = Array.from(
      { length: 12 },
      (_, i) => `a${i + 1}: &a${i + 1} [${`*a${i},`.repeat(9)}]`,
    );
    expect(() => parse(['a0: &a0 [1]', ...levels].join('\n'))).toThrow('alias');
  });
});

test('a damaged job is either valid or refused with its file', () => {
  const piece = fc.oneof(fc.constantFrom(...'[]{}:,-&*!?|>#"\'\n\t '), fc.json({ maxDepth: 2 }));
  const damage = fc.tuple(fc.nat(text.length), fc.nat(12), piece);
  const holds = ([at, removed, inserted]) => {
    try {
      expect(parse(text.slice(0, at) + inserted + text.slice(at + removed)).bodies).toHaveLength(1);
    } catch (error) {
      expect(error).toMatchObject({
        code: 'INVALID_ARGUMENT',
        message: expect.stringMatching(/^job\.yaml:/),
      });
    }
  };
  fc.assert(fc.property(damage, holds), { seed: 4, numRuns: 300 });
});

test('an independent validator of the JSON Schema agrees with ours', () => {
  const accepts = new Ajv({ strict: false }).compile(jobJsonSchema());
  const body = smallJob.bodies[0];
  const changes = [
    [{}, true],
    [{ medium: 'water', wavenumber: { from: 1, to: 2, count: 3 } }, true],
    [{ bodies: [{ file: 'a.stl', unit: 'mm', boundary: 'soft' }] }, true],
    [{ wavenumber: -1 }, false],
    [{ colour: 'red' }, false],
    [{ bodies: [{ ...body, translate: [0, 0] }] }, false],
    [{ bodies: [{ ...body, translate: [0, 0, 0, 0] }] }, false],
    [{ bodies: [{ ...body, length: 1 }] }, false],
  ];
  for (const [change, valid] of changes) {
    const job = { ...smallJob, ...change };
    expect([accepts(job), jobSchema.safeParse(job).success], JSON.stringify(change)).toEqual([
      valid,
      valid,
    ]);
  }
});

describe('short forms', () => {
  const frequencies = (sweep) =>
    tonesOf(parse(text.replace('1000', sweep))).map((tone) => tone.frequency);
  const plain = (values) => [...values].map((value) => value + 0);

  test('sweeps include both ends', () => {
    expect(frequencies('{ from: 100, to: 400, count: 4 }')).toEqual([100, 200, 300, 400]);
    expect(frequencies('{ from: 125, to: 1000, count: 4, spacing: log }')).toEqual([
      125, 250, 500, 1000,
    ]);
    expect(frequencies('{ from: 100, to: 400, count: 1 }')).toEqual([100]);
    expect(tonesOf(parse(text.replace('1000', '343')))[0].wavenumber).toBeCloseTo(2 * Math.PI, 14);
  });

  test('arcs turn from the first axis to the second, and grids run from +z', () => {
    const arc = (plane) => plain(directionsOf({ arc: { plane, from: 0, to: 90, count: 2 } }));
    expect(arc('xy')).toEqual([1, 0, 0, 0, 1, 0]);
    expect(arc('xz')).toEqual([1, 0, 0, 0, 0, 1]);
    expect(arc('yz')).toEqual([0, 1, 0, 0, 0, 1]);
    expect(plain(directionsOf({ grid: [3, 5] })).slice(12, 21)).toEqual([
      0, 0, 1, 1, 0, 0, 0, 1, 0,
    ]);
    expect(plain(directionsOf({ directions: [[0, 3, -4]] }))).toEqual([0, 0.6, -0.8]);
  });

  test('a plane runs along its first axis', () => {
    const points = planePoints({
      plane: 'xz',
      at: 7,
      range: [
        [0, 1],
        [2, 3],
      ],
      size: [2, 2],
    });
    expect(plain(points)).toEqual([0, 7, 2, 1, 7, 2, 0, 7, 3, 1, 7, 3]);
  });
});

test.each([
  ['a head in millimetres', {}, 250, 1000, 343, 'set "unit: mm": it is then 0.25 m'],
  ['the same at a low frequency', {}, 250, 100, 343, 'set "unit: mm"'],
  ['a head in metres, said to be in mm', { unit: 'mm' }, 2.5e-4, 8000, 343, 'remove "unit: mm"'],
  ['kHz taken for Hz', {}, 0.25, 1, 343, 'that the frequency is in Hz'],
  ['a head', { unit: 'mm' }, 0.25, 8000, 343, undefined],
  ['a submarine', {}, 62, 1000, 1500, undefined],
  ['a building, with its unit stated', { unit: 'm' }, 80, 100, 343, undefined],
])('the hint on units, for %s', (_, keys, length, frequency, soundSpeed, advice) => {
  const hint = unitHint(
    { file: 'a.stl', boundary: 'hard', ...keys },
    { length, frequency, soundSpeed },
  );
  expect(hint).toEqual(advice && expect.stringContaining(advice));
});

test('gauss is short for gauss-legendre', () => {
  const withNodes = (name) => parse(`${text}discretization: { nodes: ${name} }\n`);
  expect(withNodes('gauss')).toEqual(withNodes('gauss-legendre'));
  expect(withNodes('gauss').discretization.nodes).toBe('gauss-legendre');
});
