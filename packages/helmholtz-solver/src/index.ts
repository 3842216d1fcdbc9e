export { soundPressureLevel, targetStrength } from './fields/decibels.js';
export type { GroupResult } from './fields/groups.js';
export type { Power } from './fields/power.js';
export type { SurfaceField, SurfaceFieldOptions } from './fields/surface-field.js';
export type { PointField, PointPressure } from './fields/total-field.js';
export { type DuctEnds, transmissionLoss } from './fields/transmission-loss.js';
export type { Formulation } from './formulations/catalogue.js';
export { combinedField } from './formulations/combined-field.js';
export { dualSurface } from './formulations/dual-surface.js';
export {
  createInterpolation,
  type InterpolatedRun,
  type Interpolation,
  type InterpolationReport,
} from './interpolation/interpolation.js';
export type { InterpolationOptions } from './interpolation/options.js';
export type { KnownOutputs, Sample } from './interpolation/sampling.js';
export type { Outputs, Points } from './observables/outputs.js';
export {
  type CustomField,
  type IncidentField,
  type PlaneWave,
  type PointSources,
  planeWave,
  pointSources,
} from './problem/incident.js';
export type { Axis, Body, Boundary, Medium, Plane, VelocityField } from './problem/options.js';
export type { DiscretizationOptions } from './problem/settings.js';
export type { Assessment } from './solution/assessment.js';
export { type LoadOptions, loadSolution, type Solution } from './solution/solution.js';
export type { OrderCheck } from './solve/order-check.js';
export type { ProblemEstimate } from './solve/size.js';
export {
  createSolver,
  estimateProblem,
  type SolverOptions,
} from './solver.js';
export type { ComplexInput } from './support/complex.js';
export type { ErrorCode } from './support/errors.js';
export type { Progress, TaskOptions } from './support/task.js';
export type { Warning } from './support/warning.js';
export type { SolveForOptions, SolveOptions } from './sweep/batches.js';
export { createSweep, type Sweep, type SweepOptions } from './sweep/frequencies.js';
export type { Monostatic } from './sweep/monostatic.js';
export type { Solver } from './sweep/solver.js';
