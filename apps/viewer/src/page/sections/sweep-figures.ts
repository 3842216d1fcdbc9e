// The figures of a sweep. Each gives nothing where the sweep has not got its axes.
import { colourScale, levelDomain } from '../colour.js';
import { linePlot, MISSED } from '../draw/curves.js';
import { directionMap, imagePlot, type Marker } from '../draw/image.js';
import { polarPlot } from '../draw/polar.js';
import { type Axis, frequencyAxis } from '../draw/scales.js';
import { figure, tableFigure } from '../figure/figure.js';
import type { Key } from '../figure/keys.js';
import * as format from '../format.js';
import { INK } from '../svg.js';
import { arcCurves, behindName, describeDirection } from './angles.js';
import { type Excitation, excitationAxis, type Sweep } from './sweep-levels.js';

/** More lines than this over many angles cannot be told apart. */
export const MOST_ARCS = 4;
const LONGEST_TABLE = 12;
const SOLVED: Key = {
  name: 'solved; the other frequencies are interpolated',
  colour: INK,
  symbol: 'dot',
};

/** What the reader has picked. */
export interface Picked {
  frequencies: number[];
  excitation: Excitation;
  sample: number;
}

function toneName({ runAt }: Sweep, frequency: number, excitation: Excitation): string {
  const run = runAt(frequency, excitation);
  const notes = [
    ...(run?.interpolated ? ['interpolated'] : []),
    ...(run?.converged === false ? [MISSED.name] : []),
  ];
  return format.hertz(frequency) + (notes.length > 0 ? ` (${notes.join('; ')})` : '');
}

/** The frequencies of a figure, and its excitation if it has only one. */
function about(sweep: Sweep, frequencies: number[], excitation?: Excitation): string {
  const tones =
    frequencies.length === 1
      ? toneName(sweep, frequencies[0], excitation ?? sweep.excitations[0])
      : `${format.span(frequencies, (value) => format.number(value, 6))} Hz`;
  const incident =
    excitation === undefined
      ? format.counted(sweep.excitations.length, 'excitation')
      : format.excitationName(sweep.report, excitation);
  return `at ${tones}, ${incident}.`;
}

