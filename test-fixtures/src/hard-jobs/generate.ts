import type { Point } from '../complex.js';
import { cavity, resonantCavity } from './cavity-families.js';
import { Draw, rounded } from './draw.js';
import { reactive, shadow, skin } from './field-families.js';
import { fluid, room } from './inside-families.js';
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
const INSIDE = { fluid, room };
const WRITERS = { ...MIRRORED, ...INSIDE };

export type Family = keyof typeof SCENES | keyof typeof WRITERS;
/** Each set has its own block of seeds, so that a new one changes no earlier seed's job. */
const SETS = [SCENES, MIRRORED, INSIDE].map((set) => Object.keys(set) as Family[]);
const BLOCK = 100_000;
export const FAMILIES = SETS.flat();

/** By the seed's remainder, so that any run of seeds has even shares. */
export function familyOf(seed: number): Family {
  const set = SETS[Math.floor(seed / BLOCK) % SETS.length];
  return set[seed % set.length];
}

/** Seeds from `first` on. Those of the first block have the other sets' among them, in equal shares. */
export function* seedsFrom(first: number): Generator<number> {
  for (let seed = first; ; seed++) {
    yield seed;
    const [round, turn] = [Math.floor(seed / SETS[0].length), seed % SETS[0].length];
    for (let set = 1; seed < BLOCK && set < SETS.length; set++)
      if (turn < SETS[set].length) yield set * BLOCK + round * SETS[set].length + turn;
  }
}

const writesItsJob = (family: Family): family is keyof typeof WRITERS => family in WRITERS;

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
  if (writesItsJob(family)) return { seed, family, ...WRITERS[family](draw, pose) };
  const drawn = SCENES[family](draw);
  const scene = { ...drawn, problem: inPhase(drawn.problem, pose) };
  return { seed, family, job: jobOf(draw, scene, pose), scene, pose };
}
