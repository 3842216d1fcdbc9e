// Judging a finished solution at outputs that it may not have been refined for.

import { NO_GROUPS } from '../fields/groups.js';
import { type Outcome, type SolveReport, withTolerances } from '../fields/outcome.js';
import { type PointField, type PointPressure, totalField } from '../fields/total-field.js';
import { GROUPS } from '../observables/groups.js';
import { compare, type Observable } from '../observables/observable.js';
import { PointGauge } from '../observables/points.js';
import {
  isWithin,
  type Judged,
  missMessage,
  summarise,
  withChecked,
} from '../observables/summary.js';
import type { TaskOptions } from '../support/task.js';
import type { Warning } from '../support/warning.js';

/** Whether a solution meets its tolerance at some outputs. */
export type Assessment = Pick<
  SolveReport,
  'converged' | 'errorEstimate' | 'fieldErrorEstimate' | 'warnings'
>;

/** A gain is measured to about a hundredth. */
const SAME_GAIN = 1.05;

const REMEDY = 'Solve again with these as `outputs`, and the mesh is refined for them.';

export async function assess(
  outcome: Outcome,
  observables: readonly Observable[],
  task: TaskOptions,
): Promise<Assessment> {
  const { report, tolerance, checked, isMeshFixed } = outcome;
  if (outcome.grid.size === 0) return { converged: true, errorEstimate: 0, warnings: [] };
  if (!outcome.groups && observables.includes(GROUPS)) {
    const warning = { code: 'FIELD_TOLERANCE_NOT_REACHED', message: NO_GROUPS } as const;
    return {
      converged: false,
      errorEstimate: report.errorEstimate,
      warnings: [...report.warnings, warning],
    };
  }
  const comparison = compare(outcome, outcome.change);
  const judged: Judged[] = [];
  for (const observable of observables) {
    const gauge = await observable.gauge([outcome], task);
    const [ofMesh] = await gauge.judge([comparison], task);
    const [gain] = gauge.gains;
    // The check has covered outputs that are no more sensitive than those that it was made for.
    const isCovered = !checked || gain <= SAME_GAIN * checked.gain;
    const verdict = isCovered ? ofMesh : withChecked(ofMesh, checked.residual * gain);
    judged.push({ observable, verdict, isMet: isWithin(verdict, tolerance, isMeshFixed) });
  }
  const own = summarise(judged, tolerance, REMEDY);
  const errorEstimate = Math.max(report.errorEstimate, own.errorEstimate);
  const isNew = ({ message }: Warning) =>
    !report.warnings.some((known) => known.message === message);
  return {
    converged: report.converged && own.converged,
    errorEstimate,
    ...(own.fieldErrorEstimate !== undefined && {
      fieldErrorEstimate: Math.max(errorEstimate, own.fieldErrorEstimate),
    }),
    warnings: [...report.warnings, ...own.warnings.filter(isNew)],
  };
}

/** The field at points, evaluated as well as their shadows need. */
export async function pointPressure(
  outcome: Outcome,
  points: Float64Array,
  task: TaskOptions,
): Promise<{ field: PointPressure; gauge?: PointGauge }> {
  if (outcome.grid.size === 0) return { field: await totalField(outcome, points, task) };
  const gauge = await PointGauge.create([outcome], points, true, { signal: task.signal });
  const field = await totalField(withTolerances(outcome, gauge.tolerancesFor(0)), points, task);
  return { field, gauge };
}

/** The same with its error. */
export async function pointField(
  outcome: Outcome,
  points: Float64Array,
  task: TaskOptions,
): Promise<PointField> {
  const { report, tolerance } = outcome;
  const { field, gauge } = await pointPressure(outcome, points, task);
  if (!gauge) return { ...field, errorEstimate: 0, warnings: [] };
  const comparison = compare(outcome, outcome.change);
  const [{ scatteredError }] = await gauge.judge([comparison], { signal: task.signal });
  const errorEstimate = Math.max(report.errorEstimate, scatteredError);
  if (errorEstimate <= tolerance || !report.converged)
    return { ...field, errorEstimate, warnings: [] };
  const message = missMessage(
    'the scattered field at these points',
    errorEstimate,
    tolerance,
    REMEDY,
  );
  return { ...field, errorEstimate, warnings: [{ code: 'FIELD_TOLERANCE_NOT_REACHED', message }] };
}
