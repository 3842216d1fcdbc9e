import './page.css';
import { maxIndex } from 'd3-array';
import type { Report } from '../model.js';
import { choice, controls, element, present } from './dom.js';
import { poseOf } from './draw/pose.js';
import { runName } from './format.js';
import { farFieldSection } from './sections/far-field.js';
import { nearFieldSection } from './sections/near-field.js';
import { powerSection, solverSection } from './sections/solver.js';
import { summary } from './sections/summary.js';
import { sweepSection } from './sections/sweeps.js';

const report: Report = JSON.parse(document.getElementById('report')?.textContent ?? '');

const pictured = report.runs.filter(
  ({ view }) => view?.surface || view?.pattern || view?.planes?.length,
);
const names = pictured.map((run) => runName(report, run));
// The highest frequency has the most to show.
const solve = choice(
  'Solve',
  names,
  maxIndex(pictured, (run) => run.frequency),
);
const pose = poseOf(report);
const part = pictured.length < report.runs.length && pictured.length > 1;
const picker = controls(solve.control, part && `${pictured.length} of the solves are pictured.`);
picker.classList.add('picker');

const parts = [
  summary(report),
  element(
    'div',
    '',
    picker,
    nearFieldSection(report, pictured, solve, pose),
    farFieldSection(report, pictured, solve, pose),
  ),
  sweepSection(report, 'monostatic'),
  sweepSection(report, 'farField'),
  sweepSection(report, 'points'),
  powerSection(report),
  solverSection(report),
  element('details', '', element('summary', '', 'The job'), element('pre', '', report.job)),
];
document.querySelector('main')?.append(...present(parts));
