import type { BodyFormulation } from '../formulations/body-formulation.js';
import { type Formulation, formulate } from '../formulations/catalogue.js';
import { copyRoots, pairSides, withBackRoots } from '../mesh/copies.js';
import type { Root } from '../mesh/element.js';
import { type Kernel, kernelsOf } from '../potentials/kernel.js';
import { type Hindsight, Preconditioning } from '../preconditioner/preconditioning.js';
import type { Excitation } from '../problem/incident.js';
import type { Interface } from '../problem/interface.js';
import type { ProblemOptions } from '../problem/options.js';
import { checkPlacement } from '../problem/placement.js';
import { createProblem, type Problem } from '../problem/problem.js';
import { createSettings, type Settings, type SettingsOptions } from '../problem/settings.js';
import { type Parity, paritiesOf, problemFor } from '../problem/symmetry.js';

/** All that a solve needs and that holds at every frequency. */
export interface Model {
  /** For sound of these `parities`. */
  readonly problem: Problem;
  /** One for each plane of symmetry. */
  readonly parities: readonly Parity[];
  /** The problem as it was given, which is that for even sound. */
  readonly given: Pick<Model, 'problem' | 'formulationOf'>;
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
  /** Of each region, that one first. */
  readonly kernels: readonly Kernel[];
  /** What all its equations share, once GMRES has proved slow on one. */
  readonly preconditioning: Preconditioning;
}

export interface ModelOptions extends ProblemOptions, SettingsOptions {
  /** Default: `combinedField()` for each wholly soft body, and `dualSurface()` for the others. */
  readonly formulation?: Formulation;
}

export const MODEL_KEYS = [
  ...['bodies', 'tolerance', 'medium', 'plane', 'symmetry', 'formulation', 'discretization'],
  ...['quadrature', 'acceleration', 'gmres', 'memoryLimit', 'backend', 'threads'],
];

/** The models of one problem. */
export interface Models {
  /** For sound that is even in every plane of symmetry. */
  readonly even: Model;
  /** The least that solves all these excitations. The same parities give the same object. */
  modelFor(excitations: readonly Excitation[]): Model;
}

function withFormulations(problem: Problem, given: Formulation | undefined) {
  const formulations = new Map(
    problem.interfaces.map((iface) => [iface, formulate(iface, problem.regions, given)]),
  );
  return {
    problem,
    formulationOf: (iface: Interface) => formulations.get(iface) as BodyFormulation,
  };
}

export function createModels(options: ModelOptions): Models {
  const settings = createSettings(options);
  const given = withFormulations(createProblem(options), options.formulation);
  let givenRoots: Root[] | undefined;
  const known = new Map<string, Model>();

  function create(parities: readonly Parity[]): Model {
    const problem = problemFor(given.problem, parities);
    let roots: readonly Root[] | undefined;
    return {
      ...(problem === given.problem ? given : withFormulations(problem, options.formulation)),
      ...{ parities, given, settings, hindsight: {} },
      roots() {
        if (!givenRoots) checkPlacement(given.problem);
        givenRoots ??= withBackRoots(given.problem);
        roots ??= pairSides(copyRoots(givenRoots, given.problem, problem));
        return roots;
      },
    };
  }

  function modelFor(excitations: readonly Excitation[]): Model {
    const parities = paritiesOf(given.problem, excitations);
    const model = known.get(parities.join()) ?? create(parities);
    known.set(parities.join(), model);
    return model;
  }
  return { even: modelFor([]), modelFor };
}

export function tune(model: Model, wavenumber: number): TunedModel {
  const kernels = kernelsOf(model.problem.regions, wavenumber);
  return {
    ...model,
    kernel: kernels[0],
    kernels,
    preconditioning: new Preconditioning(model.hindsight),
  };
}

/** The longest side of the box around all bodies, in wavelengths. */
export const wavelengthsOf = ({ kernel, problem }: TunedModel): number =>
  (kernel.wavenumber * problem.size) / (2 * Math.PI);
