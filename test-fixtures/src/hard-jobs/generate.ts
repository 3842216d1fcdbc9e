import type { CoaxialCase } from '../axisymmetric/problem.js';
import { dot, type Point, phasor } from '../complex.js';
import { cavity, resonantCavity } from './cavity-families.js';
import { Draw, rounded } from './draw.js';
import { reactive, shadow, skin } from './field-families.js';
import { type Job, jobOf } from './job.js';
import { type Pose, rotated } from './pose.js';
import type { UnitScene } from './scene.js';
import { acuteEdge, narrowGap, needle, thinWall, tip } from './shape-families.js';

const SCENES = {
  shadow,
  edge: acuteEdge,
  tip,
  wall: thinWall,
  gap: narrowGap,
  cavity,
  resonance: resonantCavity,
  needle,
  reactive,
  skin,
};

export type Family = keyof typeof SCENES;
export const FAMILIES = Object.keys(SCENES) as Family[];

/** By the seed's last digit, so that any run of seeds has even shares. */
export const familyOf = (seed: number): Family => FAMILIES[seed % FAMILIES.length];

export interface HardJob {
  readonly seed: number;
  readonly family: Family;
  readonly job: Job;
  readonly scene: UnitScene;
  readonly pose: Pose;
}

function anyPose(draw: Draw): Pose {
  const metres = rounded(draw.logBetween(1e-3, 10), 2);
  const offset = () => rounded(metres * draw.between(-2, 2));
  const shift: Point = [offset(), offset(), offset()];
  return { metres, turn: { axis: draw.direction(), angle: rounded(draw.between(0, 360)) }, shift };
}

/** A job's plane wave has phase 0 at the job's origin, not at the scene's. */
function inPhase(problem: CoaxialCase, { metres, turn, shift }: Pose): CoaxialCase {
  const phase = (problem.wavenumber * dot(rotated(turn, [0, 0, 1]), shift)) / metres;
  const sources = problem.sources.map((source) =>
    'heading' in source ? { ...source, amplitude: phasor(source.heading * phase) } : source,
  );
  return { ...problem, sources };
}

/** The job of a seed, which is a whole number from 0. */
export function hardJob(seed: number): HardJob {
  const draw = new Draw(seed);
  const family = familyOf(seed);
  const pose = anyPose(draw);
  const drawn = SCENES[family](draw);
  const scene = { ...drawn, problem: inPhase(drawn.problem, pose) };
  return { seed, family, job: jobOf(draw, scene, pose), scene, pose };
}
