// The head of a page: what the job was, and whether its results can be trusted.
import { max } from 'd3-array';
import { Vector3 } from 'three';
import type { Notice, Preview, Report, SamplesView, Setting } from '../../model.js';
import { type Child, element } from '../dom.js';
import { boxAround } from '../draw/stage.js';
import { unpackSurface } from '../fields.js';
import * as format from '../format.js';
import { groundName } from '../surroundings.js';

function head(setting: Setting, status: HTMLElement, facts: string[], ...rest: Child[]) {
  const { title, bodies, ground, job } = setting;
  const what = bodies.length > 0 ? bodies.join(', ') : job && 'no bodies';
  const all = [what, ground ? groundName(ground) : '', ...facts].filter(Boolean);
  return element(
    'header',
    '',
    element('div', 'title', element('h1', '', title), status),
    element('p', 'description', all.join('  ·  ')),
    ...rest,
  );
}

const badge = (faults: string[], otherwise: string) =>
  faults.length > 0
    ? element('span', 'status bad', faults.join('. '))
    : element('span', 'status', otherwise);

function noticeLists(notices: Notice[], textOf: (notice: Notice) => string): Child[] {
  return [true, false].map((isFault) => {
    const own = notices.filter((notice) => notice.isFault === isFault);
    const items = own.map((notice) => element('li', '', textOf(notice)));
    return items.length > 0 && element('ul', isFault ? 'warnings faults' : 'warnings', ...items);
  });
}

function incidence(setting: Setting, used: (number | null)[]): string {
  const { length } = setting.excitations;
  if (length > 1) return format.counted(length, 'excitation');
  return used.map((index) => format.excitationName(setting, index)).join(' and ');
}

function facts(report: Report): string[] {
  const { runs, medium } = report;
  const frequencies = [...new Set(runs.map((run) => run.frequency))];
  const unsolved = new Set(runs.flatMap((run) => (run.interpolated ? run.frequency : []))).size;
  const part = unsolved > 0 ? `, ${format.count(unsolved)} of them interpolated` : '';
  const steps =
    frequencies.length > 1 ? ` (${format.count(frequencies.length)} frequencies${part})` : '';
  const lengths = frequencies.map((value) => medium.soundSpeed / value);
  return [
    incidence(report, [...new Set(runs.map((run) => run.excitation))]),
    `${format.span(frequencies, (value) => format.number(value, 6))} Hz${steps}`,
    `wavelength ${format.span(lengths, (value) => format.number(value))} m`,
  ];
}

function purpose({ runs, wantsNearField }: Report): string {
  const asked = (
    kind: 'monostatic' | 'farField' | 'points',
    text: (one: SamplesView) => string,
  ) => {
    const view = runs.find((run) => run.view?.[kind])?.view?.[kind];
    return view ? [text(view)] : [];
  };
  const where = ({ at, count }: SamplesView) =>
    `in ${format.counted(count, 'direction')}${typeof at === 'string' ? '' : ` of the ${at.plane} plane`}`;
  const all = [
    ...(runs.some((run) => run.transmissionLoss !== undefined) ? ['the transmission loss'] : []),
    ...asked('monostatic', (view) => `the monostatic target strength ${where(view)}`),
    ...asked('farField', (view) => `the far field ${where(view)}`),
    ...asked('points', ({ count }) => `the sound at ${format.counted(count, 'microphone')}`),
    ...(wantsNearField ? ['the near field'] : []),
  ];
  return all.length > 0 ? `${format.capitalised(new Intl.ListFormat('en').format(all))}.` : '';
}

/** Each kind of estimate at its worst, beside the tolerance. */
function accuracy(report: Report): HTMLElement {
  const { runs, tolerance } = report;
  // JSON holds what is not finite as null.
  const worstOf = (errors: (number | undefined)[]) =>
    max(errors, (error) => (error === null ? Infinity : error));
  const far = worstOf(runs.map((run) => run.errorEstimate));
  const near = worstOf(runs.map((run) => run.fieldErrorEstimate));
  const check = worstOf(runs.map((run) => run.check?.difference));
  const told = (name: string, error: number | undefined, isBound = false) => {
    if (error === undefined) return [];
    const text = `${name} ${isBound ? 'at most ' : ''}${format.scientific(error)}`;
    if (error <= tolerance || isBound) return [element('span', '', text)];
    const ratio =
      error < Infinity ? `, ${format.number(error / tolerance, 2)} times too large` : '';
    return [element('strong', '', text + ratio)];
  };
  const estimates = [
    ...told(format.wholeFieldName(report), far),
    // The estimate for the near field is never below that for the far field.
    ...told(format.nearFieldName(report), near, near === far),
    ...told('check at higher order', check),
  ];
  const lead = `${runs.length > 1 ? 'Largest error' : 'Error'} estimates: `;
  const list = estimates.flatMap((one, i) => (i > 0 ? ['; ', one] : [one]));
  return element('p', 'accuracy', `Tolerance ${format.scientific(tolerance)}. `, lead, ...list);
}

const UNEXPLAINED: Notice = {
  message:
    'The results may be less accurate than was asked. Solve again without any overrides of the ' +
    'discretisation or of GMRES, or accept the estimates above.',
  isFault: true,
};

export function summary(report: Report): HTMLElement {
  const { runs, complete, notices } = report;
  const short = runs.filter((run) => !run.converged).length;
  const where = runs.length > 1 ? ` in ${short} of ${format.count(runs.length)} runs` : '';
  const faults = [
    ...(complete ? [] : ['Unfinished']),
    ...(short > 0 ? [`Tolerance not reached${where}`] : []),
  ];
  const textOf = ({ message, runs: own }: Notice) => {
    if (!own) return message;
    const others = own.count > 1 ? ` (the worst of ${format.count(own.count)} runs with this)` : '';
    return `At ${format.runName(report, runs[own.worst])}${others}: ${message}`;
  };
  return head(
    report,
    badge(faults, 'Tolerance reached'),
    facts(report),
    element('p', 'purpose', purpose(report)),
    accuracy(report),
    ...noticeLists(short > 0 && notices.length === 0 ? [UNEXPLAINED] : notices, textOf),
  );
}

export function previewSummary(preview: Preview): HTMLElement {
  const { parts, wavelengths, notices, excitations, unit } = preview;
  const size = boxAround(parts.map(({ mesh }) => unpackSurface(mesh))).getSize(new Vector3());
  const sides = size.toArray().map((side) => format.number(side < 1e-6 * size.length() ? 0 : side));
  const isRefused = notices.some(({ isFault }) => isFault);
  const status = badge(isRefused ? ['Cannot be solved'] : [], 'Not solved yet');
  status.classList.add('preview');
  return head(
    preview,
    status,
    [
      parts.length > 0 ? `${sides.join(' × ')} ${unit}` : '',
      incidence(preview, [...excitations.keys()]),
      wavelengths
        ? `wavelength ${format.span(wavelengths, (value) => format.number(value))} m`
        : '',
    ],
    ...noticeLists(notices, ({ message }) => message),
  );
}
