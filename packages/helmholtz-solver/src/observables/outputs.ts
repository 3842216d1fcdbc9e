import {
  checkChoice,
  checkDirections,
  checkKeys,
  checkPoints,
  invalid,
} from '@scatterwave/support';
import { foldPoints, type Mirror } from '../problem/mirrors.js';
import type { Settings } from '../problem/settings.js';
import { farFieldObservable } from './far-field.js';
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
}

/** The far field comes first. A point beyond a plane of symmetry among `mirrors` is read at its image. */
export function observablesOf(outputs: Outputs, mirrors: readonly Mirror[] = []): Observable[] {
  checkKeys('outputs', outputs, ['farField', 'points', 'planes', 'surface']);
  const { farField, points, planes = [], surface = false } = outputs;
  if (!Array.isArray(planes)) throw invalid('outputs.planes', planes, 'a list of sets of points');
  const at = (name: string, given: Points, isEachRead: boolean) =>
    pointsObservable(name, foldPoints(mirrors, checkPoints(name, given)), isEachRead);
  return [
    farFieldObservable(
      farField === undefined ? undefined : checkDirections('outputs.farField', farField),
    ),
    ...(points === undefined ? [] : [at('outputs.points', points, true)]),
    ...planes.map((plane, i) => at(`outputs.planes[${i}]`, plane, false)),
    ...(checkChoice('outputs.surface', surface, [true, false]) ? [SURFACE] : []),
  ];
}

/** For a user who has not said what will be read. */
export const defaultObservables = (
  { refine }: Settings,
  farField = farFieldObservable(),
): Observable[] => [farField, ...(refine ? [SKIN] : [])];
