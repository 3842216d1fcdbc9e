import { lobattoNodes } from '@scatterwave/chebyshev';
import { dot, subtract, vectorFrom } from '@scatterwave/support';
import { createJet, DU, DUU, DUV, DV, DVV, evaluateJet, sampleGrid } from '../evaluate.js';
import type { Patch, Vec3 } from '../types.js';
import type { Point } from './polygon.js';

/** A plane, and the distance from it within which a point touches it. */
export interface Blade {
  readonly point: Vec3;
  /** Of unit length. */
  readonly normal: Vec3;
  readonly touch: number;
}

/** A function of (u, v), held as the x of a patch so that a patch's functions evaluate it. */
export type Level = Patch;

/** A place (u, v), and a level's value there. */
export interface Station {
  readonly at: Point;
  readonly height: number;
}

/** Counter-clockwise. */
export const CORNERS: readonly Point[] = [
  [-1, -1],
  [1, -1],
  [1, 1],
  [-1, 1],
];

/** A patch's height above a plane. */
export function levelOf({ degreeU, degreeV, coefficients: c }: Patch, blade: Blade): Level {
  const coefficients = new Float64Array(c.length);
  coefficients[0] = dot(subtract(vectorFrom(c, 0), blade.point), blade.normal);
  for (let at = 3; at < c.length; at += 3) coefficients[at] = dot(vectorFrom(c, at), blade.normal);
  return { degreeU, degreeV, coefficients };
}

const jet = createJet();

/** One coordinate of a patch, by Clenshaw's recurrence: a ninth of the work of a jet. */
export function coordinateAt(patch: Patch, axis: number, u: number, v: number): number {
  const { degreeU, degreeV, coefficients: c } = patch;
  let sum = 0;
  let lastSum = 0;
  for (let j = degreeV; j >= 0; j--) {
    const first = 3 * j * (degreeU + 1) + axis;
    let term = 0;
    let lastTerm = 0;
    for (let at = first + 3 * degreeU; at > first; at -= 3) {
      const next = c[at] - lastTerm + 2 * u * term;
      lastTerm = term;
      term = next;
    }
    const next = c[first] + (u * term - lastTerm + ((j > 0 ? 2 : 1) * v * sum - lastSum));
    lastSum = sum;
    sum = next;
  }
  return sum;
}

export const heightAt = (level: Level, at: Point): number => coordinateAt(level, 0, at[0], at[1]);

/** The level made exactly zero at the corners that touch the plane, and at a saddle that does. */
export function snapped(level: Level, touch: number, saddle?: Point): Level {
  const coefficients = level.coefficients.slice();
  const result = { ...level, coefficients };
  const row = 3 * (level.degreeU + 1);
  const touching = CORNERS.filter((corner) => Math.abs(heightAt(level, corner)) <= touch);
  if (saddle) coefficients[0] -= heightAt(level, saddle);
  for (const [u, v] of touching) {
    const quarter = heightAt(result, [u, v]) / 4;
    coefficients[0] -= quarter;
    coefficients[3] -= quarter * u;
    coefficients[row] -= quarter * v;
    coefficients[row + 3] -= quarter * u * v;
  }
  return result;
}

/**
 * The level over the distance from the edge that starts at a corner, less its values on that edge.
 * Where the edge lies in the plane, this has the same signs, and its zeros end on the edge.
 */
export function deflated(level: Level, corner: number): Level {
  const { degreeU, degreeV, coefficients: c } = level;
  const row = 3 * (degreeU + 1);
  const [degree, stride, lines, lineStride] =
    corner % 2 ? [degreeU, 3, degreeV, row] : [degreeV, row, degreeU, 3];
  const end = CORNERS[corner][corner % 2 ? 0 : 1];
  const coefficients = new Float64Array(c.length);
  for (let first = 0; first <= lines * lineStride; first += lineStride) {
    // The terms of Clenshaw's recurrence at `end` are those of the quotient by x - end.
    for (let k = degree, next = 0, afterNext = 0; k >= 1; k--) {
      [next, afterNext] = [c[first + k * stride] + 2 * end * next - afterNext, next];
      coefficients[first + (k - 1) * stride] = -end * (k === 1 ? next : 2 * next);
    }
  }
  return { degreeU, degreeV, coefficients };
}

/** The summits, pits and saddles of a level, and a few points along each of its ridges. */
export function stationaryPoints(level: Level): Station[] {
  const [us, vs] = [level.degreeU, level.degreeV].map((degree) => lobattoNodes(2 * degree + 5));
  const { du, dv } = sampleGrid(level, us, vs);
  const slope = (i: number, j: number) => {
    if (i < 0 || j < 0 || i >= us.length || j >= vs.length) return Infinity;
    const at = 3 * (j * us.length + i);
    return du[at] ** 2 + dv[at] ** 2;
  };
  const found: Station[] = [];
  for (let j = 0; j < vs.length; j++) {
    for (let i = 0; i < us.length; i++) {
      const around = Math.min(slope(i - 1, j), slope(i + 1, j), slope(i, j - 1), slope(i, j + 1));
      const at = slope(i, j) <= around && settle(level, [us[i], vs[j]]);
      if (at && !found.some((old) => Math.hypot(old.at[0] - at[0], old.at[1] - at[1]) < 1e-6)) {
        found.push({ at, height: heightAt(level, at) });
      }
    }
  }
  return found;
}

/** Newton's method for a zero gradient, which leaves alone a direction without curvature. */
function settle(level: Level, [u, v]: Point): Point | undefined {
  for (let step = 0; step < 60; step++) {
    evaluateJet(level, u, v, jet);
    const [slopeU, slopeV, a, b, c] = [jet[DU], jet[DV], jet[DUU], jet[DUV], jet[DVV]];
    const [determinant, square] = [a * c - b * b, a * a + 2 * b * b + c * c];
    const [moveU, moveV] =
      Math.abs(determinant) > 1e-11 * square
        ? [(c * slopeU - b * slopeV) / determinant, (a * slopeV - b * slopeU) / determinant]
        : [(a * slopeU + b * slopeV) / square, (b * slopeU + c * slopeV) / square];
    const length = Math.hypot(moveU, moveV);
    const share = Math.min(1, 0.25 / length);
    u -= share * moveU;
    v -= share * moveV;
    if (!(Math.max(Math.abs(u), Math.abs(v)) < 1.1)) return undefined;
    if (length < 1e-10) break;
  }
  return Math.max(Math.abs(u), Math.abs(v)) <= 1 + 1e-9 ? [u, v] : undefined;
}
