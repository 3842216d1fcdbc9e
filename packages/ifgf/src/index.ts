export type { ErrorCode } from './errors.js';
export { createFarFieldPlan, createPlan, directSum } from './library.js';
export { estimatePlanBytes, type PlanSize } from './memory.js';
export type * from './types.js';
