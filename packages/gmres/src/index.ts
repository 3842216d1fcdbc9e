export type { ErrorCode } from './errors.js';
export { gmres, gmresMany } from './gmres.js';
export { gmresBytes } from './memory.js';
export { recycledSpace } from './recycled-space.js';
export type {
  BasisPrecision,
  GmresIteration,
  GmresOptions,
  GmresResult,
  InnerProduct,
  LinearOperator,
  RecycledSpace,
  SolutionMetric,
  StopReason,
} from './types.js';
export { weightedInnerProduct } from './vectors.js';
