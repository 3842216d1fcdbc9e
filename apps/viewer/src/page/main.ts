import './page.css';
import { maxIndex } from 'd3-array';
import type { Preview, Report, Setting } from '../model.js';
import { type Child, choice, controls, element, present } from './dom.js';
import { poseOf } from './draw/pose.js';
import { runName } from './format.js';
import { farFieldSection } from './sections/far-field.js';
import { lossSection } from './sections/loss.js';
import { modelSection } from './sections/model.js';
import { nearFieldSection } from './sections/near-field.js';
import { powerSection } from './sections/power.js';
import { solverSection } from './sections/solver.js';
import { previewSummary, summary } from './sections/summary.js';
import { sweepSection } from './sections/sweeps.js';
import { microphonesOf } from './surroundings.js';
import { floats } from './unpack.js';

const jobText = ({ job }: Setting) =>
  job !== '' && element('details', '', element('summary', '', 'The job'), element('pre', '', job));

function previewPage(preview: Preview): Child[] {
  const meshes = preview.parts.map(({ mesh }) => mesh);
  const pose = poseOf(preview, meshes, preview.frames[0]?.plane);
  return [previewSummary(preview), modelSection(preview, preview, pose), jobText(preview)];
}

/** What the job asked for comes first. */
function reportPage(report: Report): Child[] {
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
  const part = pictured.length < report.runs.length && pictured.length > 1;
  const picker = controls(solve.control, part && `${pictured.length} of the solves are pictured.`);
  picker.classList.add('picker');

  const { surface, planes, farField } = pictured[0]?.view ?? {};
  const pose = poseOf(report, surface ? [surface] : [], planes?.[0]?.plane);
  const near = nearFieldSection(report, pictured, solve, pose);
  const far = farFieldSection(report, pictured, solve, pose);
  const farFirst = farField && !report.wantsNearField;
  const pictures = element('div', '', picker, ...(farFirst ? [far, near] : [near, far]));

  const directions = sweepSection(report, 'farField');
  // Of a whole grid of directions the curves hold only a few, so the pictures go before them.
  const isPartial =
    typeof farField?.at === 'string' && floats(farField.levels).length < farField.count;
  const bare = surface ? [{ name: 'bodies', boundary: '', mesh: surface }] : [];
  const model = { ...report, parts: report.parts.length > 0 ? report.parts : bare };
  const hasModel = report.parts.length > 0 || (!near && (surface || report.bodies.length === 0));
  return [
    summary(report),
    lossSection(report),
    sweepSection(report, 'monostatic'),
    !isPartial && directions,
    sweepSection(report, 'points'),
    pictures,
    isPartial && directions,
    powerSection(report),
    hasModel && modelSection(model, { microphones: microphonesOf(report) }, pose),
    solverSection(report),
    element('p', 'note version', `Scatterwave ${report.version}`),
    jobText(report),
  ];
}

const content: Report | Preview = JSON.parse(document.getElementById('report')?.textContent ?? '');
const parts = 'runs' in content ? reportPage(content) : previewPage(content);
document.querySelector('main')?.append(...present(parts));
