// VTK's XML files of unstructured grids (.vtu) and of polygons (.vtp).
import { describe } from '@scatterwave/support';
import type { RawMesh } from '../faces.js';
import { limits } from '../limits.js';
import { narrowBytes } from '../text/decode.js';
import { Scanner } from '../text/scanner.js';
import { DataArrays } from './data-arrays.js';
import {
  type CellRun,
  facesOfPieces,
  LINES,
  type Piece,
  POLYGON,
  STRIP,
  VERTICES,
} from './dataset.js';
import { readMarkup, type XmlElement } from './markup.js';

/** The elements that hold cells, in the order of the cell data, with the type of their cells. */
const CELL_ELEMENTS: [string, number | undefined][] = [
  ['verts', VERTICES],
  ['lines', LINES],
  ['polys', POLYGON],
  ['strips', STRIP],
  ['cells', undefined],
];

const childrenOf = (parent: XmlElement | undefined, wanted: string) =>
  parent?.children.filter(({ name }) => name === wanted) ?? [];

export function readXmlVtk(bytes: Uint8Array, name: string): RawMesh {
  const scanner: Scanner = new Scanner(narrowBytes(bytes), name);
  const root = readMarkup(scanner);
  const arrays: DataArrays = new DataArrays(scanner, root);
  const [dataset] = ['unstructuredgrid', 'polydata'].flatMap((kind) => childrenOf(root, kind));
  if (!dataset) {
    arrays.fail(
      root,
      `a file of the type ${describe(root.attributes.get('type') ?? root.name)} is not supported. In ParaView, apply Extract Surface and save as one .vtp file.`,
      'UNSUPPORTED_CONTENT',
    );
  }
  const countOf = (piece: XmlElement, what: string) => {
    const written = piece.attributes.get(`numberof${what}`) ?? '0';
    if (/^\d{1,15}$/.test(written)) return Number(written);
    return arrays.fail(piece, `the number of ${what} is ${describe(written)}. Export again.`);
  };
  const pieces = childrenOf(dataset, 'piece');
  const total = (what: string) => pieces.reduce((sum, piece) => sum + countOf(piece, what), 0);
  scanner.checkLimit(total('points'), 'points', limits.vertices);
  const cells = CELL_ELEMENTS.reduce((sum, [kind]) => sum + total(kind), 0);
  scanner.checkLimit(cells, 'cells', limits.cells);
  let connections = 0;

  const arraysIn = (piece: XmlElement, holder: string) =>
    childrenOf(childrenOf(piece, holder)[0], 'dataarray');
  const read = (piece: XmlElement, holder: string, wanted: string, count: number) => {
    if (count === 0) return new Float64Array(0);
    const array = arraysIn(piece, holder).find(
      ({ attributes }) => holder === 'points' || attributes.get('name')?.toLowerCase() === wanted,
    );
    return array
      ? arrays.read(array, count)
      : arrays.fail(piece, `the ${wanted} of the ${holder} are missing. Export again.`);
  };
  const runOf = (piece: XmlElement, holder: string, type?: number): CellRun => {
    const count = countOf(piece, holder);
    const ends = read(piece, holder, 'offsets', count);
    const size = ends.at(-1) ?? 0;
    if (!(Number.isInteger(size) && size >= 0))
      arrays.fail(piece, `the last offset of the ${holder} is ${size}. Export again.`);
    connections += size;
    scanner.checkLimit(connections, 'connections', limits.connections);
    const connectivity = read(piece, holder, 'connectivity', size);
    return { connectivity, ends, types: type ?? read(piece, holder, 'types', count) };
  };

  function* readPieces(): Generator<Piece> {
    for (const piece of pieces) {
      const points = read(piece, 'points', 'coordinates', 3 * countOf(piece, 'points'));
      const runs = CELL_ELEMENTS.map(([holder, type]) => runOf(piece, holder, type));
      const count = runs.reduce((sum, { ends }) => sum + ends.length, 0);
      const cellData = arraysIn(piece, 'celldata')
        .filter(({ attributes }) => Number(attributes.get('numberofcomponents') || 1) === 1)
        .filter(({ attributes }) => /int|float/i.test(attributes.get('type') ?? ''))
        .map((array) => ({
          name: array.attributes.get('name') ?? '',
          isInteger: /int/i.test(array.attributes.get('type') ?? ''),
          values: () => arrays.read(array, count),
        }));
      yield { points, runs, cellData };
    }
  }
  return facesOfPieces(readPieces(), name);
}
