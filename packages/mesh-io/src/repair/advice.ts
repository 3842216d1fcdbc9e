// What would close a surface that is open.
import { vectorAt } from '@scatterwave/support';
import type { Faces } from '../faces.js';
import {
  AXES,
  alongAxis,
  type Frame,
  heightOver,
  isUpright,
  type Plane,
  symmetryPlane,
} from '../planes.js';
import { areIn, extremesOver, heightRange, roundingAt } from './rims.js';
import { sidePolyline } from './sides.js';
import { formatWidth } from './weld.js';

export interface Opening {
  readonly faces: Faces;
  readonly sides: readonly number[];
  readonly size: number;
  readonly frame: Frame;
  /** How far from a plane a side may be. */
  reachOf(side: number): number;
}

/** The `symmetry` and `plane` that would close all the sides, as a sentence; undefined if none would. */
export function planesAdvice({ faces, sides, size, frame, reachOf }: Opening): string | undefined {
  const edges = sides.map((side) => ({ points: sidePolyline(faces, side), reach: reachOf(side) }));
  type Edge = (typeof edges)[number];
  const holds = (plane: Plane, { points, reach }: Edge) =>
    areIn(plane, points, Math.max(reach, roundingAt(plane, vectorAt(points, 0), size)));
  /** How far the faces reach behind a plane and in front of it, beyond rounding. */
  const depthsOf = (plane: Plane) =>
    extremesOver(plane, faces).map((point) => {
      const depth = Math.abs(heightOver(plane, point));
      return depth > Math.max(1e-5 * size, roundingAt(plane, point, size)) ? depth : 0;
    });

  const given = frame.planes.flatMap(({ axis }) => axis ?? []);
  const mirrors = AXES.filter((axis) => {
    const plane = frame.inFile(symmetryPlane(axis));
    const isAllowed = !frame.groundNormal || isUpright(symmetryPlane(axis), frame.groundNormal);
    if (given.includes(axis) || !isAllowed || !edges.some((edge) => holds(plane, edge)))
      return false;
    return depthsOf(plane).filter((depth) => depth > 0).length === 1;
  });
  const symmetryLine = (axes: readonly string[]) =>
    `"symmetry: [${AXES.filter((axis) => given.includes(axis) || axes.includes(axis)).join(', ')}]"`;
  const leftBy = (axes: typeof mirrors) => {
    const planes = axes.map((axis) => frame.inFile(symmetryPlane(axis)));
    return edges.filter((edge) => !planes.some((plane) => holds(plane, edge)));
  };

  /** The ground across axis k that holds all these edges, with the faces in front of it. */
  const groundFor = (k: number, rest: readonly Edge[]) => {
    if (frame.ground || given.includes(AXES[k]) || rest.length === 0) return undefined;
    const exact = frame.inScene(vectorAt(rest[0].points, 0))[k];
    const through = (offset: number) => frame.inFile({ normal: alongAxis(k), offset });
    const levels = [0, ...[3, 5, 7, 9, 12].map((digits) => Number(exact.toPrecision(digits)))];
    const level = levels.find((offset) => rest.every((edge) => holds(through(offset), edge)));
    if (level === undefined) return undefined;
    const [behind, ahead] = depthsOf(through(level));
    if (behind > 0 && ahead > 0) return undefined;
    const along = (value: number) =>
      `[${alongAxis(k)
        .map((on) => (on ? value : 0))
        .join(', ')}]`;
    return {
      place: `${AXES[k]} = ${level}`,
      line: `"plane: { point: ${along(level)}, normal: ${along(behind > 0 ? -1 : 1)}, boundary: hard }"`,
    };
  };

  const placesOf = (axes: readonly string[]) => axes.map((axis) => `${axis} = 0`);
  const choices = Array.from({ length: 2 ** mirrors.length }, (_, bits) =>
    mirrors.filter((_, k) => bits & (1 << k)),
  );
  choices.sort((a, b) => a.length - b.length);
  const needed = choices.find((axes) => leftBy(axes).length === 0);
  if (needed) {
    const ground = needed.length === 1 && groundFor(AXES.indexOf(needed[0]), edges);
    const other = ground ? ` If it stands on the ground or in a baffle, add ${ground.line}.` : '';
    return `It is open only in ${placesOf(needed).join(' and ')}. If it is one side of a symmetric model, give the job ${symmetryLine(needed)}.${other}`;
  }
  for (const axes of choices) {
    const across = [2, 1, 0].filter((k) => !axes.includes(AXES[k]));
    const ground = across.map((k) => groundFor(k, leftBy(axes))).find(Boolean);
    if (!ground) continue;
    const lines = [...(axes.length > 0 ? [symmetryLine(axes)] : []), ground.line];
    return `It is open only in ${[...placesOf(axes), ground.place].join(' and ')}. If it stands on the ground or in a baffle there, give the job ${lines.join(' and ')}.`;
  }
  return undefined;
}

/** The widest gap between the sides and the planes that they are nearest to. */
export function gapToPlanes(planes: readonly Plane[], faces: Faces, sides: readonly number[]) {
  const gapOf = (plane: Plane, points: Float64Array) => {
    const [low, high] = heightRange(plane, points);
    return plane.axis ? Math.max(-low, high) : high;
  };
  return sides.reduce((widest, side) => {
    const points = sidePolyline(faces, side);
    return Math.max(widest, Math.min(...planes.map((plane) => gapOf(plane, points))));
  }, 0);
}

export function weldAdvice(gap: number, weld: number): string {
  return `The opening is a crack about ${formatWidth(gap)} wide, which "weld: ${formatWidth(weld)}" closes.`;
}
