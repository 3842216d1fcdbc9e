// Directions by their angles in degrees.
import { AXES, type CoordinatePlane } from '../model.js';

export const radians = (angle: number) => (angle * Math.PI) / 180;

/** From a plane's first axis towards its second. */
export function inPlane(plane: CoordinatePlane, angle: number): number[] {
  const direction = [0, 0, 0];
  direction[AXES[plane][0]] = Math.cos(radians(angle));
  direction[AXES[plane][1]] = Math.sin(radians(angle));
  return direction;
}

export function onSphere(polar: number, azimuth: number): number[] {
  const radius = Math.sin(radians(polar));
  const [x, y] = inPlane('xy', azimuth);
  return [radius * x, radius * y, Math.cos(radians(polar))];
}
