// The points and cells of a VTK file, in either of its formats, as faces.
import { asGroup, CellList, cellLayout, lagrangeLayout } from '../cells/cell-list.js';
import { MeshError, type MeshErrorCode } from '../errors.js';
import { FaceList, NO_GROUP, type RawMesh } from '../faces.js';
import { limits } from '../limits.js';

type Numbers = ArrayLike<number>;

/** Cells in a row of `connectivity`. */
export interface CellRun {
  readonly connectivity: Numbers;
  /** Where each cell ends. */
  readonly ends: Numbers;
  /** One for each cell, or one for all. */
  readonly types: Numbers | number;
}

/** Values on the cells, one number each. */
export interface CellArray {
  readonly name: string;
  readonly isInteger: boolean;
  values(): Float64Array;
}

export interface Piece {
  readonly points: Numbers;
  /** In the order of the cell data. */
  readonly runs: readonly CellRun[];
  readonly cellData: readonly CellArray[];
}

export const [VERTICES, LINES, STRIP, POLYGON] = [2, 4, 6, 7];
/** Empty cells, points and curves. */
const SKIPPED = new Set([0, 1, VERTICES, 3, LINES, 21, 35, 68]);
const LAGRANGE = new Map<number, 'triangle' | 'quad'>([
  [69, 'triangle'],
  [70, 'quad'],
]);

const HEXAHEDRON = '0 1 2 3 4 5 6 7 01 12 23 30 45 56 67 74 04 15 26 37';
const WEDGE = '0 1 2 3 4 5 01 12 20 34 45 53 03 14 25';
const LAYOUTS = new Map([
  [5, cellLayout('triangle', '0 1 2')],
  [8, cellLayout('quad', '0 1 3 2')],
  [9, cellLayout('quad', '0 1 2 3')],
  [10, cellLayout('tetrahedron', '0 1 2 3')],
  [11, cellLayout('hexahedron', '0 1 3 2 4 5 7 6')],
  [12, cellLayout('hexahedron', '0 1 2 3 4 5 6 7')],
  [13, cellLayout('prism', '0 1 2 3 4 5')],
  [14, cellLayout('pyramid', '0 1 2 3 4')],
  [22, cellLayout('triangle', '0 1 2 01 12 20')],
  [23, cellLayout('quad', '0 1 2 3 01 12 23 30')],
  [24, cellLayout('tetrahedron', '0 1 2 3 01 12 20 03 13 23')],
  [25, cellLayout('hexahedron', HEXAHEDRON)],
  [26, cellLayout('prism', WEDGE)],
  [27, cellLayout('pyramid', '0 1 2 3 4 01 12 23 30 04 14 24 34')],
  [28, cellLayout('quad', '0 1 2 3 01 12 23 30 0123')],
  [29, cellLayout('hexahedron', `${HEXAHEDRON} 0347 1256 0145 2367 0123 4567 01234567`)],
  [32, cellLayout('prism', `${WEDGE} 0134 1245 0235`)],
]);

/** Names of arrays that number the parts of a mesh, the most telling first. */
const GROUP_ARRAYS = [/physical|^CellEntityIds$/i, /group|:ref$|region|boundary|material/i];
/** Arrays that number cells or record how the file was made. */
const BOOKKEEPING = /^vtk|^(global|cell|element)_?ids?$/i;
const MOST_TRIED = 8;

/** The array that gives the groups: one that is named like it, or else the first of whole numbers. */
function chooseLabels(cellData: readonly CellArray[]): CellArray | undefined {
  const arrays = cellData.filter(({ name }) => !BOOKKEEPING.test(name));
  const named = GROUP_ARRAYS.flatMap((form) => arrays.filter(({ name }) => form.test(name)));
  // meshio gives every cell the physical number 0 if the mesh has none.
  return [...named, ...arrays.filter(({ isInteger }) => isInteger)]
    .slice(0, MOST_TRIED)
    .find((array) => array.values().some((label) => Number.isInteger(label) && label > 0));
}

export function facesOfPieces(pieces: Iterable<Piece>, name: string): RawMesh {
  const list = new FaceList(name);
  const cells = new CellList();
  const lagrange = new Map<string, ReturnType<typeof lagrangeLayout>>();
  const fail = (message: string, code: MeshErrorCode = 'MALFORMED_FILE'): never => {
    throw new MeshError(code, `${name}: ${message}`);
  };
  const layoutOf = (type: number, nodes: number) => {
    const shape = LAGRANGE.get(type);
    if (!shape) return LAYOUTS.get(type);
    const key = `${shape} ${nodes}`;
    if (!lagrange.has(key)) lagrange.set(key, lagrangeLayout(shape, nodes));
    return lagrange.get(key);
  };

  let labelName: string | undefined;
  for (const { points, runs, cellData } of pieces) {
    const first = list.vertexCount;
    for (let at = 0; at < points.length; at += 3) {
      if (![0, 1, 2].every((k) => Math.abs(points[at + k]) <= limits.largestCoordinate))
        fail(`point ${at / 3} has a coordinate that is no number, or too large. Export again.`);
      list.addVertex(points[at], points[at + 1], points[at + 2]);
    }
    const array = cellData.find((own) => own.name === labelName) ?? chooseLabels(cellData);
    labelName ??= array?.name;
    const labels = array?.values();
    let cell = 0;
    for (const { connectivity, ends, types } of runs) {
      for (let i = 0; i < ends.length; i++, cell++) {
        const start = i > 0 ? ends[i - 1] : 0;
        const length = ends[i] - start;
        if (!(Number.isInteger(length) && length >= 0 && ends[i] <= connectivity.length))
          fail(`cell ${cell} ends outside the list of connections. Export again.`);
        const type = typeof types === 'number' ? types : types[i];
        if (SKIPPED.has(type)) continue;
        if (length > (type === STRIP ? limits.faces : limits.polygonCorners))
          fail(`cell ${cell} has ${length} points, which is too many. Divide it.`, 'TOO_LARGE');
        const vertices = Array.from({ length }, (_, k) => {
          const point = connectivity[start + k];
          if (Number.isInteger(point) && point >= 0 && 3 * point < points.length)
            return first + point;
          return fail(
            `cell ${cell} uses point ${point}, but there are ${points.length / 3}, counted from 0.`,
          );
        });
        const group = labels ? asGroup(labels[cell]) : NO_GROUP;
        if (type === STRIP) {
          for (let k = 2; k < length; k++)
            list.addPolygon(
              [vertices[k - 2 + (k % 2)], vertices[k - 1 - (k % 2)], vertices[k]],
              group,
            );
        } else if (type === POLYGON) {
          if (length >= 3) list.addPolygon(vertices, group);
        } else {
          const layout =
            layoutOf(type, length) ??
            fail(
              `cell ${cell} has the type ${type}, which is not supported. In ParaView, apply Extract Surface and save again.`,
              'UNSUPPORTED_CONTENT',
            );
          if (layout.type.nodes !== length)
            fail(
              `cell ${cell} has ${length} points, but its type has ${layout.type.nodes}. Export again.`,
            );
          cells.add(layout, vertices, group);
        }
      }
    }
  }
  return cells.finish(list);
}
