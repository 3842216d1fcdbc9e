import { dot, normFrom } from '@scatterwave/support';
import { encloseAlong } from '../bounds.js';
import { evaluatePatch } from '../evaluate.js';
import { patchLengths } from '../measure.js';
import { splitPatch } from '../split.js';
import type { Patch } from '../types.js';
import type { Terrain } from './arcs.js';
import { type Chart, chartsOf } from './chart.js';
import { cutFlat } from './flat.js';
import {
  type Blade,
  deflated,
  heightAt,
  type Level,
  levelOf,
  type Station,
  snapped,
  stationaryPoints,
} from './level.js';
import { fitPiece, NEGLIGIBLE } from './piece.js';
import { encloses, type Point, type Polygon } from './polygon.js';
import { quadsOf } from './quads.js';
import { regionsOf } from './regions.js';
import { rimOf, stretchesAbove } from './rim.js';

/** A level with the places that settle its signs: every extreme is at one of them. */
interface Survey {
  readonly level: Level;
  readonly edges: readonly (readonly Station[])[];
  readonly inner: readonly Station[];
}

const survey = (level: Level): Survey => ({
  level,
  edges: rimOf(level),
  inner: stationaryPoints(level),
});

const range = new Float64Array(4);

/** What is left of a patch on the side of a plane that its normal points to. */
export function cutPatch(patch: Patch, blade: Blade): Patch[] {
  encloseAlong(patch, blade.normal, range, 0);
  const offset = dot(blade.point, blade.normal);
  if (range[0] - offset > blade.touch) return [patch];
  if (range[3] - offset < -blade.touch) return [];
  const rounding = 4 * Number.EPSILON * normFrom(patch.coefficients, 0);
  const allowed = NEGLIGIBLE * Math.max(...patchLengths(patch)) + rounding;
  return cutCell(patch, blade, allowed, 0);
}

/** Cuts a rectangle of a patch as one, or else in two parts. `allowed` is the error of a fit. */
function cutCell(cell: Patch, blade: Blade, allowed: number, depth: number): Patch[] {
  const { touch } = blade;
  const plain = survey(levelOf(cell, blade));
  const heights = [...plain.edges.flat(), ...plain.inner].map(({ height }) => height);
  const [above, below] = [heights.some((h) => h > touch), heights.some((h) => h < -touch)];
  if (above !== below) return above ? [cell] : [];
  if (!above) {
    const facing = dot(evaluatePatch(cell, 0, 0).normal, blade.normal);
    return (depth === 0 ? facing : plain.level.coefficients[0]) > 0 ? [cell] : [];
  }
  const flat = cutFlat(cell, blade, allowed);
  if (flat) return flat;

  const cleared = clearOfEdges(plain, touch);
  const saddles = cleared.inner.filter(({ height }) => Math.abs(height) <= touch).map((s) => s.at);
  const level = snapped(cleared.level, touch, saddles[0]);
  const stretches = stretchesAbove(level, cleared.edges.flat(), touch);
  const touches = (at: Point) => Math.abs(heightAt(plain.level, at)) <= touch;
  let missed: Point | undefined;
  for (const chart of chartsOf(cell, allowed, touches)) {
    const regions = regionsOf(
      terrainOf(level, chart, touch, allowed),
      stretches.map((stretch) => stretch.map(chart.place)),
      saddles.slice(0, 4).map(chart.place),
    );
    if (!regions) continue;
    // A closed curve, which the rim does not show, goes round a summit or a pit.
    const isKept = (at: Point) =>
      stretches.length === 0
        ? cleared.edges.flat().some(({ height }) => height > touch)
        : regions.some((region) => encloses(region, chart.place(at)));
    missed = cleared.inner.find(
      ({ at, height }) =>
        Math.abs(height) > touch && reachOf(at) < 1 - 1e-7 && isKept(at) !== height > 0,
    )?.at;
    const pieces = !missed && stretches.length > 0 && piecesOf(cell, chart, regions, allowed);
    if (pieces) return pieces;
  }
  return divide(cell, missed, [...saddles, ...stretches.flat()]).flatMap((part) =>
    cutCell(part, blade, allowed, depth + 1),
  );
}

const reachOf = ([u, v]: Point) => Math.max(Math.abs(u), Math.abs(v));

function terrainOf(level: Level, chart: Chart, touch: number, allowed: number): Terrain {
  const clamp = (x: number) => Math.max(-1, Math.min(1, x));
  return {
    height: (place) => heightAt(level, chart.parameters(place)),
    holds: (place) => {
      const at = chart.parameters(place);
      if (!(reachOf(at) > 1)) return reachOf(at) <= 1;
      // The cut may stray over the rim where that touches the plane.
      return (
        reachOf(at) < 1.01 && Math.abs(heightAt(level, [clamp(at[0]), clamp(at[1])])) <= 2 * touch
      );
    },
    tolerance: allowed / chart.scale,
  };
}

/** The survey of a level that has the same signs, and is not zero all along any edge. */
function clearOfEdges(plain: Survey, touch: number): Survey {
  let current = plain;
  for (let count = plain.level.degreeU + plain.level.degreeV; count > 0; count--) {
    const { edges, level } = current;
    const edge = edges.findIndex((stations, k) =>
      [...stations, edges[(k + 1) % 4][0]].every(({ height }) => Math.abs(height) <= touch),
    );
    if (edge < 0) break;
    current = survey(deflated(level, edge));
  }
  return current;
}

function piecesOf(
  cell: Patch,
  chart: Chart,
  regions: readonly Polygon[],
  allowed: number,
): Patch[] | undefined {
  const pieces: Patch[] = [];
  for (const region of regions) {
    const quads = quadsOf(region, chart.admits);
    if (!quads) return undefined;
    for (const borders of quads) {
      const piece = fitPiece(cell, chart, borders, allowed);
      if (!piece) return undefined;
      pieces.push(piece);
    }
  }
  return pieces;
}

/** Two parts of a cell: through a point if given one, else across its length near the middle. */
function divide(cell: Patch, through: Point | undefined, landmarks: readonly Point[]): Patch[] {
  const [lengthU, lengthV] = patchLengths(cell);
  let axis = lengthU >= lengthV ? 0 : 1;
  // Passing through a place where the cut meets the rim leaves no sliver beside it.
  let at = landmarks.map((point) => point[axis]).find((x) => Math.abs(x) < 0.5) ?? 0;
  if (through) {
    const [roomU, roomV] = [lengthU, lengthV].map((l, k) => l * (1 - Math.abs(through[k])));
    const better = roomU >= roomV ? 0 : 1;
    if (Math.abs(through[better]) < 0.999) [axis, at] = [better, through[better]];
  }
  return splitPatch(cell, { [axis ? 'v' : 'u']: [-1, at, 1] });
}
