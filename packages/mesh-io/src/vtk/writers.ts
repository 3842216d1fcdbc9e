import { describe } from '@scatterwave/support';
import { type Defect, refuseArgument } from '../errors.js';
import { MOST_POINTS_IN_BASE64, VtkDocument, type VtkField } from './xml.js';

const cellTypes = { vertex: 1, polyline: 4, polygon: 7, quad: 9 };

interface Cells {
  readonly connectivity: Int32Array;
  /** Where each cell ends in `connectivity`. */
  readonly offsets: Int32Array;
  readonly types: Uint8Array;
}

interface Fields {
  readonly pointData?: readonly VtkField[];
  readonly cellData?: readonly VtkField[];
}

function countPoints(points: Float64Array, name: string): number {
  if (!(points instanceof Float64Array) || points.length % 3 !== 0) {
    refuseArgument(
      `${name} must be a Float64Array of x, y, z triples, but has length ${points?.length}.`,
    );
  }
  return points.length / 3;
}

function checkCounts(counts: readonly number[], name: string): void {
  if (counts?.length !== 2 || !counts.every((count) => Number.isInteger(count) && count >= 1)) {
    refuseArgument(`${name} is ${describe(counts)}; give two whole numbers, each 1 or more.`);
  }
}

function equalCells(connectivity: Int32Array, corners: number, type: number): Cells {
  const count = connectivity.length / corners;
  const offsets = new Int32Array(count).map((_, cell) => corners * (cell + 1));
  return { connectivity, offsets, types: new Uint8Array(count).fill(type) };
}

function inOrder(count: number): Int32Array {
  return new Int32Array(count).map((_, i) => i);
}

function unstructuredGrid(
  points: Float64Array,
  cells: Cells,
  { pointData, cellData }: Fields,
): Uint8Array {
  const file = new VtkDocument(points.length / 3 > MOST_POINTS_IN_BASE64 ? 'raw' : 'base64');
  const markup = [
    `<UnstructuredGrid>\n<Piece NumberOfPoints="${points.length / 3}" NumberOfCells="${cells.types.length}">\n`,
    `<Points>\n${file.array('Points', points, 3)}</Points>\n<Cells>\n`,
    file.array('connectivity', cells.connectivity),
    file.array('offsets', cells.offsets),
    file.array('types', cells.types),
    '</Cells>\n',
    file.fields('PointData', points.length / 3, pointData),
    file.fields('CellData', cells.types.length, cellData),
    '</Piece>\n</UnstructuredGrid>\n',
  ];
  return file.finish('UnstructuredGrid', markup.join(''));
}

/** A sampled surface. `cellData` has one item for each quadrilateral. */
export interface VtkSurface extends Fields {
  /** x, y, z triples. */
  readonly points: Float64Array;
  /** Four indices of points for each quadrilateral, counter-clockwise as seen from the fluid. */
  readonly quads: Uint32Array;
}

/** The bytes of a .vtu file that shows fields on a surface. */
export function surfaceToVtk(surface: VtkSurface): Uint8Array {
  const { points, quads } = surface;
  const count = countPoints(points, 'points');
  if (
    !(quads instanceof Uint32Array) ||
    quads.length % 4 !== 0 ||
    quads.some((index) => index >= count)
  ) {
    refuseArgument(`quads must be a Uint32Array with four indices below ${count} for each cell.`);
  }
  const connectivity = new Int32Array(quads.buffer, quads.byteOffset, quads.length);
  return unstructuredGrid(points, equalCells(connectivity, 4, cellTypes.quad), surface);
}

/** An even grid of points on a plane. In `pointData`, the first of the plane's axes runs fastest. */
export interface VtkPlane {
  readonly plane: 'xy' | 'xz' | 'yz';
  /** The third coordinate. */
  readonly at: number;
  /** The first and last coordinate along each axis. An axis with one point has it at the first. */
  readonly range: readonly [readonly [number, number], readonly [number, number]];
  /** The number of points along each axis. */
  readonly size: readonly [number, number];
  readonly pointData?: readonly VtkField[];
}

