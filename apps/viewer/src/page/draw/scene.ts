// The bodies and the field planes in 3-D.
import {
  CanvasTexture,
  Color,
  Mesh,
  MeshBasicMaterial,
  type Object3D,
  SRGBColorSpace,
  type Vector3,
} from 'three';
import { paint } from '../colour.js';
import {
  type ColouredPlane,
  describePoint,
  describeSample,
  planePoint,
  type UnpackedSurface,
} from '../fields.js';
import type { Cell } from '../figure/save.js';
import { type Colours, describeValue } from '../quantities.js';
import type { Surroundings } from '../surroundings.js';
import {
  colouring,
  frameCorners,
  plainMaterial,
  quadGeometry,
  rectangle,
  silhouette,
} from './meshes.js';
import { Stage } from './stage.js';
import { nearestPoint } from './viewport.js';

interface SceneParts {
  surface?: UnpackedSurface;
  /** Without them the bodies are grey. */
  surfaceColours?: Colours;
  planes: readonly ColouredPlane[];
  around: Surroundings;
}

/** Carries the values one sample into the bodies, which then hide the plane's ragged edge. */
function grow(values: Float32Array, width: number): Float32Array {
  const around = [-1, 1, -width, width, -width - 1, -width + 1, width - 1, width + 1];
  return values.map((value, i) => {
    if (!Number.isNaN(value) || i % width === 0 || i % width === width - 1) return value;
    return values[i + (around.find((step) => !Number.isNaN(values[i + step] ?? NaN)) ?? 0)];
  });
}

function planeMesh(corners: Vector3[], { plane, values, scale }: ColouredPlane, isAcross: boolean) {
  const [width, height] = plane.size;
  const map = new CanvasTexture(paint(grow(values, width), width, scale));
  map.colorSpace = SRGBColorSpace;
  map.anisotropy = 4;
  // The corners of the rectangle are the middles of the corner pixels.
  map.offset.set(0.5 / width, 0.5 / height);
  map.repeat.set(1 - 1 / width, 1 - 1 / height);
  // Planes across one another are shaded a little differently, or they would merge.
  const color = new Color().setScalar(isAcross ? 0.8 : 1);
  return rectangle(corners, new MeshBasicMaterial({ map, color, alphaTest: 0.5 }));
}

const surfacePoint = ({ origin, points }: UnpackedSurface, index: number) =>
  origin.map((base, axis) => base + points[3 * index + axis]);

function* rowsOf({ surface, surfaceColours, planes }: SceneParts, stage: Stage): Iterable<Cell[]> {
  yield ['Object', 'x (m)', 'y (m)', 'z (m)', 'Quantity', 'Value'];
  for (let i = 0; surface && 3 * i < surface.points.length; i++) {
    const value = surfaceColours
      ? [surfaceColours.scale.label, surfaceColours.values[i]]
      : ['', ''];
    yield ['body', ...surfacePoint(surface, i), ...value];
  }
  for (const [index, { plane, values, scale }] of planes.entries()) {
    for (const [i, value] of values.entries()) {
      const point = planePoint(plane, i % plane.size[0], Math.floor(i / plane.size[0]));
      yield [`plane ${index}`, ...point, scale.label, value];
    }
  }
  for (const mark of stage.marks()) yield [...mark, '', ''];
}

export function sceneExhibit(parts: SceneParts) {
  const { surface, surfaceColours, planes, around } = parts;
  const corners = planes.map(({ plane }) => frameCorners(plane));
  const stage = new Stage(surface ? [surface] : [], corners.flat(), around);
  const pictures: Object3D[] = planes.map((one, i) =>
    planeMesh(corners[i].map(stage.toScene), one, one.plane.plane !== planes[0].plane.plane),
  );
  const body =
    surface && stage.place(new Mesh(quadGeometry(surface.points, surface.quads)), surface);
  if (body) {
    body.material = surfaceColours
      ? colouring(body.geometry, surfaceColours.values, surfaceColours.scale)
      : plainMaterial();
    body.add(silhouette(body.geometry, 0.0012 * stage.size));
  }
  const exhibit = stage.exhibit(body ? [...pictures, body] : pictures, {
    scales: [...new Set([surfaceColours ?? [], ...planes].flat().map(({ scale }) => scale))],
    rows: () => rowsOf(parts, stage),
    describe(hit) {
      if (surface && hit.object === body) {
        const index = nearestPoint(hit);
        const value = surfaceColours ? [describeValue(surfaceColours, index)] : [];
        return [describePoint(surfacePoint(surface, index), stage.size), ...value];
      }
      const coloured = planes[pictures.indexOf(hit.object)];
      if (!coloured || !hit.uv) return undefined;
      const { size } = coloured.plane;
      const [column, row] = hit.uv.toArray().map((t, i) => Math.round(t * (size[i] - 1)));
      const clear = Number.isNaN(coloured.values[row * size[0] + column]);
      return clear ? undefined : describeSample(coloured, column, row);
    },
  });
  return { exhibit, leftOut: stage.leftOut };
}
