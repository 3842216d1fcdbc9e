import type { Point } from '../complex.js';
import { cavity, resonantCavity } from './cavity-families.js';
import { Draw, rounded } from './draw.js';
import { reactive, shadow, skin } from './field-families.js';
import { type Drawn, jobOf } from './job.js';
import { baffle, ground, symmetry } from './mirror-families.js';
import { inPhase, type Pose } from './pose.js';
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

/** These write their own jobs. */
const MIRRORED = { ground, symmetry, baffle };
/** Their seeds start here, so that a new family changes no earlier seed's job. */
const FIRST_MIRRORED = 100_000;

export type Family = keyof typeof SCENES | keyof typeof MIRRORED;
export const FAMILIES = [...Object.keys(SCENES), ...Object.keys(MIRRORED)] as Family[];
const FREE_COUNT = Object.keys(SCENES).length;

/** By the seed's remainder, so that any run of seeds has even shares. */
export const familyOf = (seed: number): Family =>
  seed < FIRST_MIRRORED
    ? FAMILIES[seed % FREE_COUNT]
    : FAMILIES[FREE_COUNT + (seed % (FAMILIES.length - FREE_COUNT))];

/** Seeds from `first` on, with those of the mirrored families among them in equal shares. */
export function* seedsFrom(first: number): Generator<number> {
  const more = FAMILIES.length - FREE_COUNT;
  for (let seed = first; ; seed++) {
    yield seed;
    if (seed < FIRST_MIRRORED && seed % FREE_COUNT < more)
      yield FIRST_MIRRORED + more * Math.floor(seed / FREE_COUNT) + (seed % FREE_COUNT);
  }
}

export interface HardJob extends Drawn {
  readonly seed: number;
  readonly family: Family;
}

function anyPose(draw: Draw): Pose {
  const metres = rounded(draw.logBetween(1e-3, 10), 2);
  const offset = () => rounded(metres * draw.between(-2, 2));
  const shift: Point = [offset(), offset(), offset()];
  return { metres, turn: { axis: draw.direction(), angle: rounded(draw.between(0, 360)) }, shift };
}

/** The job of a seed, which is a whole number from 0. */
export function hardJob(seed: number): HardJob {
  const draw = new Draw(seed);
  const family = familyOf(seed);
  const pose = anyPose(draw);
  if (family === 'ground' || family === 'symmetry' || family === 'baffle')
    return { seed, family, ...MIRRORED[family](draw, pose) };
  const drawn = SCENES[family](draw);
  const scene = { ...drawn, problem: inPhase(drawn.problem, pose) };
  return { seed, family, job: jobOf(draw, scene, pose), scene, pose };
}
