import { type PatternView, PLANES, type Report, type Run } from '../../model.js';
import { colourScale, levelDomain } from '../colour.js';
import { inPlane, onSphere } from '../directions.js';
import { type Chooser, choice, controls, figures, following, section } from '../dom.js';
import { balloonExhibit } from '../draw/balloon.js';
import { linePlot } from '../draw/curves.js';
import { directionMap, evenly } from '../draw/image.js';
import { polarPlot } from '../draw/polar.js';
import { type Pose, Viewport } from '../draw/viewport.js';
import { figure } from '../figure/figure.js';
import { farFieldLabel, runName } from '../format.js';
import { isBehind, sourcesOf, surroundingsOf } from '../surroundings.js';
import { floats } from '../unpack.js';
import { arcCurves, behindName, describeDirection } from './angles.js';

const SPANS = [20, 40, 60, 80];

function unpackGrid({ ground }: Report, { grid: [rows, columns], levels }: PatternView) {
  const angles = [evenly([0, 180], rows), evenly([0, 360], columns)];
  const directions = new Float32Array(3 * rows * columns);
  const visible = floats(levels).map((value, index) => {
    const direction = onSphere(angles[0][Math.floor(index / columns)], angles[1][index % columns]);
    directions.set(direction, 3 * index);
    return isBehind(ground, direction) ? NaN : value;
  });
  return {
    directions,
    columns,
    angles,
    levels: visible,
    describe: describeDirection(visible, angles),
  };
}

/** The far field of one solve in all directions: in 3-D, as a map, and along a cut. */
export function farFieldSection(report: Report, runs: Run[], solve: Chooser, pose: Pose) {
  const first = runs.find(({ view }) => view?.pattern)?.view;
  if (!first) return undefined;
  const arc = first.farField?.at;
  const asked = typeof arc === 'object' ? arc.plane : (first.planes?.[0]?.plane ?? 'xz');
  const cut = choice('Cut', [...PLANES], PLANES.indexOf(asked));
  const span = choice('Range', ['Automatic', ...SPANS.map((value) => `${value} dB`)]);
  const viewport = new Viewport(pose, false);

  const current = () => {
    const run = runs[solve.index];
    const pattern = run.view?.pattern;
    if (!pattern) return undefined;
    const grid = unpackGrid(report, pattern);
    // The cuts are finer than the grid, and may hold the peak.
    const [low, high] = levelDomain([
      grid.levels,
      ...PLANES.map((one) => floats(pattern.cuts[one])),
    ]);
    const domain = [span.index ? high - SPANS[span.index - 1] : low, high] as const;
    const label = farFieldLabel(report, [run.excitation]);
    const around = surroundingsOf(report, run.excitation);
    const apart = sourcesOf(around).length > 0 ? " The sources' own field is not in it." : '';
    const scale = colourScale('viridis', domain, label, [grid.levels]);
    return { pattern, grid, scale, around, about: `${runName(report, run)}.${apart}` };
  };

  const everywhere = following([solve, span], () => {
    const shown = current();
    if (!shown) return [];
    const { grid, scale, around, about } = shown;
    const missing = behindName(report);
    const map = directionMap(grid.levels, grid.angles, { scale, missing }, grid.describe);
    const balloon = viewport.show(balloonExhibit({ ...grid, scale, around, rows: map.rows }));
    const shape = 'Distance from the centre and colour both give the level.';
    return [
      figure('balloon', `The far field in 3-D, at ${about} ${shape}`, balloon),
      figure('directions', `The far field over all directions, at ${about}`, map),
    ];
  });

  const alongCut = following([solve, span, cut], () => {
    const shown = current();
    if (!shown) return [];
    const { pattern, scale, about } = shown;
    const plane = PLANES[cut.index];
    const levels = floats(pattern.cuts[plane]);
    const points = evenly([0, 360], levels.length).map(
      (angle, i) =>
        [angle, isBehind(report.ground, inPlane(plane, angle)) ? NaN : levels[i]] as const,
    );
    const curves = arcCurves(report, plane, [{ name: plane, points }], scale);
    const caption = `${scale.label} in the ${plane} plane, at ${about}`;
    return [
      figure('polar', caption, polarPlot(plane, curves, scale.domain)),
      figure('cut', caption, linePlot(curves)),
    ];
  });
  return section('Far field', controls(cut.control, span.control), figures(alongCut, everywhere));
}
