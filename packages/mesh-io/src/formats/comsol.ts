import { describe } from '@scatterwave/support';
import { asGroup, CellList, cellLayout } from '../cells/cell-list.js';
import { NumberList } from '../collections.js';
import { FaceList, NO_GROUP, type RawMesh } from '../faces.js';
import { limits } from '../limits.js';
import { decodeNarrow, narrowBytes } from '../text/decode.js';
import { Scanner } from '../text/scanner.js';
import type { GroupSet } from '../types.js';

/** COMSOL lists corners, and then all other nodes, with the first coordinate running fastest. */
const LAYOUTS = new Map([
  ['tri', cellLayout('triangle', '0 1 2')],
  ['tri2', cellLayout('triangle', '0 1 2 01 02 12')],
  ['quad', cellLayout('quad', '0 1 3 2')],
  ['quad2', cellLayout('quad', '0 1 3 2 01 03 0123 12 23')],
  ['tet', cellLayout('tetrahedron', '0 1 2 3')],
  ['tet2', cellLayout('tetrahedron', '0 1 2 3 01 02 12 03 13 23')],
  ['pyr', cellLayout('pyramid', '0 1 3 2 4')],
  ['pyr2', cellLayout('pyramid', '0 1 3 2 4 01 03 0123 12 23 04 14 34 24')],
  ['prism', cellLayout('prism', '0 1 2 3 4 5')],
  ['prism2', cellLayout('prism', '0 1 2 3 4 5 01 02 12 03 0134 14 0235 1245 25 34 35 45')],
  ['hex', cellLayout('hexahedron', '0 1 3 2 4 5 7 6')],
  [
    'hex2',
    cellLayout(
      'hexahedron',
      '0 1 3 2 4 5 7 6 01 03 0123 12 23 04 0145 15 0347 01234567 1256 37 2367 26 45 47 4567 56 67',
    ),
  ],
]);

const EXPORT_AGAIN = 'Export one three-dimensional mesh, and not the geometry.';

/**
 * Reads COMSOL's native text format. Each boundary is a group, with the number that COMSOL shows,
 * and each selection of boundaries is a set of them.
 */
export function readComsol(bytes: Uint8Array, name: string): RawMesh {
  const scanner: Scanner = new Scanner(narrowBytes(bytes), name);
  if (scanner.integer('the version "0 1"') !== 0) scanner.unexpected('the version "0 1"');
  scanner.integer('the minor version');
  for (let left = readCount(scanner, 'tags'); left > 0; left--) readString(scanner, 'a tag');
  const objects = readCount(scanner, 'types');
  for (let left = objects; left > 0; left--) readString(scanner, 'a type');

  let mesh: RawMesh | undefined;
  const groupSets: GroupSet[] = [];
  for (let left = objects; left > 0; left--) {
    for (let k = 0; k < 3; k++) scanner.integer('the start of an object, "0 0 1"');
    const kind = readString(scanner, 'the class of an object');
    if (kind.toLowerCase() === 'selection') groupSets.push(...readSelection(scanner));
    else if (kind.toLowerCase() === 'mesh' && !mesh) mesh = readMesh(scanner);
    else {
      const found = kind.toLowerCase() === 'mesh' ? 'a second mesh' : `a ${describe(kind)}`;
      scanner.fail(`${found} cannot be read. ${EXPORT_AGAIN}`, 'UNSUPPORTED_CONTENT');
    }
  }
  if (!mesh) scanner.fail(`the file has no mesh. ${EXPORT_AGAIN}`, 'UNSUPPORTED_CONTENT');
  return { ...mesh, groupSets };
}

function readCount(scanner: Scanner, what: string, limit?: number): number {
  return scanner.checkCount(scanner.integer(`the number of ${what}`), what, 2, limit);
}

/** A length and then that many characters, which may be spaces or `#`. */
function readString(scanner: Scanner, what: string): string {
  const length = scanner.checkCount(
    scanner.integer(`the length of ${what}`),
    'characters',
    1,
    2000,
  );
  if (length === 0) return '';
  while (scanner.bytes[scanner.position] === 32 || scanner.bytes[scanner.position] === 9)
    scanner.position++;
  const start = scanner.position;
  scanner.skipLine();
  return decodeNarrow(scanner.bytes.subarray(start, Math.min(scanner.position, start + 4 * length)))
    .slice(0, length)
    .trim();
}

function readSelection(scanner: Scanner): GroupSet[] {
  scanner.integer('the version of a selection');
  const name = readString(scanner, 'a label');
  readString(scanner, 'the tag of a mesh');
  const dimension = scanner.integer('the dimension of a selection');
  const length = readCount(scanner, 'entities', limits.faces);
  const ids = Array.from({ length }, () => scanner.integer('an entity') + 1);
  return dimension === 2 && name ? [{ name, ids }] : [];
}

function readMesh(scanner: Scanner): RawMesh {
  const version = scanner.integer('the version of the mesh');
  if (version < 1 || version > 4) {
    scanner.fail(
      `version ${version} of the mesh format is not supported, only 1 to 4. Export in an earlier format, or as Nastran.`,
      'UNSUPPORTED_CONTENT',
    );
  }
  const dimension = scanner.integer('the dimension of space');
  if (dimension !== 3)
    scanner.fail(`the mesh has ${dimension} dimensions. ${EXPORT_AGAIN}`, 'UNSUPPORTED_CONTENT');
  const vertices = readCount(scanner, 'vertices', limits.vertices);
  const lowest = scanner.integer('the lowest vertex number');
  const list = new FaceList(scanner.name);
  for (let i = 0; i < vertices; i++)
    list.addVertex(scanner.coordinate(), scanner.coordinate(), scanner.coordinate());

  const cells = new CellList();
  for (let types = readCount(scanner, 'element types'); types > 0; types--) {
    const name = readString(scanner, 'an element type').toLowerCase();
    const layout = LAYOUTS.get(name);
    if (!layout && !/^(vtx|edg2?)$/.test(name))
      scanner.fail(`elements of type ${describe(name)} are not supported.`, 'UNSUPPORTED_CONTENT');
    const width = readCount(scanner, 'nodes of an element');
    if (layout ? width !== layout.type.nodes : width < 1)
      scanner.unexpected(`the number of nodes of a ${name}`);
    const count = readCount(scanner, 'elements', limits.cells);
    const nodes = new NumberList();
    for (let i = count * width; i > 0; i--) {
      const vertex = scanner.integer('a vertex number') - lowest;
      if (vertex < 0 || vertex >= vertices) {
        scanner.fail(
          `there is no vertex ${vertex + lowest}: the file has ${vertices}, counted from ${lowest}.`,
        );
      }
      nodes.push(vertex);
    }
    if (version < 4) {
      scanner.integer('the number of parameter values');
      skipRows(scanner, 'parameters');
    }
    const labels = readCount(scanner, 'geometric entity indices');
    if (labels !== 0 && labels !== count) scanner.unexpected(`${count} geometric entity indices`);
    for (let i = 0; i < count; i++) {
      const group =
        labels > 0 ? asGroup(scanner.integer('a geometric entity index') + 1) : NO_GROUP;
      if (layout) cells.add(layout, nodes.data, group, i * width);
    }
    if (version < 4) skipRows(scanner, 'up/down pairs');
  }
  return cells.finish(list);
}

function skipRows(scanner: Scanner, what: string): void {
  for (let left = readCount(scanner, what); left > 0; left--) {
    scanner.anyValue('float64', `the end of the ${what}`);
    scanner.skipLine();
  }
}
