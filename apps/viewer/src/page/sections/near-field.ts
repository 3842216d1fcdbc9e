import { AXES, type InfinitePlane, type Report, type Run } from '../../model.js';
import { type Chooser, choice, controls, figures, following, section } from '../dom.js';
import { evenly, imagePlot, type Marker } from '../draw/image.js';
import { sceneExhibit } from '../draw/scene.js';
import { type Pose, Viewport } from '../draw/viewport.js';
import {
  type ColouredPlane,
  describeSample,
  outlineOf,
  type UnpackedPlane,
  type UnpackedSurface,
  unpackPlane,
  unpackSurface,
} from '../fields.js';
import { figure } from '../figure/figure.js';
import { MICROPHONE, SOURCE } from '../figure/keys.js';
import { number, runName } from '../format.js';
import { type FieldKind, QUANTITIES, type Quantity, scaleFor, valuesOf } from '../quantities.js';
import {
  groundName,
  microphoneName,
  type Surroundings,
  sourcesOf,
  surroundingsOf,
} from '../surroundings.js';

const BODY_OPTIONS = { pressure: 'Total pressure', velocity: 'Normal velocity', plain: 'Plain' };
const THINNED = ' Drawn from a part of the samples.';

/** The sources and microphones that lie in a plane, to within a thousandth of its width. */
function markersIn({ plane, at, range }: UnpackedPlane, around: Surroundings): Marker[] {
  const { microphones } = around;
  const [first, second, normal] = AXES[plane];
  const slack = (range[0][1] - range[0][0]) / 1000;
  const spans = [...range, [at, at]];
  const all: Marker[] = [
    ...sourcesOf(around).map((point) => ({ key: SOURCE, at: point })),
    ...microphones.points.map((point, i) => ({
      ...{ key: MICROPHONE, at: point },
      label: microphoneName(microphones, i),
    })),
  ];
  return all
    .map((one) => ({ ...one, at: [one.at[first], one.at[second], one.at[normal]] }))
    .filter((one) => one.at.every((x, k) => x >= spans[k][0] - slack && x <= spans[k][1] + slack));
}

/** Where the ground crosses the rim of a plane, on that plane's axes. */
function groundLine({ plane, at, range }: UnpackedPlane, { point, normal }: InfinitePlane) {
  const height = (place: number[]) =>
    AXES[plane].reduce<number>(
      (sum, axis, k) => sum + normal[axis] * ([...place, at][k] - point[axis]),
      0,
    );
  const corners = [0, 1, 1, 0].map((side, i) => [range[0][side], range[1][i >> 1]]);
  return corners.flatMap((from, i) => {
    const to = corners[(i + 1) % 4];
    const share = height(from) / (height(from) - height(to));
    return height(from) > 0 === height(to) > 0 ? [] : [from.map((x, k) => x + share * (to[k] - x))];
  });
}

function planeFigure(
  coloured: ColouredPlane,
  about: string,
  around: Surroundings,
  surface?: UnpackedSurface,
) {
  const { plane, values, scale } = coloured;
  const [first, second, normal] = AXES[plane.plane];
  const [x, y] = [first, second].map((axis) => ({ label: `${'xyz'[axis]} (m)` }));
  const [xs, ys] = plane.range.map((span, axis) => evenly(span, plane.size[axis]));
  const [width, height] = plane.range.map(([from, to]) => to - from);
  const aspect = Math.max(0.1, Math.min(5, height / width));
  const bodies = surface ? outlineOf(surface, normal, plane.at, width) : [];
  const { ground } = around;
  const floor = ground ? groundLine(plane, ground) : [];
  const plot = imagePlot({
    ...{ x, y, xs, ys, values, scale, aspect, missing: 'not in the fluid' },
    outline: [...bodies.map((end) => [end[first], end[second]]), ...floor],
    markers: markersIn(plane, around),
    describe: (column, row) => describeSample(coloured, column, row),
  });
  const caption = [
    `The plane ${'xyz'[normal]} = ${number(plane.at, 6)} m, at ${about}.`,
    ground && floor.length > 0 ? ` The thick straight line is the ${groundName(ground)}.` : '',
    aspect === height / width ? '' : ' The axes have different scales.',
    plane.thinned ? THINNED : '',
  ];
  return figure('plane', caption.join(''), plot);
}

