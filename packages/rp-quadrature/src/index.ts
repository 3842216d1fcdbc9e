export type { PatchWeights } from './backend.js';
export { type Correction, createCorrection } from './correction/create.js';
export { estimateCorrection } from './correction/estimate.js';
export {
  type EvaluationOptions,
  evaluateCorrection,
  type LayerDensities,
} from './correction/evaluate.js';
export type { ErrorCode } from './errors.js';
export { createGrid, type Grid, type GridOptions, type Order } from './grid.js';
export type {
  Coefficient,
  CorrectionOptions,
  QuadratureOptions,
  Rule,
  RunOptions,
} from './options.js';
export type { NodeFamily } from './rules.js';
