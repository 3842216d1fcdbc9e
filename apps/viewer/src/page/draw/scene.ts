// The bodies and the field planes in 3-D.
import {
  Box3,
  BufferAttribute,
  CanvasTexture,
  Color,
  DoubleSide,
  Plane as HalfSpace,
  Mesh,
  MeshBasicMaterial,
  type Object3D,
  PlaneGeometry,
  SphereGeometry,
  SRGBColorSpace,
  Vector3,
} from 'three';
import type { ExcitationView, InfinitePlane } from '../../model.js';
import { type ColourScale, paint } from '../colour.js';
import {
  describePoint,
  describeSample,
  planePoint,
  type UnpackedPlane,
  type UnpackedSurface,
} from '../fields.js';
import { describeValue } from '../quantities.js';
import { drawAxes, drawIncidence, INCIDENT, type Sketch } from './axes.js';
import { colouring, plainMaterial, quadGeometry, silhouette } from './meshes.js';
import { type Exhibit, nearestPoint } from './viewport.js';

export interface Colours {
  values: Float32Array;
  scale: ColourScale;
}

interface SceneParts {
  surface?: UnpackedSurface;
  /** Without them the bodies are grey. */
  surfaceColours?: Colours;
  planes: (Colours & { plane: UnpackedPlane })[];
  excitation?: ExcitationView;
  ground?: InfinitePlane;
}

const vector = (values: ArrayLike<number>) => new Vector3().fromArray(values);

function cornersOf(plane: UnpackedPlane): Vector3[] {
  const [column, row] = plane.size.map((count) => count - 1);
  return [0, 1, 2, 3].map((i) => vector(planePoint(plane, (i % 2) * column, i < 2 ? row : 0)));
}

/** Carries the values one sample into the bodies, which then hide the plane's ragged edge. */
function grow(values: Float32Array, width: number): Float32Array {
  const around = [-1, 1, -width, width, -width - 1, -width + 1, width - 1, width + 1];
  return values.map((value, i) => {
    if (!Number.isNaN(value) || i % width === 0 || i % width === width - 1) return value;
    return values[i + (around.find((step) => !Number.isNaN(values[i + step] ?? NaN)) ?? 0)];
  });
}

function rectangle(corners: Vector3[], material: MeshBasicMaterial): Mesh {
  material.side = DoubleSide;
  return new Mesh(new PlaneGeometry().setFromPoints(corners), material);
}

