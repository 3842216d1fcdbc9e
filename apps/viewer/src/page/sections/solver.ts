// How the solves went, and what they cost.
import { greatest, group, max, sum } from 'd3-array';
import { type Report, type Run, spread } from '../../model.js';
import { element, figures, section, table } from '../dom.js';
import { linePlot } from '../draw/curves.js';
import { frequencyAxis } from '../draw/scales.js';
import { figure } from '../figure/figure.js';
import * as format from '../format.js';

const LONGEST_TABLE = 200;

function convergence(report: Report): HTMLElement | undefined {
  const lines = report.runs.flatMap((run) => {
    const points = run.history?.filter(([, residual]) => residual > 0) ?? [];
    const which = report.excitations.length > 1 ? `, excitation ${run.excitation}` : '';
    return points.length > 0 ? { name: format.hertz(run.frequency) + which, points } : [];
  });
  if (lines.length === 0) return undefined;
  const plot = linePlot({
    x: { label: 'Iteration', kind: 'whole' },
    y: { label: 'Relative residual', kind: 'log' },
    lines,
    describe: (step, residual) => [`iteration ${step}`, format.scientific(residual, 3)],
  });
  const solves = report.runs.filter((run) => run.excitation !== null && !run.interpolated).length;
  const part =
    lines.length < solves
      ? `, for ${lines.length} of the ${format.count(solves)} solves, the slowest among them`
      : '';
  const rises = lines.some(({ points }) =>
    points.some(([, y], i) => i > 0 && y > points[i - 1][1]),
  );
  const only = report.runs.length === 1 ? `, at ${format.runName(report, report.runs[0])}` : '';
  return figure(
    'convergence',
    `Convergence of GMRES${part}${only}.${rises ? ' A rise is a new start, as after refinement.' : ''}`,
    plot,
  );
}

function errors(report: Report): HTMLElement | undefined {
  const { runs, tolerance } = report;
  const tones = [...group(runs, (run) => run.frequency)].sort(([a], [b]) => a - b);
  if (tones.length < 2 || runs.every(({ errorEstimate }) => errorEstimate === 0)) return undefined;
  const lines = [
    { name: format.nearFieldName(report), key: 'fieldErrorEstimate' } as const,
    { name: format.wholeFieldName(report), key: 'errorEstimate' } as const,
  ].map(({ name, key }) => ({
    name,
    points: tones.flatMap(([frequency, own]) => {
      const worst = greatest(own, (run) => run[key]);
      const origin = { interpolated: worst?.interpolated, converged: true };
      return worst?.[key] ? [[frequency, worst[key], origin] as const] : [];
    }),
  }));
  const plot = linePlot({
    x: frequencyAxis(tones.map(([frequency]) => frequency)),
    y: { label: 'Relative error estimate', kind: 'log' },
    lines: lines.filter(({ points }) => points.length > 0),
    scattered: runs.some(({ interpolated }) => interpolated),
    rule: { name: 'tolerance', y: tolerance },
    describe: (frequency, error) => [format.hertz(frequency), format.scientific(error)],
  });
  return figure(
    'errors',
    'The largest error estimate at each frequency, over all excitations.',
    plot,
  );
}

function tiles({ runs, seconds }: Report): HTMLElement {
  const tile = (name: string, value: string, note: string) =>
    element(
      'div',
      '',
      element('dt', '', name),
      element('dd', '', value),
      element('dd', 'note', note),
    );
  const total = (part: 'setup' | 'solve' | 'outputs') => sum(runs, (run) => run.seconds[part]);
  const solved = runs.filter((run) => !run.interpolated);
  const backends = new Set(
    solved.map(({ backend, simd }) => {
      if (backend === 'native') return `native, ${simd}`;
      return backend ? 'TypeScript backend' : 'saved solution';
    }),
  );
  const spanOf = (key: 'unknowns' | 'iterations') =>
    format.span(
      solved.map((run) => run[key]),
      format.count,
    );
  const residual = format.scientific(max(runs, (run) => run.residual ?? Infinity) ?? NaN);
  const outputsShare = total('outputs') / (total('setup') + total('solve') + total('outputs')) || 0;
  const memory = format.bytes(max(runs, (run) => run.peakMemoryBytes) ?? 0);
  const solves = runs.length > 1 ? `${format.count(solved.length)} solves` : 'on the final mesh';
  return element(
    'dl',
    'tiles',
    tile('Unknowns', spanOf('unknowns'), solves),
    tile('GMRES iterations', spanOf('iterations'), `residual ${residual}`),
    tile(
      'Time',
      format.duration(seconds),
      `outputs took ${format.duration(outputsShare * seconds)}`,
    ),
    tile('Peak memory', memory, [...backends].join('; ')),
  );
}

function powerRows({ power, crossSections = {} }: Run): string[][] {
  const areas = Object.entries(crossSections).map(([name, area]) => [
    `${format.capitalised(name)} cross-section`,
    `${format.number(area, 4)} m²`,
  ]);
  return power
    ? [['Scattered or radiated power', `${format.number(power.radiated, 4)} W`], ...areas]
    : areas;
}

function runTable(report: Report): HTMLElement {
  const runs = report.runs.filter((run) => !run.interpolated);
  const short = runs.filter((run) => !run.converged).slice(0, LONGEST_TABLE / 2);
  const listed = new Set([...short, ...spread(runs, LONGEST_TABLE - short.length)]);
  const checked = runs.some(({ check }) => check);
  const columns: Record<string, (run: Run) => string> = {
    Solve: (run) => format.runName(report, run),
    Unknowns: (run) => format.count(run.unknowns),
    Iterations: (run) => format.count(run.iterations),
    Residual: (run) => format.scientific(run.residual),
    [report.hollow === 'room' ? 'Error in the room' : 'Far-field error']: (run) =>
      format.scientific(run.errorEstimate),
    ...(runs.some((run) => run.fieldErrorEstimate !== undefined) && {
      'Near-field error': ({ fieldErrorEstimate: error }) =>
        error === undefined ? '' : format.scientific(error),
    }),
    ...(checked && { Check: ({ check }) => (check ? format.scientific(check.difference) : '') }),
    Tolerance: (run) => (run.converged ? 'reached' : 'NOT reached'),
    'Set-up': (run) => format.duration(run.seconds.setup),
    Solving: (run) => format.duration(run.seconds.solve),
    Outputs: (run) => format.duration(run.seconds.outputs),
    Memory: (run) => format.bytes(run.peakMemoryBytes),
  };
  const rows = runs
    .filter((run) => listed.has(run))
    .map((run) => Object.values(columns).map((cell) => cell(run)));
  if (runs.length === 1) {
    const entries = Object.keys(columns).map((name, i) => [name, rows[0][i]]);
    const rest = [...entries.slice(1), ...powerRows(runs[0])];
    return element('div', 'listing', table(entries[0], rest));
  }
  const part = `${rows.length} of ${format.count(runs.length)} solves; result.json has them all.`;
  const others = report.runs.length - runs.length;
  const notes = [
    ...(rows.length < runs.length ? [part] : []),
    ...(others > 0 ? [`The other ${format.count(others)} runs are interpolated from these.`] : []),
  ];
  const note = notes.length > 0 && element('p', 'note', notes.join(' '));
  return element('div', 'wide', table(Object.keys(columns), rows), note);
}

export function solverSection(report: Report): HTMLElement {
  const all = figures(convergence(report), errors(report), runTable(report));
  return section('Convergence and cost', tiles(report), all);
}
