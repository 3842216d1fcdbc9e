export { type Correction, createCorrection } from './correction.js';
export type { ErrorCode } from './errors.js';
export { estimateCorrection } from './estimate.js';
export { type EvaluationOptions, evaluateCorrection, type LayerDensities } from './evaluate.js';
export { createGrid, type Grid, type GridOptions, type Order } from './grid.js';
export type {
  Coefficient,
  CorrectionOptions,
  QuadratureOptions,
  Rule,
  RunOptions,
} from './options.js';
export type { NodeFamily } from './rules.js';
