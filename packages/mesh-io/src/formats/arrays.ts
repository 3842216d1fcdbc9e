import { describe } from '@scatterwave/support';
import { MeshError, refuseArgument } from '../errors.js';
import { FaceList, NO_GROUP, type RawMesh } from '../faces.js';
import { limits } from '../limits.js';

/** A mesh that is already in memory. */
export interface MeshArrays {
  /** x, y, z triples: one flat array, or an array for each vertex. */
  readonly vertices: ArrayLike<number> | readonly ArrayLike<number>[];
  /** Vertex indices from 0: an array for each polygon, or one flat array of triangles. */
  readonly faces: ArrayLike<number> | readonly ArrayLike<number>[];
  /** A group id, 0 or more, for each face. */
  readonly groups?: ArrayLike<number>;
}

type FaceRows = MeshArrays['faces'];

function isList(value: unknown): value is ArrayLike<number> {
  return Array.isArray(value) || ArrayBuffer.isView(value);
}

/** A flat array as rows of three, or nested arrays as they are. */
function asRows(input: FaceRows, name: string): { count: number; row(index: number): number[] } {
  if (!isList(input)) refuseArgument(`${name} is ${describe(input)}; pass an array.`);
  if (typeof input[0] === 'number') {
    if (input.length % 3 !== 0) {
      refuseArgument(
        `${name} has ${input.length} numbers; a flat array needs three for each item.`,
      );
    }
    return {
      count: input.length / 3,
      row: (i) => [input[3 * i], input[3 * i + 1], input[3 * i + 2]],
    };
  }
  return {
    count: input.length,
    row(i) {
      const row: unknown = input[i];
      return isList(row)
        ? Array.from(row)
        : refuseArgument(`${name}[${i}] is ${describe(row)}; pass an array.`);
    },
  };
}

export function readArrays({ vertices, faces, groups }: MeshArrays, name: string): RawMesh {
  const list = new FaceList(name);
  const points = asRows(vertices, 'vertices');
  const isCoordinate = (x: unknown) =>
    typeof x === 'number' && Math.abs(x) <= limits.largestCoordinate;
  for (let i = 0; i < points.count; i++) {
    const point = points.row(i);
    if (point.length !== 3 || !point.every(isCoordinate)) {
      refuseArgument(`Vertex ${i} is [${point.slice(0, 6)}]; it must be three finite numbers.`);
    }
    list.addVertex(point[0], point[1], point[2]);
  }
  const polygons = asRows(faces, 'faces');
  if (groups !== undefined && groups?.length !== polygons.count) {
    refuseArgument(
      `groups has ${groups?.length} entries; give one for each of ${polygons.count} faces.`,
    );
  }
  const isVertex = (index: number) => Number.isInteger(index) && index >= 0 && index < points.count;
  for (let i = 0; i < polygons.count; i++) {
    const corners = polygons.row(i);
    if (corners.length < 3 || !corners.every(isVertex)) {
      refuseArgument(
        `Face ${i} is [${corners.slice(0, 6)}]; it must be three or more indices from 0 to ${points.count - 1}.`,
      );
    }
    if (corners.length > limits.polygonCorners) {
      const message = `Face ${i} has ${corners.length} corners and the limit is ${limits.polygonCorners}. Split it.`;
      throw new MeshError('TOO_LARGE', message);
    }
    if (groups && (groups[i] | 0) !== Math.abs(groups[i])) {
      refuseArgument(
        `groups[${i}] is ${describe(groups[i])}; it must be a whole number, 0 or more.`,
      );
    }
    list.addPolygon(corners, groups ? groups[i] : NO_GROUP);
  }
  return { faces: list.finish() };
}
