export type { ComplexInput } from './complex.js';
export { soundPressureLevel, targetStrength } from './decibels.js';
export { combinedField, dualSurface, type Formulation } from './formulation.js';
export {
  type CustomField,
  type IncidentField,
  type PlaneWave,
  type PointSources,
  planeWave,
  pointSources,
} from './incident.js';
export type { Monostatic } from './monostatic.js';
export type {
  Body,
  Boundary,
  DiscretizationOptions,
  Medium,
  Plane,
  Progress,
  SolveOptions,
  SolverOptions,
  TaskOptions,
  VelocityField,
  Warning,
} from './options.js';
export type { OrderCheck } from './order-check.js';
export type { Power } from './power.js';
export { type LoadOptions, loadSolution, type Points, type Solution } from './solution.js';
export { createSolver, estimateProblem, type ProblemEstimate, type Solver } from './solver.js';
export type { SurfaceField, SurfaceFieldOptions } from './surface-field.js';
export type { PointField } from './total-field.js';
