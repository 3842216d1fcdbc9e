import {
  cross,
  distance,
  dot,
  norm,
  normFrom,
  subtract,
  unit,
  vectorFrom,
} from '@scatterwave/support';
import { encloseAlong } from '../bounds.js';
import { evaluateGrid, evaluatePatch, evenBreaks, type PatchGrid } from '../evaluate.js';
import { truncatedPart } from '../split.js';
import { FULL_PRECISION, truncatePatch } from '../truncate.js';
import type { Interval, Patch, Vec3 } from '../types.js';

/** Where tangents and normals turn by less than this (radians), a descent finds the minimum. */
const SIMPLE_TURN = 0.5;

/** Cusps and folds never become simple. */
const MAX_DEPTH = 20;

/** Cells flatter than this (radians) forget their halves, which are seldom needed twice. */
const KEPT_TILT = 0.02;

/**
 * All cells are forgotten once their halves take this much. It holds those that rays from every
 * node of the submarine need, which a solve casts several times over.
 */
const KEPT_BYTES = 64e6;
const BYTES_PER_CELL = 1000;

let roots = new WeakMap<Patch, Cell>();
let keptBytes = 0;

/** The cell that covers a whole patch. */
export function rootCell(patch: Patch): Cell {
  if (keptBytes > KEPT_BYTES) [roots, keptBytes] = [new WeakMap(), 0];
  let cell = roots.get(patch);
  if (!cell) {
    cell = new Cell(patch);
    roots.set(patch, cell);
  }
  return cell;
}

/** Shapes are judged on a copy of lower degree, whose tangents turn by this much at most. */
const SHAPE_TOLERANCE = 1e-5;

interface Shape {
  /** About the largest angle between the normal at the middle and any other. */
  readonly tilt: number;
  /** Whether the cell is so nearly a flat, convex shape that local searches on it are global. */
  readonly simple: boolean;
  /** A distance below the cell's radii of curvature, those of its edges included. */
  readonly reach: number;
  readonly keepsHalves: boolean;
  readonly splitsAlong: 'u' | 'v';
}

function shapeOf(patch: Patch, normal: Vec3, depth: number): Shape {
  const sampled = sampleShape(truncatePatch(patch, SHAPE_TOLERANCE), normal);
  const { tilt, turnU, turnV, sagU, sagV } = sampled;
  const simple = Math.max(turnU, turnV) < SIMPLE_TURN || depth >= MAX_DEPTH;
  // A simple cell is halved to make it thinner, any other to make it simple.
  const alongU = simple && tilt > 1e-9 ? sagU > sagV : turnU > turnV;
  return {
    tilt,
    simple,
    reach: 0.5 / Math.max(sampled.curvatureU, sampled.curvatureV),
    keepsHalves: !simple || depth < 4 || (tilt > KEPT_TILT && depth < MAX_DEPTH),
    splitsAlong: alongU ? 'u' : 'v',
  };
}

/**
 * A rectangle of a patch's parameters, with a box that fits it closely because it is aligned with
 * the cell's normal. Cells make their halves on demand, so a search pays only for where it goes.
 */
export class Cell {
  /** The cell as a patch of its own. */
  readonly patch: Patch;
  /** Orthonormal; the last is the normal at the middle. */
  readonly axes: readonly [Vec3, Vec3, Vec3];
  /** In the coordinates of `axes`. */
  readonly box = new Float64Array(6);
  readonly depth: number;
  private readonly u: Interval;
  private readonly v: Interval;
  private knownShape: Shape | undefined = undefined;
  private knownHalves: readonly Cell[] | undefined = undefined;

  constructor(patch: Patch, u: Interval = [-1, 1], v: Interval = [-1, 1], depth = 0) {
    this.patch = patch;
    this.u = u;
    this.v = v;
    this.depth = depth;
    const middle = evaluatePatch(patch, 0, 0);
    const first = unit(norm(middle.du) > norm(middle.dv) ? middle.du : middle.dv);
    const second = unit(cross(middle.normal, first));
    const [x, y, z]: readonly Vec3[] =
      norm(second) > 0.5
        ? [first, second, cross(first, second)]
        : [
            [1, 0, 0],
            [0, 1, 0],
            [0, 0, 1],
          ];
    this.axes = [x, y, z];
    for (let k = 0; k < 3; k++) encloseAlong(patch, this.axes[k], this.box, k);
  }

