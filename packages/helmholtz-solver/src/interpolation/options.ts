import {
  checkCallback,
  checkDirections,
  checkInteger,
  checkKeys,
  checkPoints,
  checkPositive,
  invalid,
} from '@scatterwave/support';
import { createModels, type ModelOptions } from '../equation/model.js';
import { type Outputs, observablesOf, type Points } from '../observables/outputs.js';
import { checkIncident, type IncidentField } from '../problem/incident.js';
import { wholeProblem } from '../problem/symmetry.js';
import { fail } from '../support/errors.js';
import { SWEEP_KEYS } from '../sweep/frequencies.js';
import { Layout, partOf } from './layout.js';

/** What `createInterpolation` takes besides the problem. */
export interface InterpolationOptions {
  /** In 1/m, in any order. Everything else names them by their index in this list. */
  readonly wavenumbers: ArrayLike<number>;
  /** The excitations; `undefined` for walls that radiate alone, which is the default. */
  readonly incidents?: readonly (IncidentField | undefined)[];
  /** As for `solve`, which must be given the same. The powers are always interpolated. */
  readonly outputs?: Outputs;
  /** Directions, as for `Solver.monostatic`. Its sample follows those of the incidents. */
  readonly monostatic?: Points;
  /** Indices that are to be solved in any case. */
  readonly required?: readonly number[];
  /** Gives back the bytes of sample number `position` of an `add`, which then need not stay in memory. */
  readonly recall?: (index: number, position: number) => Promise<Uint8Array> | Uint8Array;
}

const KEYS = ['wavenumbers', 'incidents', 'outputs', 'monostatic', 'required', 'recall'];

export function checkInterpolation(problem: ModelOptions, options: InterpolationOptions) {
  checkKeys('problem', problem, SWEEP_KEYS);
  checkKeys('options', options, KEYS);
  const { incidents = [undefined], outputs = {}, monostatic, required = [], recall } = options;
  if (typeof options.wavenumbers !== 'object' || !(options.wavenumbers?.length > 0))
    throw invalid('wavenumbers', options.wavenumbers, 'a list of at least one number');
  const wavenumbers = Array.from(options.wavenumbers, (k, i) =>
    checkPositive(`wavenumbers[${i}]`, k),
  );
  if (!Array.isArray(incidents) || (incidents.length === 0 && monostatic === undefined))
    throw invalid('incidents', incidents, 'a list of at least one, or `monostatic` directions');
  if (!Array.isArray(required)) throw invalid('required', required, 'a list of indices');
  checkCallback('recall', recall);
  const { farField, points, planes = [], surface = false } = outputs;
  const model = createModels(problem).even;
  // Refuses what a solve would.
  observablesOf(outputs, model.problem.exterior);
  if (model.problem.exterior.probes || model.problem.regions.length > 1 || outputs.groups)
    throw fail(
      'INVALID_ARGUMENT',
      'Rooms, recesses, fluid bodies and outputs.groups cannot be interpolated. Solve each frequency.',
    );
  if (model.problem.interfaces.length === 0)
    throw invalid('bodies', [], 'one that scatters: with none, every solve is immediate');
  const highest = wavenumbers.reduce((a, b) => Math.max(a, b));
  return {
    wavenumbers,
    incidents: incidents.map((one, i) =>
      one === undefined ? one : checkIncident(`incidents[${i}]`, one),
    ),
    layout: new Layout(wholeProblem(model.problem), model.settings.tolerance, highest, {
      farField: farField && checkDirections('outputs.farField', farField),
      points: points && checkPoints('outputs.points', points),
      planes: planes.map((plane, i) => checkPoints(`outputs.planes[${i}]`, plane)),
      surface,
    }),
    echoes: monostatic && partOf('monostatic', checkDirections('monostatic', monostatic)),
    required: required.map((index, i) =>
      checkInteger(`required[${i}]`, index, 0, wavenumbers.length - 1),
    ),
    recall,
  };
}
