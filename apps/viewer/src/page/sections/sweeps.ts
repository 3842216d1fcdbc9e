// Levels at the directions or points that a job asked for, across its frequencies and excitations.
import { range } from 'd3-array';
import { AXES, PLANES, type Report, type SamplesView, spread } from '../../model.js';
import { type ColourScale, colourBar, levelDomain } from '../colour.js';
import { choice, controls, figure, figures, following, section, table } from '../dom.js';
import { type Axis, imagePlot, legend, linePlot, MOST_LINES } from '../draw/plots.js';
import { polarPlot } from '../draw/polar.js';
import * as format from '../format.js';
import { floats } from '../unpack.js';

type OutputKind = 'farField' | 'monostatic' | 'points';

const TITLES = {
  farField: 'Far field in the requested directions',
  monostatic: 'Monostatic target strength',
  points: 'Sound at the requested points',
};
/** More lines than this over many angles cannot be told apart. */
const MOST_ARCS = 4;
const LONGEST_TABLE = 12;

/** The levels of all runs, by frequency, excitation and sample. NaN where a run is missing. */
interface SweepLevels {
  label: string;
  frequencies: number[];
  excitations: (number | null)[];
  /** Names each direction or point. */
  samples: string[];
  /** Their number before thinning. */
  count: number;
  arc?: Exclude<SamplesView['at'], string>;
  levels: (frequency: number, excitation: number | null) => Float32Array;
}

function sweepOf(report: Report, kind: OutputKind): SweepLevels | undefined {
  const runs = report.runs.filter(({ view }) => view?.[kind]);
  const first = runs[0]?.view?.[kind];
  if (!first) return undefined;
  const byKey = new Map(
    runs.map((run) => [`${run.frequency} ${run.excitation}`, run.view?.[kind]]),
  );
  const excitations = [...new Set(runs.map((run) => run.excitation))];
  const { at, count } = first;
  const { length } = floats(first.levels);
  const places = floats(typeof at === 'string' ? at : '');
  const nameOf = (i: number) => {
    if (typeof at !== 'string') return format.degrees(at.from + i * at.step);
    const place = places.subarray(3 * i, 3 * i + 3);
    return kind === 'points' ? `${format.triple(place, 6)} m` : format.triple(place, 3);
  };
  const farLabel =
    kind === 'monostatic' ? format.TARGET_STRENGTH : format.farFieldLabel(report, excitations);
  return {
    label: kind === 'points' ? format.SOUND_LEVEL : farLabel,
    frequencies: [...new Set(runs.map((run) => run.frequency))].sort((a, b) => a - b),
    excitations,
    samples: range(length).map(nameOf),
    count,
    arc: typeof at === 'string' || at.step === 0 ? undefined : at,
    levels(frequency, excitation) {
      const view = byKey.get(`${frequency} ${excitation}`);
      return view ? floats(view.levels) : new Float32Array(length).fill(NaN);
    },
  };
}

/** Logarithmic where the frequencies are spread more evenly so. */
export function frequencyAxis(frequencies: number[]): Axis {
  const [low, high] = [frequencies[0], frequencies[frequencies.length - 1]];
  const middle =
    (frequencies[(frequencies.length - 1) >> 1] + frequencies[frequencies.length >> 1]) / 2;
  const isLog = high >= 4 * low && middle < ((low + high) / 2 + Math.sqrt(low * high)) / 2;
  return { label: 'Frequency (Hz)', kind: isLog ? 'log' : undefined };
}

const angleAxis = (what: string, plane: string): Axis => ({
  label: `${what} from +${plane[0]} towards +${plane[1]} (°)`,
  kind: 'angle',
});

