export type { Group, Patch, Surface } from './types.js';
