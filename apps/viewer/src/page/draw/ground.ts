// The infinite plane in a 3-D figure.
import { greatest } from 'd3-array';
import { type Box3, type Mesh, MeshBasicMaterial, Plane, Vector3 } from 'three';
import type { InfinitePlane } from '../../model.js';
import type { Key } from '../figure/keys.js';
import { groundName } from '../surroundings.js';
import { rectangle, vector } from './meshes.js';
import { label, type Sketch, stroke } from './sketch.js';

const COLOUR = '#a89f8a';

export const groundKey = (ground: InfinitePlane): Key => ({
  name: groundName(ground),
  colour: '#cfc9ba',
  symbol: 'square',
});

/** The part of the plane that lies under a box. */
export function groundCorners({ point, normal }: InfinitePlane, box: Box3): Vector3[] {
  const unit = vector(normal).normalize();
  const plane = new Plane().setFromNormalAndCoplanarPoint(unit, vector(point));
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

/** It is drawn as if a little further away, so that what lies flush in it shows. */
export const groundMesh = (corners: Vector3[]): Mesh =>
  rectangle(
    corners,
    new MeshBasicMaterial({
      ...{ color: COLOUR, transparent: true, opacity: 0.45, depthWrite: false },
      ...{ polygonOffset: true, polygonOffsetFactor: 2, polygonOffsetUnits: 400 },
    }),
  );

/** Its edge, which alone shows from the side. */
export function outlineGround(sketch: Sketch, corners: Vector3[]): void {
  stroke(sketch, COLOUR, [[0, 1, 3, 2, 0].map((i) => sketch.project(corners[i]))], 2);
}

/** Its name, towards the corner that is nearest to the eye. */
export function labelGround(sketch: Sketch, ground: InfinitePlane, corners: Vector3[]): void {
  const nearest = greatest(corners, (corner) => corner.dot(sketch.toEye)) ?? corners[0];
  const middle = corners[0].clone().lerp(corners[3], 0.5);
  label(sketch, groundName(ground), sketch.project(middle.lerp(nearest, 0.7)));
}
