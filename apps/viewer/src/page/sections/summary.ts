import { max, min, sum } from 'd3-array';
import type { Report } from '../../model.js';
import { element } from '../dom.js';
import * as format from '../format.js';

function span(values: number[], show: (value: number) => string): string {
  const [low, high] = [min(values) ?? 0, max(values) ?? 0].map(show);
  return low === high ? low : `${low} – ${high}`;
}

function status({ runs, complete }: Report): HTMLElement {
  const short = runs.filter((run) => !run.converged).length;
  const where = runs.length > 1 ? ` in ${short} of ${format.count(runs.length)} solves` : '';
  const faults = [
    ...(complete ? [] : ['Unfinished']),
    ...(short > 0 ? [`Tolerance not reached${where}`] : []),
  ];
  return faults.length > 0
    ? element('span', 'status bad', faults.join('. '))
    : element('span', 'status', 'Tolerance reached');
}

function description(report: Report): string {
  const { bodies, runs, excitations, medium, ground } = report;
  const frequencies = [...new Set(runs.map((run) => run.frequency))];
  const used = [...new Set(runs.map((run) => run.excitation))];
  const incident =
    excitations.length > 1
      ? `${format.count(excitations.length)} excitations`
      : used.map((index) => format.excitationName(report, index)).join(' and ');
  const unsolved = new Set(runs.flatMap((run) => (run.interpolated ? run.frequency : []))).size;
  const part = unsolved > 0 ? `, ${format.count(unsolved)} of them interpolated` : '';
  const steps =
    frequencies.length > 1 ? ` (${format.count(frequencies.length)} frequencies${part})` : '';
  return [
    bodies.join(', ') + (ground ? ` by a ${ground.boundary} plane` : ''),
    incident,
    `${span(frequencies, (value) => format.number(value, 6))} Hz${steps}`,
    `wavelength ${span(
      frequencies.map((value) => medium.soundSpeed / value),
      (value) => format.number(value),
    )} m`,
  ].join('  ·  ');
}

function tiles({ runs, tolerance, seconds }: Report): HTMLElement {
  const tile = (name: string, value: string, note: string) =>
    element(
      'div',
      '',
      element('dt', '', name),
      element('dd', '', value),
      element('dd', 'note', note),
    );
  const worst = (values: number[]) => (values.every(Number.isFinite) ? (max(values) ?? NaN) : NaN);
  const total = (part: 'setup' | 'solve' | 'outputs') => sum(runs, (run) => run.seconds[part]);
  const solved = runs.filter((run) => !run.interpolated);
  const backends = new Set(
    solved.map(({ backend, simd }) => {
      if (backend === 'native') return `native, ${simd}`;
      return backend ? 'TypeScript backend' : 'saved solution';
    }),
  );
  const largest = runs.length > 1 ? 'Largest error estimate' : 'Error estimate';
  const error = format.scientific(worst(runs.map((run) => run.errorEstimate)));
  const residual = format.scientific(worst(runs.map((run) => run.residual)));
  const unknowns = span(
    solved.map((run) => run.unknowns),
    format.count,
  );
  const iterations = span(
    solved.map((run) => run.iterations),
    format.count,
  );
  const outputsShare = total('outputs') / (total('setup') + total('solve') + total('outputs')) || 0;
  const memory = format.bytes(max(runs, (run) => run.peakMemoryBytes) ?? 0);
  return element(
    'dl',
    'tiles',
    tile(largest, error, `tolerance ${format.scientific(tolerance)}`),
    tile(
      'Unknowns',
      unknowns,
      runs.length > 1
        ? `${format.count(solved.length)} runs${solved.length < runs.length ? ' solved' : ''}`
        : 'on the final mesh',
    ),
    tile('GMRES iterations', iterations, `residual ${residual}`),
    tile(
      'Time',
      format.duration(seconds),
      `outputs took ${format.duration(outputsShare * seconds)}`,
    ),
    tile('Peak memory', memory, [...backends].join('; ')),
  );
}

export function summary(report: Report): HTMLElement {
  const warnings = report.warnings.map((text) => element('li', '', text));
  return element(
    'header',
    '',
    element('p', 'note', `Scatterwave ${report.version}`),
    element('div', 'title', element('h1', '', report.title), status(report)),
    element('p', 'description', description(report)),
    tiles(report),
    warnings.length > 0 && element('ul', 'warnings', ...warnings),
  );
}
