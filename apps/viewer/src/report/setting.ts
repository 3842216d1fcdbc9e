// What a page shows of the job itself, in a size that does not grow with the job's lists.
import { type PartView, type Preview, type Setting, spread } from '../model.js';
import { countPoints } from './arrays.js';
import type { PartInput, PreviewInput, Result } from './input.js';
import { thinSurface } from './surface.js';

const LONGEST_LIST = 24;
const SOURCES = 2000;
const MICROPHONES = 500;
const DEFECTS = 2000;
/** Points of all parts together, and the fewest that one is given. */
const PART_POINTS = { page: 40_000, floor: 60 };

function shorten<Item>(list: readonly Item[]): (Item | string)[] {
  const more = list.length - LONGEST_LIST;
  return more > 0 ? [...list.slice(0, LONGEST_LIST), `… and ${more} more`] : [...list];
}

function jobText(job: Result['job']): string {
  const text = JSON.stringify(
    job,
    (_, value) => (Array.isArray(value) ? shorten(value) : value),
    2,
  );
  // Only layout has raw line breaks, so no string can match.
  return text.replace(/\[\n[-+.\de,\s]+\]/g, (list) => `[${JSON.parse(list).join(', ')}]`);
}

const kindOf = (condition: string | object) =>
  typeof condition === 'string' ? `sound-${condition}` : Object.keys(condition)[0];

const UNITS: Record<string, string> = { impedance: 'Pa·s/m', velocity: 'm/s' };

/** Its kind, and its value if that is one real or complex number. */
function describeCondition(condition: string | object): string {
  const kind = kindOf(condition);
  const [re, im = 0] = [Object.values(condition)[0]].flat();
  if (re?.soundSpeed) return `${kind} of ${re.soundSpeed} m/s and ${re.density} kg/m³`;
  if (!UNITS[kind] || typeof re !== 'number') return kind;
  const imaginary = im === 0 ? '' : ` ${im < 0 ? '−' : '+'} ${Math.abs(im)}i`;
  return `${kind} ${re}${imaginary} ${UNITS[kind]}`;
}

function describeBody(body: Result['job']['bodies'][number]): string {
  const { name, shape, file = [], boundary, groups = {} } = body;
  const others = Object.entries(groups).map(
    ([group, own]) => `${kindOf(own)} on ${/^\d+$/.test(group) ? 'group ' : ''}${group}`,
  );
  const conditions = [
    ...(body.interior ? ['interior'] : []),
    kindOf(boundary),
    ...shorten(others),
  ].join('; ');
  const files = [file].flat().map((path) => path.split(/[\\/]/).at(-1));
  return `${name ?? shape ?? files.join(' + ')} (${conditions})`;
}

function hollowOf(bodies: Result['job']['bodies'], ground?: object): Setting['hollow'] {
  if (!ground && bodies.some(({ interior }) => interior)) return 'room';
  const isHollow = bodies.some(
    ({ interior, boundary }) => interior || kindOf(boundary) === 'fluid',
  );
  return isHollow ? 'bodies' : undefined;
}

function thinParts(parts: readonly PartInput[]): PartView[] {
  const total = parts.reduce((sum, { points }) => sum + points.length, 0);
  return parts.map(({ name, boundary, points, quads }) => {
    const budget = Math.max(PART_POINTS.floor, (PART_POINTS.page * points.length) / total);
    const mesh = thinSurface({ points, quads }, budget);
    return { name, boundary: boundary ? describeCondition(boundary) : '', mesh };
  });
}

export function settingOf(
  title: string,
  job: Result['job'] | undefined,
  parts: readonly PartInput[] = [],
): Setting {
  const { bodies = [], excitations = [] } = job ?? {};
  const sourcesEach = Math.max(2, Math.floor(SOURCES / excitations.length));
  return {
    title,
    bodies: shorten(bodies.map(describeBody)),
    parts: thinParts(parts),
    ground: job?.plane,
    hollow: hollowOf(bodies, job?.plane),
    excitations: excitations.map((one) =>
      'planeWave' in one
        ? one
        : { pointSources: spread(one.pointSources, sourcesEach), sources: one.pointSources.length },
    ),
    job: job ? jobText(job) : '',
  };
}

export function previewOf(input: PreviewInput): Preview {
  const { title, job, frequencies = [], points = new Float64Array(), refusal } = input;
  const count = countPoints('points', points);
  const stride = Math.ceil(count / MICROPHONES) || 1;
  const lengths = frequencies.map((f) => (job?.medium.soundSpeed ?? NaN) / f).sort((a, b) => a - b);
  const defects = refusal?.defects ?? [];
  return {
    ...settingOf(title, job, input.parts),
    microphones: {
      points: Array.from({ length: Math.ceil(count / stride) }, (_, i) => [
        ...points.subarray(3 * i * stride, 3 * i * stride + 3),
      ]),
      count,
    },
    frames: job?.outputs?.planes ?? [],
    wavelengths: lengths[0] > 0 ? [lengths[0], lengths[lengths.length - 1]] : undefined,
    defects: {
      lines: spread(defects, DEFECTS).map(({ shape, points: line }) => [
        ...line,
        ...(shape === 'face' ? line.subarray(0, 3) : []),
      ]),
      count: defects.length,
    },
    unit: input.unit ?? 'm',
    notices: [
      ...(refusal ? [{ message: refusal.message, isFault: true }] : []),
      ...(input.warnings ?? []).map(({ message }) => ({ message, isFault: false })),
    ],
  };
}
