import { Vector3 } from 'three';
import { boundsOf } from '../mesh.js';
import { AXES, type Report } from '../model.js';
import type { Pose } from './draw/stage.js';
import { floats } from './unpack.js';

/** A body this much longer along z than across is laid down, with y upwards. */
const SLENDER = 1.4;

/** One point of view for all the 3-D figures of a report, so that they can be compared. */
export function poseOf({ runs, ground, excitations }: Report): Pose {
  const view = runs.find((run) => run.view?.surface)?.view;
  const { min, max } = boundsOf(floats(view?.surface?.points ?? ''));
  const [x, y, z] = max.map((high, axis) => high - min[axis]);
  const yUp = ground
    ? Math.abs(ground.normal[1]) > Math.abs(ground.normal[2])
    : z > SLENDER * Math.max(x, y) && z > 0;
  const toEye = yUp ? new Vector3(-1, 0.85, 0.55) : new Vector3(0.55, -1, 0.42);
  // A field plane is seen more from its front than from its edge.
  const plane = view?.planes?.[0]?.plane;
  if (plane) {
    const normal = AXES[plane][2];
    toEye.setComponent(normal, Math.sign(toEye.getComponent(normal)));
  }
  // The side that a plane wave strikes has the most to show.
  const [first] = excitations;
  const lit = first && 'planeWave' in first ? -first.planeWave[0] : 0;
  if (lit) toEye.x = Math.sign(lit) * Math.abs(toEye.x);
  return { up: yUp ? new Vector3(0, 1, 0) : new Vector3(0, 0, 1), toEye };
}
