import type { CoaxialCase } from '../axisymmetric/problem.js';
import { dot, type Point, phasor } from '../complex.js';

/** A right-handed turn in degrees, about a unit vector through the origin. */
export interface Turn {
  readonly axis: Point;
  readonly angle: number;
}

/** Takes a scene into a job's space: times `metres`, then turned, then shifted. */
export interface Pose {
  readonly metres: number;
  readonly turn: Turn;
  readonly shift: Point;
}

const mapAxes = (value: (i: number) => number): Point => [value(0), value(1), value(2)];

export function rotated({ axis, angle }: Turn, v: Point): Point {
  const [cosine, sine] = [Math.cos((angle * Math.PI) / 180), Math.sin((angle * Math.PI) / 180)];
  return mapAxes((i) => {
    const [j, k] = [(i + 1) % 3, (i + 2) % 3];
    const cross = axis[j] * v[k] - axis[k] * v[j];
    return cosine * v[i] + sine * cross + (1 - cosine) * dot(axis, v) * axis[i];
  });
}

export function posed({ metres, turn, shift }: Pose, point: Point): Point {
  const turned = rotated(turn, point);
  return mapAxes((i) => metres * turned[i] + shift[i]);
}

/** A job's plane wave has phase 0 at the job's origin, not at the scene's. */
export function inPhase(problem: CoaxialCase, { metres, turn, shift }: Pose): CoaxialCase {
  const phase = (problem.wavenumber * dot(rotated(turn, [0, 0, 1]), shift)) / metres;
  const sources = problem.sources.map((source) =>
    'heading' in source ? { ...source, amplitude: phasor(source.heading * phase) } : source,
  );
  return { ...problem, sources };
}
