// The sources as the backends read them: one padded column for each coordinate.
import { type Memory, PADDING, type Scheme } from '../scheme.js';
import { doubles } from './work.js';

export type Columns = Pick<Scheme, 'sources' | 'sourceCount'>;

/** The points are sorted already, and `order` gives the place of each one's normal. */
export function toColumns(
  points: Float64Array,
  normals: Float64Array | undefined,
  order: Int32Array,
  memory: Memory,
): Columns {
  const sourceCount = points.length / 3;
  const stride = sourceCount + PADDING;
  const sources = doubles(memory, (normals ? 6 : 3) * stride);
  const transpose = (triples: Float64Array, first: number, places?: Int32Array): void => {
    for (let i = 0, to = first; i < sourceCount; i++, to++) {
      const from = 3 * (places ? places[i] : i);
      sources[to] = triples[from];
      sources[to + stride] = triples[from + 1];
      sources[to + 2 * stride] = triples[from + 2];
    }
  };
  transpose(points, 0);
  if (normals) transpose(normals, 3 * stride, order);
  return { sources, sourceCount };
}

export const hasNormals = ({ sources, sourceCount }: Columns): boolean =>
  sources.length > 3 * (sourceCount + PADDING);

/** The x, y, z triples of three columns: the points from column 0, or the normals from 3. */
export function toTriples({ sources, sourceCount }: Columns, column: number): Float64Array {
  const triples = new Float64Array(3 * sourceCount);
  for (let axis = 0; axis < 3; axis++) {
    const first = (column + axis) * (sourceCount + PADDING);
    for (let i = 0; i < sourceCount; i++) triples[3 * i + axis] = sources[first + i];
  }
  return triples;
}
