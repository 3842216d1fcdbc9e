export type { Formulation } from './formulations/catalogue.js';
export { combinedField } from './formulations/combined-field.js';
export { dualSurface } from './formulations/dual-surface.js';
export {
  type CustomField,
  type IncidentField,
  type PlaneWave,
  type PointSources,
  planeWave,
  pointSources,
} from './problem/incident.js';
export type { Body, Boundary, Medium, Plane, VelocityField } from './problem/options.js';
export type { DiscretizationOptions } from './problem/settings.js';
export { soundPressureLevel, targetStrength } from './solution/decibels.js';
export type { Power } from './solution/power.js';
export { type LoadOptions, loadSolution, type Points, type Solution } from './solution/solution.js';
export type { SurfaceField, SurfaceFieldOptions } from './solution/surface-field.js';
export type { PointField } from './solution/total-field.js';
export type { OrderCheck } from './solve/order-check.js';
export {
  createSolver,
  estimateProblem,
  type ProblemEstimate,
  type Solver,
  type SolverOptions,
} from './solver.js';
export type { ComplexInput } from './support/complex.js';
export type { ErrorCode } from './support/errors.js';
export type { Progress, TaskOptions } from './support/task.js';
export type { Warning } from './support/warning.js';
export type { SolveOptions } from './sweep/batches.js';
export type { Monostatic } from './sweep/monostatic.js';
