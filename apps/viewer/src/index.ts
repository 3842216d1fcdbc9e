export type { RunView } from './model.js';
export type { ErrorCode } from './report/arrays.js';
export type { PatternSampling, PreviewInput, ReportInput, RunFields } from './report/input.js';
export { patternSampling } from './report/pattern.js';
export { renderPreview, renderReport } from './report/render.js';
export { thinRun } from './report/thin.js';
