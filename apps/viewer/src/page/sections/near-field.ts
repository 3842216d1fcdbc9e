import { AXES, type Report, type Run } from '../../model.js';
import { type ColourScale, colourBar } from '../colour.js';
import {
  type Chooser,
  choice,
  controls,
  element,
  figure,
  figures,
  following,
  section,
} from '../dom.js';
import { imagePlot } from '../draw/plots.js';
import { type Colours, sceneExhibit } from '../draw/scene.js';
import { type Pose, Viewport } from '../draw/viewport.js';
import {
  describeSample,
  outlineOf,
  type UnpackedPlane,
  type UnpackedSurface,
  unpackPlane,
  unpackSurface,
} from '../fields.js';
import { number } from '../format.js';
import { type FieldKind, QUANTITIES, scaleFor, valuesOf } from '../quantities.js';

const BODY_OPTIONS = { pressure: 'Total pressure', velocity: 'Normal velocity', plain: 'Plain' };
const HANDLING = 'Drag to turn, Shift-drag to move, Ctrl-scroll to zoom.';
const THINNED = ' Drawn from a part of the samples.';

function planeFigure(
  { plane, values, scale }: Colours & { plane: UnpackedPlane },
  surface?: UnpackedSurface,
) {
  const [x, y] = plane.range.map((domain, i) => ({ label: `${plane.plane[i]} (m)`, domain }));
  const aspect = (y.domain[1] - y.domain[0]) / (x.domain[1] - x.domain[0]);
  const drawn = Math.max(0.1, Math.min(5, aspect));
  const plot = imagePlot({
    ...{ x, y, values, scale, aspect: drawn },
    columns: plane.size[0],
    outline: surface && outlineOf(surface, plane),
    describe: (column, row) => describeSample(plane, column, row),
  });
  const where = `${'xyz'[AXES[plane.plane][2]]} = ${number(plane.at, 6)} m`;
  const notes = `${drawn === aspect ? '' : ' The axes have different scales.'}${plane.thinned ? THINNED : ''}`;
  return figure('plane', `The plane ${where}. Grey is not fluid.${notes}`, plot, colourBar(scale));
}

/** The bodies in 3-D with their planes, and each plane on its own. */
export function nearFieldSection(report: Report, runs: Run[], solve: Chooser, pose: Pose) {
  const views = runs.flatMap(({ view }) => view ?? []);
  const hasPlanes = views.some(({ planes }) => planes?.length);
  if (!hasPlanes && !views.some(({ surface }) => surface)) return undefined;
  // A soft body has no pressure on it, so it is shown by its velocity.
  const kinds = (['pressure', 'velocity'] as const).filter((kind) =>
    views.some(({ surface }) => surface?.[kind]),
  );
  const bodyOptions = [...kinds, 'plain'] as const;
  const hasField = hasPlanes || kinds.length > 0;
  // The field of a source falls with distance, and fits only a scale in dB.
  const isWave = 'planeWave' in (report.excitations.at(0) ?? {});
  const first = QUANTITIES.indexOf(isWave ? 'Amplitude' : 'Level in dB');
  const quantity = choice('Quantity', hasField ? [...QUANTITIES] : [], first);
  const bodies = choice(
    'Bodies',
    bodyOptions.map((option) => BODY_OPTIONS[option]),
  );
  const planeSwitch = choice('Planes in 3-D', hasPlanes ? ['Shown', 'Hidden'] : []);
  const viewport = new Viewport(1080, 620, pose);

  const drawn = following([solve, quantity, bodies, planeSwitch], () => {
    const { view, excitation } = runs[solve.index];
    const shown = QUANTITIES[quantity.index];
    const surface = view?.surface && unpackSurface(view.surface);
    const planes = (view?.planes ?? []).map(unpackPlane);
    if (!surface && planes.length === 0) return [];
    const option = bodyOptions[bodies.index];
    const kind: FieldKind | undefined = option === 'plain' ? undefined : option;
    const field = kind && surface?.[kind];
    const onBodies = field && valuesOf(field, kind, shown);
    const onPlanes = planes.map(({ total }) => valuesOf(total, 'pressure', shown));
    const withPlanes = (planeSwitch.index === 0 || !surface) && planes.length > 0;

    const shares = onBodies && kind === 'pressure' && withPlanes;
    const planeScale = scaleFor(shares ? [...onPlanes, onBodies] : onPlanes, 'pressure', shown);
    const surfaceColours = onBodies && {
      values: onBodies,
      scale: shares ? planeScale : scaleFor([onBodies], kind, shown),
    };
    const coloured = planes.map((plane, i) => ({ plane, values: onPlanes[i], scale: planeScale }));
    const incident = excitation === null ? undefined : report.excitations.at(excitation);
    viewport.show(
      sceneExhibit({
        ...{ surface, surfaceColours, excitation: incident, ground: report.ground },
        planes: withPlanes ? [...coloured] : [],
      }),
    );

    const scales = new Set<ColourScale>(surfaceColours && [surfaceColours.scale]);
    if (withPlanes) scales.add(planeScale);
    const caption = [
      `The bodies${withPlanes ? ' and the field planes' : ''}.`,
      incident && 'pointSources' in incident
        ? ' Red dots are point sources; rings are those out of sight.'
        : '',
      view?.surface?.thinned ? THINNED : '',
      ` ${HANDLING}`,
    ].join('');
    const bars = element('div', 'colour-bars', ...[...scales].map(colourBar));
    const scene = figure('scene', caption, viewport.element, bars);
    scene.className = 'wide';
    // A lone plane is drawn twice, since wave fronts and strength need different colours.
    if (planes.length === 1) {
      const other = shown === 'Real part' ? 'Amplitude' : 'Real part';
      const values = valuesOf(planes[0].total, 'pressure', other);
      coloured.push({ plane: planes[0], values, scale: scaleFor([values], 'pressure', other) });
    }
    return [scene, ...coloured.map((one) => planeFigure(one, surface))];
  });
  return section(
    hasField ? 'Near field' : 'Geometry',
    controls(quantity.control, bodies.control, planeSwitch.control),
    figures(drawn),
  );
}
