import { Vector3 } from 'three';
import { boundsOf } from '../../mesh.js';
import { AXES, type Report } from '../../model.js';
import { floats } from '../unpack.js';
import type { Pose } from './viewport.js';

/** A body this much longer along z than across is laid down, with y upwards. */
const SLENDER = 1.4;

/** One point of view for all the 3-D figures of a report, so that they can be compared. */
export function poseOf({ runs, ground, excitations }: Report): Pose {
  const view = runs.find((run) => run.view?.surface)?.view;
  const { min, max } = boundsOf(floats(view?.surface?.points ?? ''));
  const [x, y, z] = max.map((high, axis) => high - min[axis]);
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
  const plane = view?.planes?.[0]?.plane;
  if (plane) {
    const normal = AXES[plane][2];
    const part = toEye.getComponent(normal);
    toEye.setComponent(normal, Math.sign(part) * Math.max(0.85, Math.abs(part)));
  }
  // The side that a plane wave strikes has the most to show.
  wave.forEach((part, axis) => {
    if (part * toEye.getComponent(axis) > 0 && !up.getComponent(axis)) {
      toEye.setComponent(axis, -toEye.getComponent(axis));
    }
  });
  return { up, toEye };
}
