export { runPaper } from './paper/main.js';
