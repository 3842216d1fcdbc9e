export { runPaper } from './paper/main.js';
export { runTimings } from './solver/timings.js';
export { runValidation } from './solver/validate.js';
