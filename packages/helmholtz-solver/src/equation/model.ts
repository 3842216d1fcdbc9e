import type { BodyFormulation } from '../formulations/body-formulation.js';
import { type Formulation, formulate } from '../formulations/catalogue.js';
import { rootsOf } from '../mesh/creases.js';
import type { Root } from '../mesh/element.js';
import { type Kernel, kernelOf } from '../potentials/kernel.js';
import { type Hindsight, Preconditioning } from '../preconditioner/preconditioning.js';
import type { Interface } from '../problem/interface.js';
import type { ProblemOptions } from '../problem/options.js';
import { checkPlacement } from '../problem/placement.js';
import { createProblem, type Problem } from '../problem/problem.js';
import { createSettings, type Settings, type SettingsOptions } from '../problem/settings.js';

/** All that a solve needs and that holds at every frequency. */
export interface Model {
  readonly problem: Problem;
  readonly settings: Settings;
  readonly formulationOf: (iface: Interface) => BodyFormulation;
  /** The patches with their creases. The first call checks where the bodies lie, and takes a while. */
  readonly roots: () => readonly Root[];
  /** Whether a preconditioner paid at the last frequencies. */
  readonly hindsight: Hindsight;
}

/** A model at one frequency. */
export interface TunedModel extends Model {
  /** Of the exterior. */
  readonly kernel: Kernel;
  /** What all its equations share, once GMRES has proved slow on one. */
  readonly preconditioning: Preconditioning;
}

export interface ModelOptions extends ProblemOptions, SettingsOptions {
  /** Default: `combinedField()` for each wholly soft body, and `dualSurface()` for the others. */
  readonly formulation?: Formulation;
}

export const MODEL_KEYS = [
  ...['bodies', 'tolerance', 'medium', 'plane', 'formulation', 'discretization'],
  ...['quadrature', 'acceleration', 'gmres', 'memoryLimit', 'backend', 'threads'],
];

export function createModel(options: ModelOptions): Model {
  const settings = createSettings(options);
  const problem = createProblem(options);
  const formulations = new Map(
    problem.interfaces.map((iface) => [iface, formulate(iface, options.formulation)]),
  );
  let roots: Root[] | undefined;
  return {
    problem,
    settings,
    hindsight: {},
    formulationOf: (iface) => formulations.get(iface) as BodyFormulation,
    roots() {
      if (!roots) checkPlacement(problem);
      roots ??= problem.interfaces.flatMap(rootsOf);
      return roots;
    },
  };
}

export function tune(model: Model, wavenumber: number): TunedModel {
  return {
    ...model,
    kernel: kernelOf(model.problem.exterior, wavenumber),
    preconditioning: new Preconditioning(model.hindsight),
  };
}

/** The longest side of the box around all bodies, in wavelengths. */
export const wavelengthsOf = ({ kernel, problem }: TunedModel): number =>
  (kernel.wavenumber * problem.size) / (2 * Math.PI);
