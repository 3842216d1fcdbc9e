import type { Report } from '../../model.js';
import { figures, section, table } from '../dom.js';
import { linePlot } from '../draw/curves.js';
import { frequencyAxis } from '../draw/scales.js';
import { figure } from '../figure/figure.js';
import * as format from '../format.js';

const TITLE = 'Transmission loss';

/** A curve over frequency, or a table where that would have too few points. */
export function lossSection(report: Report): HTMLElement | undefined {
  const runs = report.runs
    .filter(({ transmissionLoss }) => typeof transmissionLoss === 'number')
    .sort((a, b) => a.frequency - b.frequency);
  if (runs.length === 0) return undefined;
  const frequencies = [...new Set(runs.map((run) => run.frequency))];
  const decibels = (loss = NaN) => `${loss.toFixed(2)} dB`;
  if (frequencies.length < 3) {
    const rows = runs.map((run) => [format.runName(report, run), decibels(run.transmissionLoss)]);
    return section(TITLE, table(['Solve', 'Loss'], rows));
  }
  const lines = [...new Set(runs.map((run) => run.excitation))].map((excitation) => ({
    name: format.excitationName(report, excitation),
    points: runs
      .filter((run) => run.excitation === excitation)
      .map((run) => [run.frequency, run.transmissionLoss ?? NaN, run] as const),
  }));
  const plot = linePlot({
    x: frequencyAxis(frequencies),
    y: { label: `${TITLE} (dB)` },
    lines,
    describe: (frequency, loss) => [format.hertz(frequency), decibels(loss)],
  });
  const span = format.span(frequencies, (f) => format.number(f, 6));
  const caption = `${TITLE} from the inlet to the outlet against frequency, at ${span} Hz.`;
  return section(TITLE, figures(figure('transmission-loss', caption, plot)));
}
