export { FAMILIES, type Family, familyOf, type HardJob, hardJob, seedsFrom } from './generate.js';
export type { Job } from './job.js';
export { type Reference, referenceOf } from './reference.js';
export * from './results.js';
export * from './score.js';
