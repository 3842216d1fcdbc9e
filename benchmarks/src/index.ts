export { runPaper } from './paper/main.js';
export { runValidation } from './solver/validate.js';
