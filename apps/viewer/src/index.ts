export type { RunView } from './model.js';
export type { ReportInput, RunFields } from './report/input.js';
export { type PatternSampling, patternSampling } from './report/pattern.js';
export { renderReport } from './report/render.js';
export { thinRun } from './report/thin.js';
