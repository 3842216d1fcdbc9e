// Takes from result.json what the page shows, in a size that does not grow with the job's lists.

import { elapsedSeconds, invalidArgument } from '@scatterwave/support';
import { type Report, type Run, type RunView, spread } from '../model.js';
import type { ReportInput, Result } from './input.js';

const LONGEST_LIST = 24;
const HISTORIES = 8;
const HISTORY_LENGTH = 1000;
const SOURCES = 2000;

function merge(parts: ReportInput['runs'][number]): RunView | undefined {
  const views = [parts ?? []].flat();
  const other = views.find(({ version }) => version !== 1);
  if (other) {
    throw invalidArgument(
      `A view has version ${other.version}; give one from this release's thinRun.`,
    );
  }
  if (views.length === 0) return undefined;
  return Object.assign({}, ...views, { planes: views.flatMap(({ planes }) => planes ?? []) });
}

function shorten<Item>(list: readonly Item[]): (Item | string)[] {
  const more = list.length - LONGEST_LIST;
  return more > 0 ? [...list.slice(0, LONGEST_LIST), `… and ${more} more`] : [...list];
}

function jobText(job: Result['job']): string {
  const text = JSON.stringify(
    job,
    (_, value) => (Array.isArray(value) ? shorten(value) : value),
    2,
  );
  // Only layout has raw line breaks, so no string can match.
  return text.replace(/\[\n[-+.\de,\s]+\]/g, (list) => `[${JSON.parse(list).join(', ')}]`);
}

function describeBody({
  name,
  shape,
  file,
  boundary,
  groups,
}: Result['job']['bodies'][number]): string {
  const kindOf = (condition: string | object) =>
    typeof condition === 'string' ? `sound-${condition}` : Object.keys(condition)[0];
  const others = Object.entries(groups ?? {}).map(
    ([group, own]) => `${kindOf(own)} on ${/^\d+$/.test(group) ? 'group ' : ''}${group}`,
  );
  const conditions = [kindOf(boundary), ...shorten(others)].join('; ');
  return `${name ?? shape ?? file?.split(/[\\/]/).at(-1)} (${conditions})`;
}

function warningsOf({ warnings, failures, runs }: Result): string[] {
  const frequencies = new Map<string, Set<number>>();
  for (const { frequency, warnings: own } of runs) {
    for (const { message } of own) {
      frequencies.set(message, (frequencies.get(message) ?? new Set()).add(frequency));
    }
  }
  const all = new Set(runs.map(({ frequency }) => frequency)).size;
  const hertz = (list: number[]) => `${shorten(list.map((f) => +f.toPrecision(6))).join(', ')} Hz`;
  return [
    ...shorten(
      failures.map(({ frequency, message }) => `${hertz([frequency])} failed: ${message}`),
    ),
    ...new Set(warnings.map(({ message }) => message)),
    ...shorten(
      [...frequencies].map(([message, at]) =>
        at.size === all ? message : `${hertz([...at])}: ${message}`,
      ),
    ),
  ];
}

function runsOf({ result, runs: views }: ReportInput): Run[] {
  const traced = result.runs.filter(({ residualHistory }) => residualHistory?.length);
  const slowest = traced.reduce((a, b) => (b.iterations > a.iterations ? b : a), traced[0]);
  const drawn = new Set([...spread(traced, HISTORIES - 1), slowest]);
  return result.runs.map((run, index) => {
    const { frequency, wavenumber, excitation, unknowns, iterations, residual, converged } = run;
    const { errorEstimate, check, power, crossSections, backend, simd, seconds } = run;
    return {
      ...{ frequency, wavenumber, excitation, unknowns, iterations, residual, converged },
      ...{ errorEstimate, check, power, crossSections, backend, simd, seconds },
      interpolated: run.interpolated,
      peakMemoryBytes: run.peakMemoryBytes,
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
  const sourcesEach = Math.max(2, Math.floor(SOURCES / job.excitations.length));
  return {
    title,
    version: result.version,
    complete: result.complete,
    tolerance: job.tolerance,
    medium: job.medium,
    bodies: shorten(job.bodies.map(describeBody)),
    ground: job.plane,
    excitations: job.excitations.map((one) =>
      'planeWave' in one
        ? one
        : { pointSources: spread(one.pointSources, sourcesEach), sources: one.pointSources.length },
    ),
    warnings: warningsOf(result),
    runs: runsOf(input),
    seconds: elapsedSeconds(result.runs),
    job: jobText(job),
  };
}
