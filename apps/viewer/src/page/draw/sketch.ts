// The lines and text of a 3-D figure, which are drawn flat, behind its meshes or over them.
import { Vector2, Vector3 } from 'three';
import { SOURCE } from '../figure/keys.js';
import { haloed, INK, shape } from '../svg.js';

/** A plane across an axis. What lies between it and the eye is not drawn. */
export interface Cut {
  axis: number;
  at: number;
}

/** A layer to draw on, and what that needs to know of the camera. */
export interface Sketch {
  layer: SVGElement;
  /** In pixels. */
  size: Vector2;
  /** Scene coordinates to pixels. */
  project: (point: Vector3) => Vector2;
  /** A unit vector from the scene to the eye. */
  toEye: Vector3;
  cut?: Cut;
}

const pathOf = (points: Vector2[]) =>
  `M${points.map(({ x, y }) => `${x.toFixed(1)},${y.toFixed(1)}`).join('L')}`;

export function stroke({ layer }: Sketch, colour: string, lines: Vector2[][], width = 1): void {
  const style = { fill: 'none', stroke: colour, 'stroke-width': width, 'stroke-linecap': 'round' };
  layer.append(shape('path', { d: lines.map(pathOf).join(''), ...style }));
}

export function label({ layer }: Sketch, text: string, { x, y }: Vector2): void {
  layer.append(haloed(text, x, y));
}

function drawArrow(sketch: Sketch, from: Vector2, to: Vector2, colour: string): void {
  const back = from.clone().sub(to).setLength(11);
  stroke(sketch, colour, [[from, to.clone().addScaledVector(back, 0.5)]], 2);
  const barbs = [-0.4, 0.4].map(
    (side) => new Vector2(to.x + back.x - side * back.y, to.y + back.y + side * back.x),
  );
  sketch.layer.append(shape('path', { d: pathOf([to, ...barbs]), fill: colour }));
}

/** A direction as it is seen, at most one pixel long. */
function foreshortened({ project, toEye }: Sketch, direction: Vector3): Vector2 {
  const share = direction.clone().normalize().cross(toEye).length();
  return project(direction).sub(project(new Vector3())).setLength(share);
}

/** An arrow in the upper corner of the picture, along a plane wave. */
export function drawIncidence(sketch: Sketch, travel: readonly number[]): void {
  const direction = new Vector3().fromArray(travel).normalize();
  const half = foreshortened(sketch, direction).multiplyScalar(22);
  const centre = new Vector2(48, 42);
  if (half.length() < 6) label(sketch, direction.dot(sketch.toEye) > 0 ? '⊙' : '⊗', centre);
  else drawArrow(sketch, centre.clone().sub(half), centre.clone().add(half), SOURCE.colour);
  label(sketch, 'incident wave', centre.setY(10));
}

/** The directions of the axes, in the lower corner of the picture. */
export function drawTriad(sketch: Sketch): void {
  const origin = new Vector2(50, sketch.size.y - 52);
  for (let axis = 0; axis < 3; axis++) {
    const arm = foreshortened(sketch, new Vector3().setComponent(axis, 34)).multiplyScalar(34);
    if (arm.length() < 8) continue;
    drawArrow(sketch, origin, origin.clone().add(arm), INK);
    label(sketch, 'xyz'[axis], arm.setLength(arm.length() + 9).add(origin));
  }
}
