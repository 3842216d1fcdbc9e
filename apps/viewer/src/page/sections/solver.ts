// How the solves went, and the powers that they found.
import { type Report, type Run, spread } from '../../model.js';
import { choice, controls, element, figure, figures, following, section, table } from '../dom.js';
import { linePlot } from '../draw/plots.js';
import * as format from '../format.js';
import { frequencyAxis } from './sweeps.js';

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
  const part = lines.length < solves ? `, for ${lines.length} solves with the slowest` : '';
  const rises = lines.some(({ points }) =>
    points.some(([, y], i) => i > 0 && y > points[i - 1][1]),
  );
  return figure(
    'convergence',
    `Convergence of GMRES${part}.${rises ? ' A rise is a new start, as after refinement.' : ''}`,
    plot,
  );
}

function errors({ runs, tolerance }: Report, frequencies: number[]): HTMLElement | undefined {
  if (frequencies.length < 2) return undefined;
  const worst = new Map(frequencies.map((frequency) => [frequency, 0]));
  for (const { frequency, errorEstimate } of runs) {
    worst.set(frequency, Math.max(worst.get(frequency) ?? 0, errorEstimate));
  }
  const points = [...worst].filter(([, error]) => error > 0);
  const unsolved = new Set(runs.flatMap((run) => (run.interpolated ? run.frequency : [])));
  const lines = [
    { name: 'interpolated', points: points.filter(([frequency]) => unsolved.has(frequency)) },
    { name: 'solved', points: points.filter(([frequency]) => !unsolved.has(frequency)) },
  ];
  const plot = linePlot({
    x: frequencyAxis(frequencies),
    y: { label: 'Relative error estimate', kind: 'log' },
    lines: unsolved.size > 0 ? lines : [{ name: 'estimate', points }],
    scattered: unsolved.size > 0,
    rule: { name: 'tolerance', y: tolerance },
    describe: (frequency, error) => [format.hertz(frequency), format.scientific(error)],
  });
  return figure('errors', 'The largest error estimate at each frequency.', plot);
}

function powerRows({ power, crossSections = {} }: Run): string[][] {
  const areas = Object.entries(crossSections).map(([name, area]) => [
    `${name[0].toUpperCase()}${name.slice(1)} cross-section`,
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
    'Error estimate': (run) => format.scientific(run.errorEstimate),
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
    return table(entries[0], [...entries.slice(1), ...powerRows(runs[0])]);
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

const frequenciesOf = (runs: Run[]) =>
  [...new Set(runs.map((run) => run.frequency))].sort((a, b) => a - b);

export function solverSection(report: Report): HTMLElement {
  const plots = [convergence(report), errors(report, frequenciesOf(report.runs))];
  return section('Convergence and cost', figures(...plots, runTable(report)));
}

/** Cross-sections under a plane wave, and otherwise the radiated power. */
export function powerSection(report: Report): HTMLElement | undefined {
  const all = report.runs.filter(({ power }) => power);
  if (frequenciesOf(all).length < 3) return undefined;
  const excitations = [...new Set(all.map((run) => run.excitation))];
  const names = excitations.map((index) => format.excitationName(report, index));
  const incident = choice('Excitation', names);
  const drawn = following([incident], () => {
    const runs = all
      .filter(({ excitation }) => excitation === excitations[incident.index])
      .sort((a, b) => a.frequency - b.frequency);
    const line = (name: string, value: (run: Run) => number | undefined) => ({
      name,
      points: runs.map((run) => [run.frequency, value(run) ?? NaN] as const),
    });
    const areas = (['scattering', 'absorption', 'extinction'] as const).map((name) =>
      line(name, (run) => run.crossSections?.[name]),
    );
    const [name, unit, lines] = runs[0].crossSections
      ? (['Cross-section', 'm²', areas] as const)
      : ([
          'Scattered or radiated power',
          'W',
          [line('power', (run) => run.power?.radiated)],
        ] as const);
    const plot = linePlot({
      x: frequencyAxis(frequenciesOf(runs)),
      y: { label: `${name} (${unit})`, kind: unit === 'W' ? 'log' : undefined },
      lines: [...lines],
      describe: (frequency, y) => [format.hertz(frequency), `${format.number(y, 4)} ${unit}`],
    });
    return [figure('power', `${name}  against frequency.`, plot)];
  });
  return section('Power', controls(incident.control), figures(drawn));
}
