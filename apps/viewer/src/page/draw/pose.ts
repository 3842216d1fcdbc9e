import { Vector3 } from 'three';
import { AXES, type CoordinatePlane, type Setting, type SurfaceView } from '../../model.js';
import { unpackSurface } from '../fields.js';
import { boxAround } from './stage.js';
import type { Pose } from './viewport.js';

/** A body this much longer along z than across is laid down, with y upwards. */
const SLENDER = 1.4;

/** One point of view for all the 3-D figures of a report, so that they can be compared. */
export function poseOf(
  { ground, excitations, hollow }: Setting,
  surfaces: readonly SurfaceView[],
  plane?: CoordinatePlane,
): Pose {
  const box = boxAround(surfaces.map(unpackSurface));
  const { x, y, z } = box.getSize(new Vector3());
  const [first] = excitations;
  const wave = first && 'planeWave' in first ? first.planeWave : [0, 0, 0];
  // A wave along the upward axis would light the body from below, or from straight above.
  const waveAlongZ = Math.abs(wave[2]) > 2 * Math.hypot(wave[0], wave[1]);
  const yUp = ground
    ? Math.abs(ground.normal[1]) > Math.abs(ground.normal[2])
    : waveAlongZ || (z > 0 && z > SLENDER * Math.max(x, y));
  const up = new Vector3().setComponent(yUp ? 1 : 2, 1);
  const toEye = yUp ? new Vector3(-1, 0.6, 0.55) : new Vector3(0.55, -1, 0.42);
  // A field plane is seen more from its front than from its edge.
  if (plane) {
    const normal = AXES[plane][2];
    const part = toEye.getComponent(normal);
    toEye.setComponent(normal, Math.sign(part) * Math.max(0.85, Math.abs(part)));
  }
  // The side that the sound strikes has the most to show.
  const source = first && 'pointSources' in first && new Vector3().fromArray(first.pointSources[0]);
  const travel = source ? box.clampPoint(source, new Vector3()).sub(source).toArray() : wave;
  travel.forEach((part, axis) => {
    if (part * toEye.getComponent(axis) > 0 && !up.getComponent(axis)) {
      toEye.setComponent(axis, -toEye.getComponent(axis));
    }
  });
  // An infinite plane is seen from the fluid.
  const normal = ground && new Vector3().fromArray(ground.normal).normalize();
  if (normal && toEye.dot(normal) < 0) toEye.reflect(normal);
  const facing = Math.abs(toEye.x) > Math.abs(toEye[yUp ? 'z' : 'y']) ? 0 : yUp ? 2 : 1;
  return { up, toEye, cut: hollow && (plane ? AXES[plane][2] : facing) };
}