const quantityOf = ({ label }: Sweep) => label.replace(/ \(.*/, '');

export function againstAngle(sweep: Sweep, { frequencies, excitation }: Picked) {
  const { arc, label } = sweep;
  if (!arc) return [];
  const levels = frequencies.map((frequency) => sweep.levels(frequency, excitation));
  const lines = frequencies.map((frequency, i) => {
    const run = sweep.runAt(frequency, excitation);
    return {
      name: toneName(sweep, frequency, excitation),
      points: arc.angles.map((angle, j) => [angle, levels[i][j], run] as const),
    };
  });
  const [low, high] = levelDomain(levels, 70);
  const domain = [low - 5, high] as const;
  const curves = arcCurves(sweep.report, arc.plane, lines, { label, domain });
  const caption = `${label} in the ${arc.plane} plane, ${about(sweep, frequencies, excitation)}`;
  return [
    figure('polar', caption, polarPlot(arc.plane, curves, domain)),
    figure('angle', caption, linePlot(curves)),
  ];
}

export function overDirections(sweep: Sweep, { frequencies, excitation }: Picked) {
  const { grid, label } = sweep;
  if (!grid) return [];
  const levels = frequencies.map((frequency) => sweep.levels(frequency, excitation));
  const domain = levelDomain(levels);
  return levels.map((values, i) => {
    const scale = colourScale('viridis', domain, label, [values]);
    const options = { scale, missing: behindName(sweep.report), blocks: true };
    const map = directionMap(values, grid, options, describeDirection(values, grid));
    const when = about(sweep, [frequencies[i]], excitation);
    return figure('directions', `${quantityOf(sweep)} over all directions, ${when}`, map);
  });
}

/** `levelsAt` gives a frequency's row, for the ascending or descending `angles`. */
function frequencyMap(
  sweep: Sweep,
  x: Axis,
  angles: number[],
  excitation: Excitation,
  levelsAt: (frequency: number) => ArrayLike<number>,
) {
  const { frequencies, label } = sweep;
  const values = new Float32Array(frequencies.length * angles.length);
  for (const [row, one] of frequencies.entries()) values.set(levelsAt(one), row * angles.length);
  const runs = frequencies.flatMap((frequency) => sweep.runAt(frequency, excitation) ?? []);
  const isMixed = runs.some(({ interpolated }) => interpolated);
  const markers = runs.flatMap(({ frequency, interpolated, converged }): Marker[] => {
    const at = [angles[angles.length - 1], frequency];
    if (!converged) return [{ key: MISSED, at }];
    return isMixed && !interpolated ? [{ key: SOLVED, at }] : [];
  });
  return imagePlot({
    ...{ x, y: frequencyAxis(frequencies), xs: angles, ys: frequencies, values, markers },
    scale: colourScale('viridis', levelDomain([values]), label, [values]),
    ...{ aspect: 0.68, blocks: true, missing: behindName(sweep.report) },
    describe: (column, row) => [
      `${toneName(sweep, frequencies[row], excitation)}, ${format.degrees(angles[column])}`,
      format.level(values[row * angles.length + column]),
    ],
  });
}

export function overAngleAndFrequency(sweep: Sweep, { excitation }: Picked) {
  const { arc, frequencies } = sweep;
  if (!arc || frequencies.length <= MOST_ARCS) return undefined;
  const { x } = arcCurves(sweep.report, arc.plane, [], sweep);
  const map = frequencyMap(sweep, x, arc.angles, excitation, (one) =>
    sweep.levels(one, excitation),
  );
  const when = about(sweep, frequencies, excitation);
  return figure('angle-frequency', `${quantityOf(sweep)} over angle and frequency, ${when}`, map);
}

export function againstFrequency(sweep: Sweep, { excitation }: Picked, samples: number[]) {
  const { frequencies, label } = sweep;
  if (frequencies.length < 3) return undefined;
  const levels = frequencies.map((frequency) => sweep.levels(frequency, excitation));
  const lines = samples.map((sample) => ({
    name: sweep.samples[sample],
    points: frequencies.map((f, i) => [f, levels[i][sample], sweep.runAt(f, excitation)] as const),
  }));
  const plot = linePlot({
    ...{ x: frequencyAxis(frequencies), y: { label }, lines },
    describe: (frequency, value) => [format.hertz(frequency), format.level(value)],
  });
  const where = lines.length === 1 ? ` for ${lines[0].name}` : '';
  const when = about(sweep, frequencies, excitation);
  return figure('frequency', `${quantityOf(sweep)}${where} against frequency, ${when}`, plot);
}

export function againstExcitation(sweep: Sweep, { frequencies, sample }: Picked) {
  if (sweep.excitations.length < 2) return [];
  const { axis, positions } = excitationAxis(sweep.report);
  const order = sweep.excitations.toSorted((a, b) => positions[a ?? 0] - positions[b ?? 0]);
  const places = order.map((one) => positions[one ?? 0]);
  const levelsAt = (frequency: number) => order.map((one) => sweep.levels(frequency, one)[sample]);
  const lines = frequencies.map((frequency) => ({
    name: format.hertz(frequency),
    points: levelsAt(frequency).map(
      (value, i) => [places[i], value, sweep.runAt(frequency, order[i])] as const,
    ),
  }));
  const isAngle = axis.kind === 'angle';
  const plot = linePlot({
    ...{ x: axis, y: { label: sweep.label }, lines, scattered: !isAngle },
    describe: (x, value) => [isAngle ? format.degrees(x) : `excitation ${x}`, format.level(value)],
  });
  const subject = `${quantityOf(sweep)} for ${sweep.samples[sample]}`;
  const what = isAngle ? "the incident wave's direction of travel" : 'the excitation';
  const hasMap = isAngle && sweep.frequencies.length > MOST_ARCS && new Set(places).size > 1;
  return [
    figure('excitation', `${subject} against ${what}, ${about(sweep, frequencies)}`, plot),
    hasMap &&
      figure(
        'excitation-frequency',
        `${subject} over ${what} and frequency, ${about(sweep, sweep.frequencies)}`,
        frequencyMap(sweep, axis, places, order[0], levelsAt),
      ),
  ];
}

export function listing(sweep: Sweep, { frequencies, excitation }: Picked, heading: string) {
  const { samples, label } = sweep;
  if (sweep.arc || sweep.grid || sweep.frequencies.length > MOST_ARCS) return undefined;
  const levels = frequencies.map((frequency) => sweep.levels(frequency, excitation));
  const names = frequencies.map((frequency) => toneName(sweep, frequency, excitation));
  const caption = `${label}, ${about(sweep, frequencies, excitation)}`;
  if (samples.length <= LONGEST_TABLE) {
    const rows = samples.map((name, i) => [name, ...levels.map((values) => values[i])]);
    return tableFigure('list', caption, [[heading, ...names], ...rows], {
      label,
      show: format.level,
    });
  }
  const plot = linePlot({
    x: { label: `${heading}, in the order of the job`, kind: 'whole' },
    y: { label },
    lines: levels.map((values, i) => ({ name: names[i], points: [...values.entries()] })),
    scattered: true,
    describe: (index, value) => [samples[index], format.level(value)],
  });
  return figure('list', caption, plot);
}
