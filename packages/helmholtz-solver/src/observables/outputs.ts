import {
  checkChoice,
  checkDirections,
  checkKeys,
  checkPoints,
  invalid,
} from '@scatterwave/support';
import { foldPoints } from '../problem/mirrors.js';
import type { Region } from '../problem/region.js';
import { refuseFarField } from '../problem/room.js';
import type { Settings } from '../problem/settings.js';
import { farFieldObservable } from './far-field.js';
import { GROUPS } from './groups.js';
import type { Observable } from './observable.js';
import { pointsObservable } from './points.js';
import { SKIN } from './skin.js';
import { SURFACE } from './surface.js';

/** x, y, z triples: flat, or as a list of triples. */
export type Points = ArrayLike<number> | readonly ArrayLike<number>[];

/** What will be read from a solution. The solver refines until the tolerance holds for each. */
export interface Outputs {
  /** Directions. The far field is held over these as well as over the whole sphere. */
  readonly farField?: Points;
  /** Points whose values are read one by one, such as microphones. */
  readonly points?: Points;
  /** Sets of points that are each read as a whole, such as the samples of a picture. */
  readonly planes?: readonly Points[];
  /** Whether `surfaceField` is wanted. */
  readonly surface?: boolean;
  /** Whether `groups` is wanted. */
  readonly groups?: boolean;
}

/** What stands for the whole solution: the far field, or the field all over a room. */
function overall({ probes, mirrors }: Region, directions?: Float64Array): Observable {
  if (!probes) return farFieldObservable(directions);
  const inRoom = pointsObservable('the field in the room', foldPoints(mirrors, probes), false);
  return { ...inRoom, code: 'TOLERANCE_NOT_REACHED' };
}

/** The first stands for the whole solution. A point beyond a plane of symmetry is read at its image. */
export function observablesOf(outputs: Outputs, region: Region): Observable[] {
  checkKeys('outputs', outputs, ['farField', 'points', 'planes', 'surface', 'groups']);
  const { farField, points, planes = [], surface = false, groups = false } = outputs;
  if (farField !== undefined) refuseFarField(region);
  if (!Array.isArray(planes)) throw invalid('outputs.planes', planes, 'a list of sets of points');
  const at = (name: string, given: Points, isEachRead: boolean) =>
    pointsObservable(name, foldPoints(region.mirrors, checkPoints(name, given)), isEachRead);
  return [
    overall(
      region,
      farField === undefined ? undefined : checkDirections('outputs.farField', farField),
    ),
    ...(points === undefined ? [] : [at('outputs.points', points, true)]),
    ...planes.map((plane, i) => at(`outputs.planes[${i}]`, plane, false)),
    ...(checkChoice('outputs.surface', surface, [true, false]) ? [SURFACE] : []),
    ...(checkChoice('outputs.groups', groups, [true, false]) ? [GROUPS] : []),
  ];
}

/** For a user who has not said what will be read. */
export const defaultObservables = (
  { refine }: Settings,
  region: Region,
  first = overall(region),
): Observable[] => [first, ...(refine ? [SKIN] : [])];
