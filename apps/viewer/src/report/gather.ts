// Takes from result.json what the page shows, in a size that does not grow with the job's lists.

import { elapsedSeconds, invalidArgument } from '@scatterwave/support';
import { type Report, type Run, type RunView, spread } from '../model.js';
import type { ReportInput } from './input.js';
import { noticesOf } from './notices.js';
import { settingOf } from './setting.js';

const HISTORIES = 8;
const HISTORY_LENGTH = 1000;

function merge(parts: ReportInput['runs'][number]): RunView | undefined {
  const views = [parts ?? []].flat();
  const other = views.find(({ version }) => version !== 1);
  if (other) {
    throw invalidArgument(
      `A view has version ${other.version}; give one from this release's thinRun.`,
    );
  }
  if (views.length === 0) return undefined;
  const planes = views.flatMap((view) => view.planes ?? []);
  return Object.assign({}, ...views, planes.length > 0 && { planes });
}

/** In a job of thousands of runs, digits that are never shown would be a third of the page. */
function rounded<Figures extends Record<string, number | undefined>>(
  figures: Figures,
  digits: number,
): Figures {
  const short = Object.entries(figures).map(([name, x]) => [name, x && +x.toPrecision(digits)]);
  return Object.fromEntries(short);
}

function runsOf({ result, runs: views }: ReportInput): Run[] {
  const traced = result.runs.filter(({ residualHistory }) => residualHistory?.length);
  const slowest = traced.reduce((a, b) => (b.iterations > a.iterations ? b : a), traced[0]);
  const drawn = new Set([...spread(traced, HISTORIES - 1), slowest]);
  return result.runs.map((run, index) => {
    const { frequency, excitation, interpolated, unknowns, iterations, converged } = run;
    const { residual, errorEstimate, fieldErrorEstimate, check, power, crossSections } = run;
    const { setup, solve, outputs } = run.seconds;
    return {
      ...{ frequency, excitation, interpolated, unknowns, iterations, converged },
      ...{ backend: run.backend, simd: run.simd, peakMemoryBytes: run.peakMemoryBytes },
      ...rounded({ residual, errorEstimate, fieldErrorEstimate }, 4),
      check: check && rounded({ difference: check.difference }, 4),
      power: power && rounded({ radiated: power.radiated }, 7),
      crossSections: crossSections && rounded(crossSections, 7),
      ...rounded({ transmissionLoss: run.transmissionLoss }, 6),
      seconds: rounded({ setup, solve, outputs }, 3),
      history: drawn.has(run)
        ? spread([...(run.residualHistory ?? []).entries()], HISTORY_LENGTH)
        : undefined,
      view: merge(views[index]),
    };
  });
}

export function gather(input: ReportInput): Report {
  const { title, result, runs } = input;
  if (runs.length !== result.runs.length) {
    throw invalidArgument(
      `runs has ${runs.length} entries; give one for each of the ${result.runs.length} in result.runs.`,
    );
  }
  const { job } = result;
  return {
    ...settingOf(title, job, input.parts),
    version: result.version,
    complete: result.complete,
    tolerance: job.tolerance,
    medium: job.medium,
    wantsNearField: Boolean(job.outputs?.surface || job.outputs?.planes?.length),
    notices: noticesOf(result),
    runs: runsOf(input),
    seconds: elapsedSeconds(result.runs),
  };
}
