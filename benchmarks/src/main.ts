import { runConstants } from './constants/main.js';
import { runSweep } from './ifgf/sweep.js';
import { runPaper } from './paper/main.js';
import { runAccuracy } from './solver/accuracy.js';
import { runValidation } from './solver/validate.js';
import { runBench } from './timings/main.js';

const PROGRAMS: Record<string, (args: string[]) => Promise<void>> = {
  bench: runBench,
  sweep: runSweep,
  paper: runPaper,
  accuracy: runAccuracy,
  validate: runValidation,
  constants: runConstants,
};

const [program, ...args] = process.argv.slice(2);
await PROGRAMS[program](args);
