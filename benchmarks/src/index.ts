export { runBench } from './ifgf/bench.js';
export { runSweep } from './ifgf/sweep.js';
export { timeMeshReading } from './mesh/reading.js';
export { runPaper } from './paper/main.js';
export { runAccuracy } from './solver/accuracy.js';
export { runTimings } from './solver/timings.js';
export { runValidation } from './solver/validate.js';
