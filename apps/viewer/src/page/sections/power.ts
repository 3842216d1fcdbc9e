import type { Report, Run } from '../../model.js';
import { choice, controls, figures, following, section } from '../dom.js';
import { linePlot } from '../draw/curves.js';
import { frequencyAxis } from '../draw/scales.js';
import { figure } from '../figure/figure.js';
import * as format from '../format.js';

/** Cross-sections under a plane wave, and otherwise the radiated power. */
export function powerSection(report: Report): HTMLElement | undefined {
  const all = report.runs.filter(({ power }) => power?.radiated);
  if (new Set(all.map((run) => run.frequency)).size < 3) return undefined;
  const excitations = [...new Set(all.map((run) => run.excitation))];
  const names = excitations.map((index) => format.excitationName(report, index));
  const incident = choice('Excitation', names);
  const drawn = following([incident], () => {
    const runs = all
      .filter(({ excitation }) => excitation === excitations[incident.index])
      .sort((a, b) => a.frequency - b.frequency);
    const line = (name: string, value: (run: Run) => number | undefined) => ({
      name,
      points: runs.map((run) => [run.frequency, value(run) ?? NaN, run] as const),
    });
    const areas = (['scattering', 'absorption', 'extinction'] as const).map((name) =>
      line(name, (run) => run.crossSections?.[name]),
    );
    const power = `${report.excitations.length > 0 ? 'Scattered or radiated' : 'Radiated'} power`;
    const [name, unit, lines] = runs[0].crossSections
      ? (['Cross-section', 'm²', areas] as const)
      : ([power, 'W', [line('power', (run) => run.power?.radiated)]] as const);
    const frequencies = runs.map((run) => run.frequency);
    const plot = linePlot({
      x: frequencyAxis(frequencies),
      y: { label: `${name} (${unit})`, kind: unit === 'W' ? 'log' : undefined },
      lines,
      describe: (frequency, y) => [format.hertz(frequency), `${format.number(y, 4)} ${unit}`],
    });
    const when = `${format.span(frequencies, (f) => format.number(f, 6))} Hz, ${names[incident.index]}`;
    return [figure('power', `${name} against frequency, at ${when}.`, plot)];
  });
  return section('Power', controls(incident.control), figures(drawn));
}
