import type { QuadratureOptions } from '@scatterwave/rp-quadrature';
import { imagesOf, inEachImage, type Mirror, mapPoints } from '../problem/mirrors.js';
import type { Kernel } from './kernel.js';
import type { Parts } from './parts.js';

/** For each node, a point inside its body and the complex weight of the equation there (0: none). */
export interface InnerPoints {
  readonly points: Float64Array;
  readonly factors: Float64Array;
  /** The node behind which each one's point lies. Nodes with one owner have one point. */
  readonly owners: Uint32Array;
}

/** Each row of the system samples a field at its node, its inner point and the images of the two. */
export interface Rows {
  readonly parts: Parts;
  /** For every row. */
  readonly inner?: Omit<InnerPoints, 'owners'>;
  /** All points that are sampled. */
  readonly points: Float64Array;
  /** Takes a field's values at `points` to one value a row. */
  collect(values: Float64Array): Float64Array;
  /** The same samples for the quadrature: the first copy's nodes, in one image after another. */
  readonly near: Pick<QuadratureOptions, 'targets' | 'folded'>;
  /** For each of those images, the copy whose rows it adds to, and its sign. */
  readonly images: readonly { readonly copy: number; readonly sign: number }[];
  /** Adds values at `near` to the rows. */
  addNear(rows: Float64Array, values: Float64Array): void;
}

/** The owners whose points have weight in some row, and for each row its owner's place in that list, or -1. */
function listOwners({ factors, owners }: InnerPoints) {
  const listed: number[] = [];
  const placeOfOwner = new Int32Array(owners.length).fill(-1);
  const places = placeOfOwner.slice();
  for (let row = 0; row < owners.length; row++) {
    if (factors[2 * row] === 0 && factors[2 * row + 1] === 0) continue;
    if (placeOfOwner[owners[row]] < 0) placeOfOwner[owners[row]] = listed.push(owners[row]) - 1;
    places[row] = placeOfOwner[owners[row]];
  }
  return { listed, places };
}

function onAllCopies(inner: InnerPoints, parts: Parts, planes: readonly Mirror[]): Rows['inner'] {
  if (parts.count === 1) return { points: inner.points, factors: inner.factors };
  const [points, factors] = [3, 2].map(
    (width) => new Float64Array(width * parts.count * parts.base.size),
  );
  imagesOf(planes).forEach((image, copy) => {
    const moved = mapPoints(image, inner.points);
    parts.nodes[copy].forEach((row, node) => {
      for (let i = 0; i < 3; i++) points[3 * row + i] = moved[3 * node + i];
      for (let i = 0; i < 2; i++) factors[2 * row + i] = inner.factors[2 * node + i];
    });
  });
  return { points, factors };
}

/** The grid is made of copies in the `planes`, and `inner` is for the first of them. */
export function createRows(
  parts: Parts,
  planes: readonly Mirror[],
  inner: InnerPoints | undefined,
  kernel: Kernel,
): Rows {
  const { base } = parts;
  const all = imagesOf([...kernel.region.mirrors, ...planes]);
  const images = all.map(({ sign }, i) => ({ sign, copy: Math.floor(i / kernel.images.length) }));
  const everywhere = (points: Float64Array) =>
    inEachImage(all, (image) => mapPoints(image, points));
  const folded = inner && {
    points: everywhere(inner.points),
    factors: inEachImage(all, () => inner.factors),
  };

  const factors = inner?.factors ?? new Float64Array();
  const { listed, places } = inner ? listOwners(inner) : { listed: [], places: new Int32Array() };
  const own = inner ? new Float64Array(3 * (base.size + listed.length)) : base.points;
  if (inner) {
    own.set(base.points);
    for (let i = 0; i < 3 * listed.length; i++)
      own[3 * base.size + i] = inner.points[3 * listed[Math.floor(i / 3)] + (i % 3)];
  }
  const targets = everywhere(base.points);

  /** `stride` is the number of values for each image. */
  const addNodes = (rows: Float64Array, values: Float64Array, stride: number) => {
    images.forEach(({ sign, copy }, image) => {
      const [nodes, start] = [parts.nodes[copy], 2 * stride * image];
      for (let i = 0; i < 2 * base.size; i++)
        rows[2 * nodes[i >> 1] + (i & 1)] += sign * values[start + i];
    });
  };
  const collect = (values: Float64Array) => {
    if (!inner && images.length === 1) return values;
    const rows = new Float64Array(2 * base.size * parts.count);
    addNodes(rows, values, own.length / 3);
    images.forEach(({ sign, copy }, image) => {
      const [nodes, start] = [parts.nodes[copy], 2 * ((own.length / 3) * image + base.size)];
      for (let i = 0; i < places.length; i++) {
        if (places[i] < 0) continue;
        const [re, im] = [sign * factors[2 * i], sign * factors[2 * i + 1]];
        const at = start + 2 * places[i];
        rows[2 * nodes[i]] += re * values[at] - im * values[at + 1];
        rows[2 * nodes[i] + 1] += re * values[at + 1] + im * values[at];
      }
    });
    return rows;
  };
  return {
    ...{ parts, images, collect, near: { targets, folded } },
    inner: inner && onAllCopies(inner, parts, planes),
    points: inner ? everywhere(own) : targets,
    addNear: (rows, values) => addNodes(rows, values, base.size),
  };
}
