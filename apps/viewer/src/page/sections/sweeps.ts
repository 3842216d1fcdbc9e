// A section for each list of directions or points that a job asked for.
import { maxIndex, range } from 'd3-array';
import { type Report, spread } from '../../model.js';
import { MOST_LINES } from '../colour.js';
import { choice, controls, figures, following, section } from '../dom.js';
import * as format from '../format.js';
import {
  againstAngle,
  againstExcitation,
  againstFrequency,
  listing,
  MOST_ARCS,
  overAngleAndFrequency,
  overDirections,
} from './sweep-figures.js';
import { type OutputKind, sweepOf } from './sweep-levels.js';

const TITLES = {
  farField: 'Far field in the requested directions',
  monostatic: 'Monostatic target strength',
  points: 'Sound at the microphones',
};

export function sweepSection(report: Report, kind: OutputKind): HTMLElement | undefined {
  const sweep = sweepOf(report, kind);
  if (!sweep) return undefined;
  const { frequencies, excitations, samples, count, arc, grid } = sweep;
  const alone = frequencies.length === 1 && excitations.length === 1;
  const isListed = !arc && samples.length === count;
  // The pattern of the only solve already shows any arc or grid.
  const repeats = kind === 'farField' && report.runs.some(({ view }) => view?.pattern);
  if (alone && repeats && !isListed) return undefined;

  const heading = kind === 'points' ? 'Microphone' : 'Direction';
  const few = samples.length <= MOST_LINES;
  const picksSample = (frequencies.length > 2 && !few) || excitations.length > 1;
  const picksFrequency = frequencies.length > MOST_ARCS && (arc || grid || excitations.length > 1);
  const loudest = sweep.levels(frequencies[frequencies.length - 1], excitations[0]);
  const sample = choice(heading, picksSample ? samples : [], Math.max(0, maxIndex(loudest)));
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
    const solved = frequencies.filter((one) => !sweep.runAt(one, excitation)?.interpolated);
    const several = spread(
      frequencies.length > MOST_ARCS && solved.length > 1 ? solved : frequencies,
      MOST_ARCS,
    );
    const picked = {
      frequencies: tone.index ? [frequencies[tone.index - 1]] : several,
      ...{ excitation, sample: sample.index },
    };
    return [
      ...againstAngle(sweep, picked),
      ...overDirections(sweep, picked),
      ...againstExcitation(sweep, picked),
      overAngleAndFrequency(sweep, picked),
      againstFrequency(sweep, picked, few ? range(samples.length) : [sample.index]),
      listing(sweep, picked, heading),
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