function againstAngle(sweep: SweepLevels, frequencies: number[], excitation: number | null) {
  const { arc, label } = sweep;
  if (!arc) return [];
  const levels = frequencies.map((frequency) => sweep.levels(frequency, excitation));
  const lines = levels.map((values, i) => ({
    name: format.hertz(frequencies[i]),
    points: Array.from(values, (value, j) => [arc.from + j * arc.step, value] as const),
  }));
  const [low, high] = levelDomain(levels, 70);
  const domain = [low - 5, high] as const;
  const plot = linePlot({
    ...{ x: angleAxis('Angle', arc.plane), y: { label, domain }, lines },
    describe: (angle, value) => [format.degrees(angle), format.level(value)],
  });
  const names = lines.map(({ name }) => name);
  const where = `in the ${arc.plane} plane${names.length === 1 ? ` at ${names[0]}` : ''}`;
  return [
    figure('polar', `${label} ${where}.`, legend(names), polarPlot(arc.plane, lines, domain)),
    figure('angle', `Against angle ${where}.`, plot),
  ];
}

function angleFrequencyMap(sweep: SweepLevels, excitation: number | null) {
  const { arc, frequencies, samples, label } = sweep;
  if (!arc || frequencies.length <= MOST_ARCS) return undefined;
  const axis = frequencyAxis(frequencies);
  const warp = axis.kind === 'log' ? Math.log : Number;
  const [low, high] = [frequencies[0], frequencies[frequencies.length - 1]];
  // Frequencies need not be evenly spaced, so each row of pixels shows the nearest one.
  let nearest = 0;
  const rows = range(512).map((row) => {
    const at = warp(low) + ((warp(high) - warp(low)) * row) / 511;
    while (2 * at > warp(frequencies[nearest]) + warp(frequencies[nearest + 1])) nearest++;
    return frequencies[nearest];
  });
  const columns = samples.length;
  const values = new Float32Array(rows.length * columns);
  for (const [row, frequency] of rows.entries()) {
    values.set(sweep.levels(frequency, excitation), row * columns);
  }
  const scale: ColourScale = { map: 'viridis', domain: levelDomain([values]), label };
  const plot = imagePlot({
    x: {
      ...angleAxis('Angle', arc.plane),
      domain: [arc.from, arc.from + (columns - 1) * arc.step],
    },
    y: { ...axis, domain: [low, high] },
    ...{ values, columns, scale, aspect: 0.68, blocks: true },
    describe: (column, row) => [
      `${format.hertz(rows[row])}, ${samples[column]}`,
      format.level(values[row * columns + column]),
    ],
  });
  return figure('angle-frequency', 'Against angle and frequency.', plot, colourBar(scale));
}

function againstFrequency(sweep: SweepLevels, samples: number[], excitation: number | null) {
  const { frequencies, label } = sweep;
  if (frequencies.length < 2) return undefined;
  const levels = frequencies.map((frequency) => sweep.levels(frequency, excitation));
  const lines = samples.map((sample) => ({
    name: sweep.samples[sample],
    points: frequencies.map((frequency, i) => [frequency, levels[i][sample]] as const),
  }));
  const plot = linePlot({
    ...{ x: frequencyAxis(frequencies), y: { label }, lines },
    describe: (frequency, value) => [format.hertz(frequency), format.level(value)],
  });
  const where = lines.length === 1 ? `, at ${lines[0].name}` : '';
  return figure('frequency', `Against frequency${where}.`, plot);
}

/** The angle of each plane wave, if they all travel in one coordinate plane; else its number. */
function excitationAxis({ excitations }: Report): { axis: Axis; positions: number[] } {
  const waves = excitations.flatMap((one) => ('planeWave' in one ? [one.planeWave] : []));
  const plane = PLANES.find((name) => waves.every((wave) => wave[AXES[name][2]] === 0));
  if (!plane || waves.length < excitations.length) {
    return { axis: { label: 'Excitation', kind: 'whole' }, positions: range(excitations.length) };
  }
  const positions: number[] = [];
  for (const wave of waves) {
    const angle = (Math.atan2(wave[AXES[plane][1]], wave[AXES[plane][0]]) * 180) / Math.PI;
    positions.push(angle + 360 * Math.round(((positions.at(-1) ?? angle) - angle) / 360));
  }
  return { axis: angleAxis('Direction of travel', plane), positions };
}

