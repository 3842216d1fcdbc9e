export type { ErrorCode } from './errors.js';
export { createFarFieldPlan, createPlan, directSum } from './sum/library.js';
export { estimatePlanBytes, type PlanSize } from './sum/memory.js';
export type * from './types.js';
