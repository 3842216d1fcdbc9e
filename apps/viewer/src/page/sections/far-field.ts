import { range } from 'd3-array';
import { AXES, type PatternView, PLANES, type Report, type Run } from '../../model.js';
import { type ColourScale, colourBar, levelDomain } from '../colour.js';
import { type Chooser, choice, controls, figure, figures, following, section } from '../dom.js';
import { balloonExhibit } from '../draw/balloon.js';
import { imagePlot, linePlot } from '../draw/plots.js';
import { polarPlot } from '../draw/polar.js';
import { type Pose, Viewport } from '../draw/viewport.js';
import { degrees, farFieldLabel, level } from '../format.js';
import { floats } from '../unpack.js';

const SPANS = [20, 40, 60, 80];

/** Behind an infinite plane there is no fluid, and so no far field. */
function inFluid({ ground }: Report, direction: ArrayLike<number>): boolean {
  const height = ground?.normal.reduce((sum, part, axis) => sum + part * direction[axis], 0);
  return (height ?? 0) > -1e-6;
}

function unpackGrid(report: Report, { grid: [rows, columns], levels }: PatternView) {
  const anglesOf = (index: number) => [
    (180 * Math.floor(index / columns)) / (rows - 1),
    (360 * (index % columns)) / (columns - 1),
  ];
  const directions = new Float32Array(3 * rows * columns);
  const visible = floats(levels).map((value, index) => {
    const [polar, azimuth] = anglesOf(index).map((angle) => (angle * Math.PI) / 180);
    const radius = Math.sin(polar);
    const direction = [radius * Math.cos(azimuth), radius * Math.sin(azimuth), Math.cos(polar)];
    directions.set(direction, 3 * index);
    return inFluid(report, direction) ? value : NaN;
  });
  const describe = (index: number) => {
    const [polar, azimuth] = anglesOf(index).map(degrees);
    const value = Number.isNaN(visible[index]) ? 'not in the fluid' : level(visible[index]);
    return [`polar angle ${polar}, azimuth ${azimuth}`, value];
  };
  return { directions, columns, levels: visible, describe };
}

function cutPoints(report: Report, { cuts }: PatternView, plane: (typeof PLANES)[number]) {
  const levels = floats(cuts[plane]);
  return range(levels.length).map((i) => {
    const turn = i / (levels.length - 1);
    const direction = [0, 0, 0];
    direction[AXES[plane][0]] = Math.cos(2 * Math.PI * turn);
    direction[AXES[plane][1]] = Math.sin(2 * Math.PI * turn);
    return [360 * turn, inFluid(report, direction) ? levels[i] : NaN] as const;
  });
}

/** The far field of one solve in all directions: in 3-D, as a map, and along a cut. */
export function farFieldSection(report: Report, runs: Run[], solve: Chooser, pose: Pose) {
  const first = runs.find(({ view }) => view?.pattern)?.view;
  if (!first) return undefined;
  const arc = first.farField?.at;
  const asked = typeof arc === 'object' ? arc.plane : (first.planes?.[0]?.plane ?? 'xz');
  const cut = choice('Cut', [...PLANES], PLANES.indexOf(asked));
  const span = choice('Range', ['Automatic', ...SPANS.map((value) => `${value} dB`)]);
  const viewport = new Viewport(540, 450, pose);

  const current = () => {
    const { view, excitation } = runs[solve.index];
    if (!view?.pattern) return undefined;
    const grid = unpackGrid(report, view.pattern);
    // The cuts are finer than the grid, and may hold the peak.
    const peaks = PLANES.map((plane) => floats(view.pattern?.cuts[plane] ?? ''));
    const [low, high] = levelDomain([grid.levels, ...peaks]);
    const scale: ColourScale = {
      map: 'viridis',
      domain: [span.index ? high - SPANS[span.index - 1] : low, high],
      label: farFieldLabel(report, [excitation]),
    };
    return { pattern: view.pattern, grid, scale, incident: report.excitations.at(excitation ?? 0) };
  };

  const everywhere = following([solve, span], () => {
    const { grid, scale, incident } = current() ?? {};
    if (!grid || !scale) return [];
    const planeWave = incident && 'planeWave' in incident ? incident.planeWave : undefined;
    viewport.show(balloonExhibit({ ...grid, scale, planeWave }));
    const { columns, levels } = grid;
    const last = levels.length / columns - 1;
    const map = imagePlot({
      x: { label: 'Azimuth from +x towards +y (°)', domain: [0, 360], kind: 'angle' },
      y: { label: 'Polar angle from +z (°)', domain: [180, 0], kind: 'angle' },
      values: levels.map(
        (_, i) => levels[(last - Math.floor(i / columns)) * columns + (i % columns)],
      ),
      ...{ columns, scale, aspect: 0.8 },
      describe: (column, row) => grid.describe((last - row) * columns + column),
    });
    const apart =
      incident && 'pointSources' in incident ? " The sources' own field is not in it." : '';
    const shape = 'The far field in 3-D. Distance from the centre and colour both give the level.';
    return [
      figure('balloon', shape, viewport.element, colourBar(scale)),
      figure('directions', `The far field over all directions.${apart}`, map, colourBar(scale)),
    ];
  });

  const alongCut = following([solve, span, cut], () => {
    const { pattern, scale } = current() ?? {};
    if (!pattern || !scale) return [];
    const plane = PLANES[cut.index];
    const lines = [{ name: plane, points: cutPoints(report, pattern, plane) }];
    const plot = linePlot({
      x: { label: `Angle from +${plane[0]} towards +${plane[1]} (°)`, kind: 'angle' },
      y: { label: scale.label, domain: scale.domain },
      lines,
      describe: (angle, value) => [degrees(angle), level(value)],
    });
    const polar = polarPlot(plane, lines, scale.domain);
    return [
      figure('polar', `${scale.label} in the ${plane} plane.`, polar),
      figure('cut', `The ${plane} cut against angle.`, plot),
    ];
  });
  return section('Far field', controls(cut.control, span.control), figures(everywhere, alongCut));
}