const sampled = (field: Float32Array, kind: FieldKind, quantity: Quantity) => ({
  ...{ field, kind, quantity },
  values: valuesOf(field, kind, quantity),
});

/** The bodies in 3-D with their planes, and each plane on its own. */
export function nearFieldSection(report: Report, runs: Run[], solve: Chooser, pose: Pose) {
  const views = runs.flatMap(({ view }) => view ?? []);
  const hasPlanes = views.some(({ planes }) => planes?.length);
  // A soft body has no pressure on it, so it is shown by its velocity.
  const kinds = (['pressure', 'velocity'] as const).filter((kind) =>
    views.some(({ surface }) => surface?.[kind]),
  );
  if (!hasPlanes && kinds.length === 0) return undefined;
  const bodyOptions = [...kinds, 'plain'] as const;
  // The field of a source falls with distance, and fits only a scale in dB.
  const isWave = 'planeWave' in (report.excitations.at(0) ?? {});
  const first = QUANTITIES.indexOf(isWave ? 'Amplitude' : 'Level in dB');
  const quantity = choice('Quantity', [...QUANTITIES], first);
  const bodies = choice(
    'Bodies',
    bodyOptions.map((option) => BODY_OPTIONS[option]),
  );
  const hasBoth = hasPlanes && views.some(({ surface }) => surface);
  const planeSwitch = choice('Planes in 3-D', hasBoth ? ['Shown', 'Hidden'] : []);
  const viewport = new Viewport(pose, true);

  const drawn = following([solve, quantity, bodies, planeSwitch], () => {
    const run = runs[solve.index];
    const { view } = run;
    const shown = QUANTITIES[quantity.index];
    const surface = view?.surface && unpackSurface(view.surface);
    const planes = (view?.planes ?? []).map(unpackPlane);
    if (!surface && planes.length === 0) return [];
    const kind = bodyOptions[bodies.index];
    const onBodies =
      kind !== 'plain' && surface?.[kind] ? sampled(surface[kind], kind, shown) : undefined;
    const onPlanes = planes.map((plane) => ({ plane, ...sampled(plane.total, 'pressure', shown) }));
    const withPlanes = (planeSwitch.index === 0 || !surface) && planes.length > 0;

    const shares = onBodies && kind === 'pressure' && withPlanes;
    const pressures = (shares ? [...onPlanes, onBodies] : onPlanes).map(({ values }) => values);
    const planeScale = scaleFor(pressures, 'pressure', shown);
    const surfaceColours = onBodies && {
      ...onBodies,
      scale: shares ? planeScale : scaleFor([onBodies.values], onBodies.kind, shown),
    };
    const coloured = onPlanes.map((one) => ({ ...one, scale: planeScale }));
    const around = surroundingsOf(report, run.excitation);
    const { exhibit, leftOut } = sceneExhibit({
      ...{ surface, surfaceColours, around },
      planes: withPlanes ? [...coloured] : [],
    });
    const subjects = [...(surface ? ['bodies'] : []), ...(withPlanes ? ['field planes'] : [])];
    const about = runName(report, run);
    const thinned = view?.surface?.thinned ? THINNED : '';
    const caption = `The ${subjects.join(' and the ')}, at ${about}.${leftOut}${thinned}`;
    // A lone plane is drawn twice, since wave fronts and strength need different colours.
    if (planes.length === 1) {
      const other = sampled(
        planes[0].total,
        'pressure',
        shown === 'Real part' ? 'Amplitude' : 'Real part',
      );
      const scale = scaleFor([other.values], 'pressure', other.quantity);
      coloured.push({ plane: planes[0], ...other, scale });
    }
    return [
      figure('scene', caption, viewport.show(exhibit)),
      ...coloured.map((one) => planeFigure(one, about, around, surface)),
    ];
  });
  return section(
    'Near field',
    controls(quantity.control, bodies.control, planeSwitch.control),
    figures(drawn),
  );
}