function againstExcitation(
  report: Report,
  sweep: SweepLevels,
  frequencies: number[],
  sample: number,
) {
  if (sweep.excitations.length < 2) return undefined;
  const { axis, positions } = excitationAxis(report);
  const lines = frequencies.map((frequency) => ({
    name: format.hertz(frequency),
    points: sweep.excitations
      .map((one) => [positions[one ?? 0], sweep.levels(frequency, one)[sample]] as const)
      .sort(([a], [b]) => a - b),
  }));
  const isAngle = axis.kind === 'angle';
  const plot = linePlot({
    ...{ x: axis, y: { label: sweep.label }, lines, scattered: !isAngle },
    describe: (x, value) => [isAngle ? format.degrees(x) : `excitation ${x}`, format.level(value)],
  });
  return figure('excitation', `Against the incident field, at ${sweep.samples[sample]}.`, plot);
}

function listing(
  sweep: SweepLevels,
  heading: string,
  frequencies: number[],
  excitation: number | null,
) {
  const { samples, label } = sweep;
  if (sweep.arc || sweep.frequencies.length > MOST_ARCS) return undefined;
  const levels = frequencies.map((frequency) => sweep.levels(frequency, excitation));
  const names = frequencies.map(format.hertz);
  if (samples.length <= LONGEST_TABLE) {
    const cell = (value: number) => (Number.isNaN(value) ? 'none' : format.level(value));
    const rows = samples.map((name, i) => [name, ...levels.map((values) => cell(values[i]))]);
    return figure('list', `${label}.`, table([heading, ...names], rows));
  }
  const plot = linePlot({
    x: { label: `${heading}, in the order of the job`, kind: 'whole' },
    y: { label },
    lines: levels.map((values, i) => ({ name: names[i], points: [...values.entries()] })),
    scattered: true,
    describe: (index, value) => [samples[index], format.level(value)],
  });
  return figure('list', `At each ${heading.toLowerCase()} drawn.`, plot);
}

export function sweepSection(report: Report, kind: OutputKind): HTMLElement | undefined {
  const sweep = sweepOf(report, kind);
  if (!sweep) return undefined;
  const { frequencies, excitations, samples, count } = sweep;
  const alone = frequencies.length === 1 && excitations.length === 1;
  const isListed = !sweep.arc && samples.length === count;
  // The pattern of the only solve already shows any arc or grid.
  const repeats = kind === 'farField' && report.runs.some(({ view }) => view?.pattern);
  if (alone && repeats && !isListed) return undefined;

  const heading = kind === 'points' ? 'Point' : 'Direction';
  const few = samples.length <= MOST_LINES;
  const picksSample = (frequencies.length > 1 && !few) || excitations.length > 1;
  const picksFrequency = frequencies.length > MOST_ARCS && (sweep.arc || excitations.length > 1);
  const loudest = sweep.levels(frequencies[frequencies.length - 1], excitations[0]);
  const peak = loudest.reduce((best, value, i) => (value > loudest[best] ? i : best), 0);
  const sample = choice(heading, picksSample ? samples : [], peak);
  const incident = choice(
    'Excitation',
    excitations.map((index) => format.excitationName(report, index)),
  );
  const tone = choice(
    'Frequency',
    picksFrequency ? ['Several', ...frequencies.map(format.hertz)] : [],
  );

  const drawn = following([sample, incident, tone], () => {
    const excitation = excitations[incident.index];
    const chosen = tone.index ? [frequencies[tone.index - 1]] : spread(frequencies, MOST_ARCS);
    return [
      ...againstAngle(sweep, chosen, excitation),
      againstExcitation(report, sweep, chosen, sample.index),
      angleFrequencyMap(sweep, excitation),
      againstFrequency(sweep, few ? range(samples.length) : [sample.index], excitation),
      listing(sweep, heading, chosen, excitation),
    ];
  });
  const part =
    samples.length < count &&
    `${format.count(samples.length)} of ${format.count(count)} ${heading.toLowerCase()}s are drawn.`;
  const made = section(
    TITLES[kind],
    controls(tone.control, incident.control, sample.control, part),
    figures(drawn),
  );
  made.dataset.name = kind;
  return made;
}