function planeMesh(
  corners: Vector3[],
  { plane, values, scale }: SceneParts['planes'][number],
  isAcross: boolean,
) {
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

/** The part of the infinite plane that lies under a box. */
function groundCorners({ point, normal }: InfinitePlane, box: Box3): Vector3[] {
  const unit = vector(normal).normalize();
  const plane = new HalfSpace().setFromNormalAndCoplanarPoint(unit, vector(point));
  const centre = plane.projectPoint(box.getCenter(new Vector3()), new Vector3());
  const across = new Vector3(...(Math.abs(unit.x) < 0.7 ? [1, 0, 0] : [0, 1, 0]))
    .projectOnPlane(unit)
    .normalize();
  const size = box.getSize(new Vector3());
  const [u, v] = [across, across.clone().cross(unit)].map((side) =>
    side.multiplyScalar(side.clone().multiply(size).length() / 2),
  );
  return [0, 1, 2, 3].map((i) =>
    centre
      .clone()
      .addScaledVector(u, i % 2 ? 1 : -1)
      .addScaledVector(v, i < 2 ? 1 : -1),
  );
}

/** A source is a ball within a ring, and only the ring shows through what is in front of it. */
function sourceBall(source: Vector3): Mesh {
  const ball = new Mesh(
    new SphereGeometry(0.005, 12, 8),
    new MeshBasicMaterial({ color: INCIDENT }),
  );
  ball.position.copy(source);
  return ball;
}

function drawSourceRings({ context, project }: Sketch, sources: Vector3[]): void {
  context.strokeStyle = 'white';
  for (const { x, y } of sources.map(project)) {
    context.beginPath();
    context.arc(x, y, 3.5, 0, 2 * Math.PI);
    context.stroke();
  }
}

export function sceneExhibit(parts: SceneParts): Exhibit {
  const { surface, surfaceColours, planes, excitation, ground } = parts;
  const bounds = new Box3().setFromPoints(planes.flatMap(({ plane }) => cornersOf(plane)));
  if (surface) {
    const own = new Box3().setFromBufferAttribute(new BufferAttribute(surface.points, 3));
    bounds.union(own.translate(vector(surface.origin)));
  }
  // What is much further away than the scene is large would shrink it to a dot.
  const near = bounds.getSize(new Vector3()).length() * 2;
  const isNear = (point: Vector3) => bounds.distanceToPoint(point) < near;
  const given = excitation && 'pointSources' in excitation ? excitation.pointSources : [];
  const sources = given.map(vector).filter(isNear);
  for (const point of sources) bounds.expandByPoint(point);
  const floor = ground ? groundCorners(ground, bounds.clone().expandByScalar(near / 20)) : [];
  const hasFloor = floor.length > 0 && floor.every(isNear);
  if (hasFloor) for (const point of floor) bounds.expandByPoint(point);

  const centre = bounds.getCenter(new Vector3());
  const size = bounds.getSize(new Vector3()).length();
  const toScene = (point: Vector3) => point.clone().sub(centre).divideScalar(size);
  const box = new Box3(toScene(bounds.min), toScene(bounds.max));

  const pictures = planes.map((one) =>
    planeMesh(cornersOf(one.plane).map(toScene), one, one.plane.plane !== planes[0].plane.plane),
  );
  const objects: Object3D[] = [...pictures, ...sources.map(toScene).map(sourceBall)];
  if (hasFloor) {
    const material = new MeshBasicMaterial({ color: '#8d97a5', transparent: true, opacity: 0.35 });
    objects.push(rectangle(floor.map(toScene), material));
  }
  const body = surface && new Mesh(quadGeometry(surface.points, surface.quads));
  if (body) {
    body.material = surfaceColours
      ? colouring(body.geometry, surfaceColours.values, surfaceColours.scale)
      : plainMaterial();
    body.position.copy(toScene(vector(surface.origin)));
    body.scale.setScalar(1 / size);
    objects.push(body.add(silhouette(body.geometry, 0.0012 * size)));
  }

  return {
    objects,
    outermost: [0, 1, 2, 3, 4, 5, 6, 7].map(
      (i) =>
        new Vector3(
          (i & 1 ? box.max : box.min).x,
          (i & 2 ? box.max : box.min).y,
          (i & 4 ? box.max : box.min).z,
        ),
    ),
    margin: 46,
    behind: (sketch) =>
      drawAxes(
        sketch,
        box,
        (value, axis) => value * size + centre.getComponent(axis),
        (value, axis) => (value - centre.getComponent(axis)) / size,
      ),
    over(sketch) {
      drawSourceRings(sketch, sources.map(toScene));
      if (excitation && 'planeWave' in excitation) drawIncidence(sketch, excitation.planeWave);
    },
    describe(hit) {
      if (surface && hit.object === body) {
        const index = nearestPoint(hit);
        const point = surface.origin.map((base, axis) => base + surface.points[3 * index + axis]);
        const values = (['pressure', 'velocity'] as const).flatMap((kind) =>
          surface[kind] ? describeValue(surface[kind], kind, index) : [],
        );
        return [describePoint(point, size), ...values];
      }
      const plane = planes[pictures.indexOf(hit.object as Mesh)]?.plane;
      if (!plane || !hit.uv) return undefined;
      const [column, row] = hit.uv.toArray().map((t, i) => Math.round(t * (plane.size[i] - 1)));
      const clear = Number.isNaN(plane.total[2 * (row * plane.size[0] + column)]);
      return clear ? undefined : describeSample(plane, column, row);
    },
  };
}
