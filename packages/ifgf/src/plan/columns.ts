// The sources as the backends read them: one padded column for each coordinate.
import { PADDING, type Scheme } from '../scheme.js';
import { identityOrder } from './packets.js';

export type Columns = Pick<Scheme, 'sources' | 'sourceCount'>;

export function toColumns(points: Float64Array, normals: Float64Array | undefined): Columns {
  const sourceCount = points.length / 3;
  const stride = sourceCount + PADDING;
  const sources = new Float64Array((normals ? 6 : 3) * stride);
  const transpose = (triples: Float64Array, first: number): void => {
    for (let from = 0, to = first; from < triples.length; from += 3, to++) {
      sources[to] = triples[from];
      sources[to + stride] = triples[from + 1];
      sources[to + 2 * stride] = triples[from + 2];
    }
  };
  transpose(points, 0);
  if (normals) transpose(normals, 3 * stride);
  return { sources, sourceCount };
}

export const hasNormals = ({ sources, sourceCount }: Columns): boolean =>
  sources.length > 3 * (sourceCount + PADDING);

/** The lowest and the highest corner. */
export function boundsOf({ sources, sourceCount }: Columns): Float64Array {
  const bounds = new Float64Array(6);
  for (let axis = 0; axis < 3; axis++) {
    const first = axis * (sourceCount + PADDING);
    let low = sources[first];
    let high = low;
    for (let i = first; i < first + sourceCount; i++) {
      if (sources[i] < low) low = sources[i];
      if (sources[i] > high) high = sources[i];
    }
    bounds[axis] = low;
    bounds[3 + axis] = high;
  }
  return bounds;
}

/** Sorts sources in place, one cut at a time. */
export class SourceSorter {
  private readonly order: Int32Array;
  private readonly values: Float64Array;
  private readonly stride: number;

  constructor({ sources, sourceCount }: Columns) {
    this.order = identityOrder(sourceCount);
    this.values = sources;
    this.stride = sourceCount + PADDING;
  }

  /** Moves the sources below a plane to the front of a run, and says where they end. */
  partition(first: number, end: number, axis: number, plane: number): number {
    const { values, stride, order } = this;
    const column = axis * stride;
    for (let low = first, high = end - 1; ; low++, high--) {
      while (low <= high && values[column + low] < plane) low++;
      while (low <= high && values[column + high] >= plane) high--;
      if (low > high) return low;
      for (let at = 0; at < 3 * stride; at += stride) {
        const value = values[at + low];
        values[at + low] = values[at + high];
        values[at + high] = value;
      }
      const place = order[low];
      order[low] = order[high];
      order[high] = place;
    }
  }

  /** Brings the normals along, and gives the place that each source had. */
  finish(): Int32Array {
    const { values, stride, order } = this;
    const unsorted = new Float64Array(values.length > 3 * stride ? stride : 0);
    for (let column = 3 * stride; column < values.length; column += stride) {
      unsorted.set(values.subarray(column, column + stride));
      for (let i = 0; i < order.length; i++) values[column + i] = unsorted[order[i]];
    }
    return order;
  }
}