  /** Found when first needed: a search rules most cells out by their boxes. */
  get shape(): Shape {
    this.knownShape ??= shapeOf(this.patch, this.axes[2], this.depth);
    return this.knownShape;
  }

  halves(): readonly Cell[] {
    if (this.knownHalves) return this.knownHalves;
    const { splitsAlong, keepsHalves } = this.shape;
    const halves = [-1, 0].map((from) => {
      const half = truncatedPart(this.patch, splitsAlong, from, from + 1, FULL_PRECISION);
      const range = (whole: Interval): Interval => [within(whole, from), within(whole, from + 1)];
      return splitsAlong === 'u'
        ? new Cell(half, range(this.u), this.v, this.depth + 1)
        : new Cell(half, this.u, range(this.v), this.depth + 1);
    });
    if (!keepsHalves) return halves;
    for (const { patch } of halves) keptBytes += BYTES_PER_CELL + patch.coefficients.byteLength;
    this.knownHalves = halves;
    return halves;
  }

  /** The whole patch's parameters at the cell's own (u, v). */
  parameters(u: number, v: number): [number, number] {
    return [within(this.u, u), within(this.v, v)];
  }

  /** A point or a direction in the coordinates of `box`. */
  local(vector: Vec3): Vec3 {
    return [dot(this.axes[0], vector), dot(this.axes[1], vector), dot(this.axes[2], vector)];
  }
}

const within = ([from, to]: Interval, x: number) => ((1 - x) * from + (1 + x) * to) / 2;

let spareGrid: PatchGrid | undefined;

/**
 * How far tangents and normals turn along the worst line in u and in v, how far those lines
 * leave their tangent planes, and their curvature. Chords stand in for angles.
 */
function sampleShape(patch: Patch, normal: Vec3) {
  // Just inside the edges, where no tangent vanishes.
  const stations = (degree: number) =>
    evenBreaks(Math.min(degree, 4 + Math.floor(degree / 4))).map((x) => 0.99 * x);
  const us = stations(patch.degreeU);
  const vs = stations(patch.degreeV);
  const grid = evaluateGrid(patch, us, vs, spareGrid);
  spareGrid = grid;
  const turn = (vectors: Float64Array, a: number, b: number) => {
    const inverseA = 1 / (normFrom(vectors, a) || 1);
    const inverseB = 1 / (normFrom(vectors, b) || 1);
    let square = 0;
    for (let k = 0; k < 3; k++)
      square += (vectors[a + k] * inverseA - vectors[b + k] * inverseB) ** 2;
    return Math.sqrt(square);
  };
  const walk = (
    tangents: Float64Array,
    lines: number,
    lineStride: number,
    steps: number,
    stride: number,
  ) => {
    let worstTurn = 0;
    let worstSag = 0;
    let curvature = 0;
    for (let line = 0; line < lines; line++) {
      let total = 0;
      let tilt = 0;
      let bend = 0;
      const start = 3 * line * lineStride;
      const end = start + 3 * steps * stride;
      for (let a = start, b = a + 3 * stride; a < end; a = b, b += 3 * stride) {
        const step = turn(grid.normals, a, b);
        total += Math.max(step, turn(grid.du, a, b), turn(grid.dv, a, b));
        tilt += step;
        bend += Math.max(step, turn(tangents, a, b));
      }
      const length = norm(subtract(vectorFrom(grid.points, end), vectorFrom(grid.points, start)));
      worstTurn = Math.max(worstTurn, total);
      worstSag = Math.max(worstSag, tilt * length);
      curvature = Math.max(curvature, bend / (length || 1));
    }
    return [worstTurn, worstSag, curvature];
  };
  const [turnU, sagU, curvatureU] = walk(grid.du, vs.length, us.length, us.length - 1, 1);
  const [turnV, sagV, curvatureV] = walk(grid.dv, us.length, 1, vs.length - 1, us.length);
  let tilt = 0;
  for (let at = 0; at < 3 * us.length * vs.length; at += 3) {
    tilt = Math.max(tilt, distance(vectorFrom(grid.normals, at), normal));
  }
  return { turnU, turnV, sagU, sagV, curvatureU, curvatureV, tilt };
}
