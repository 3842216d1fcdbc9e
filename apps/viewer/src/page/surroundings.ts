// What lies around the bodies: the ground, the sources and the microphones.
import type { ExcitationView, InfinitePlane, Microphones, Report } from '../model.js';
import { floats } from './unpack.js';

export interface Surroundings {
  ground?: InfinitePlane;
  excitation?: ExcitationView;
  microphones: Microphones;
}

/** More microphones than this get no names. */
const MOST_NAMED = 12;

export const microphoneName = ({ points, count }: Microphones, index: number) =>
  points.length === count && count <= MOST_NAMED ? `M${index + 1}` : undefined;

export function microphonesOf({ runs }: Report): Microphones {
  const { at = '', count = 0 } = runs.find(({ view }) => view?.points)?.view?.points ?? {};
  const places = floats(typeof at === 'string' ? at : '');
  const points = Array.from({ length: places.length / 3 }, (_, i) => [
    ...places.subarray(3 * i, 3 * i + 3),
  ]);
  return { points, count };
}

export const surroundingsOf = (report: Report, excitation: number | null): Surroundings => ({
  ground: report.ground,
  excitation: excitation === null ? undefined : report.excitations.at(excitation),
  microphones: microphonesOf(report),
});

export const sourcesOf = ({ excitation }: Surroundings) =>
  excitation && 'pointSources' in excitation ? excitation.pointSources : [];

export const planeWaveOf = ({ excitation }: Surroundings) =>
  excitation && 'planeWave' in excitation ? excitation.planeWave : undefined;

export const groundName = ({ boundary }: InfinitePlane) =>
  boundary === 'hard' ? 'hard ground' : `${boundary} plane`;

/** Behind an infinite plane there is no fluid, and so no far field. */
export function isBehind(ground: InfinitePlane | undefined, direction: ArrayLike<number>): boolean {
  if (!ground) return false;
  const height = ground.normal.reduce((sum, part, axis) => sum + part * direction[axis], 0);
  return height < -1e-6 * Math.hypot(...ground.normal);
}