/** The bytes of a .vti file that shows fields on a plane. */
export function planeToVtk({ plane, at, range, size, pointData }: VtkPlane): Uint8Array {
  if (!['xy', 'xz', 'yz'].includes(plane))
    refuseArgument(`plane is ${describe(plane)}; use xy, xz or yz.`);
  checkCounts(size, 'size');
  const numbers = [at, range?.[0]?.[0], range?.[0]?.[1], range?.[1]?.[0], range?.[1]?.[1]];
  if (!numbers.every(Number.isFinite)) {
    refuseArgument(`at and range hold ${describe(numbers)}; they must be five finite numbers.`);
  }
  const axes = [...'xyz'].map((axis) => {
    const k = plane.indexOf(axis);
    if (k < 0) return { origin: at, last: 0, spacing: 1 };
    const last = size[k] - 1;
    return {
      origin: range[k][0],
      last,
      spacing: last === 0 ? 1 : (range[k][1] - range[k][0]) / last,
    };
  });
  const extent = axes.map(({ last }) => `0 ${last}`).join(' ');
  const origin = axes.map((axis) => axis.origin).join(' ');
  const spacing = axes.map((axis) => axis.spacing).join(' ');
  const file = new VtkDocument('raw');
  const data = file.fields('PointData', size[0] * size[1], pointData);
  return file.finish(
    'ImageData',
    `<ImageData WholeExtent="${extent}" Origin="${origin}" Spacing="${spacing}">\n<Piece Extent="${extent}">\n${data}</Piece>\n</ImageData>\n`,
  );
}

/** Values by direction. */
export interface VtkFarField {
  /** Unit vectors, as x, y, z triples. */
  readonly directions: Float64Array;
  /** The numbers of polar and azimuthal angles, if the directions form a grid; azimuth runs fastest. */
  readonly grid?: readonly [number, number];
  readonly pointData?: readonly VtkField[];
}

/** The bytes of a .vtu file that shows a far field on the unit sphere: a surface for a grid, or else points. */
export function farFieldToVtk({ directions, grid, pointData }: VtkFarField): Uint8Array {
  const count = countPoints(directions, 'directions');
  if (grid) {
    checkCounts(grid, 'grid');
    if (grid[0] * grid[1] !== count)
      refuseArgument(`grid is ${describe(grid)}, but there are ${count} directions.`);
  }
  if (!grid || grid.includes(1)) {
    return unstructuredGrid(directions, equalCells(inOrder(count), 1, cellTypes.vertex), {
      pointData,
    });
  }
  const [rows, columns] = grid;
  const around = [0, columns, columns + 1, 1];
  const quads = new Int32Array(4 * (rows - 1) * (columns - 1)).map((_, i) => {
    const cell = i >> 2;
    return cell + Math.floor(cell / (columns - 1)) + around[i & 3];
  });
  return unstructuredGrid(directions, equalCells(quads, 4, cellTypes.quad), { pointData });
}

/** The bytes of a .vtu file that shows the `defects` of a `MeshError`; open it together with the mesh. */
export function defectsToVtk(defects: readonly Defect[]): Uint8Array {
  if (!Array.isArray(defects))
    refuseArgument(`defects is ${describe(defects)}; pass those of a MeshError.`);
  let count = 0;
  const offsets = Int32Array.from(defects, (defect: Defect) => {
    count += countPoints(defect.points, 'The points of a defect');
    return count;
  });
  const points = new Float64Array(defects.flatMap((defect: Defect) => [...defect.points]));
  const types = Uint8Array.from(defects, ({ shape }: Defect) =>
    shape === 'edge' ? cellTypes.polyline : cellTypes.polygon,
  );
  return unstructuredGrid(points, { connectivity: inOrder(count), offsets, types }, {});
}
