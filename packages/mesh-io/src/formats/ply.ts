import { describe } from '@scatterwave/support';
import { FaceList, NO_GROUP, type RawMesh } from '../faces.js';
import { limits } from '../limits.js';
import { narrowBytes } from '../text/decode.js';
import { type BinaryType, binarySizes, Scanner } from '../text/scanner.js';

interface Property {
  readonly name: string;
  readonly type: BinaryType;
  /** The type of the length, if the property is a list. */
  readonly lengthType?: BinaryType;
}

interface PlyElement {
  readonly name: string;
  readonly count: number;
  readonly properties: Property[];
}

const typeNames = new Map<string, BinaryType>([
  ['char', 'int8'],
  ['uchar', 'uint8'],
  ['short', 'int16'],
  ['ushort', 'uint16'],
  ['int', 'int32'],
  ['uint', 'uint32'],
  ['float', 'float32'],
  ['double', 'float64'],
  ...(Object.keys(binarySizes) as BinaryType[]).map((type) => [type, type] as const),
]);

/** Reads ASCII or binary PLY, in either byte order. */
export function readPly(bytes: Uint8Array, name: string): RawMesh {
  const scanner: Scanner = new Scanner(narrowBytes(bytes), name);
  const elements = readHeader(scanner);
  const vertexCount =
    elements.find(({ name, properties }) => name === 'vertex' && properties.length > 0)?.count ?? 0;
  const list = new FaceList(name);
  for (const element of elements) {
    const { count, properties } = element;
    if (properties.length === 0) continue;
    scanner.checkCount(count, `${describe(element.name)} elements`, leastBytes(scanner, element));
    if (element.name === 'vertex') readVertices(scanner, element, list);
    else if (element.name === 'face' || element.name === 'tristrips') {
      readFaces(scanner, element, list, vertexCount);
    } else {
      for (let i = 0; i < count; i++) for (const property of properties) skip(scanner, property);
    }
  }
  if (!scanner.binary && !scanner.atEnd()) {
    scanner.advance();
    scanner.unexpected('the end of the file, by the counts in the header,');
  }
  return { faces: list.finish() };
}

function leastBytes(scanner: Scanner, { properties }: PlyElement): number {
  const size = ({ type, lengthType }: Property) =>
    scanner.binary ? binarySizes[lengthType ?? type] : 2;
  return properties.reduce((sum, property) => sum + size(property), 0);
}

function readHeader(scanner: Scanner): PlyElement[] {
  const readType = (word: string) =>
    typeNames.get(word) ?? scanner.unexpected('a type such as "float"');
  const elements: PlyElement[] = [];
  let format = 'ascii';
  scanner.expect('ply');
  for (let keyword = scanner.keyword(); keyword !== 'end_header'; keyword = scanner.keyword()) {
    if (keyword === 'format') {
      format = scanner.keyword();
      if (!/^(ascii|binary_(little|big)_endian)$/.test(format)) {
        scanner.unexpected('ascii, binary_little_endian or binary_big_endian');
      }
    } else if (keyword === 'element') {
      const name = scanner.keyword();
      if (elements.some((element) => element.name === name)) scanner.unexpected('a new element');
      const count = scanner.integer('the number of elements');
      scanner.checkCount(
        count,
        `${describe(name)} elements`,
        1,
        name === 'face' ? limits.faces : limits.vertices,
      );
      elements.push({ name, count, properties: [] });
    } else if (keyword === 'property' && elements.length > 0) {
      const first = scanner.keyword();
      const lengthType = first === 'list' ? readType(scanner.keyword()) : undefined;
      const type = readType(lengthType ? scanner.keyword() : first);
      elements[elements.length - 1].properties.push({ name: scanner.keyword(), type, lengthType });
    } else if (keyword !== 'comment' && keyword !== 'obj_info') {
      scanner.unexpected('"element", "property" or "end_header"');
    }
    scanner.skipLine();
  }
  scanner.startNextLine();
  scanner.binary = format !== 'ascii';
  scanner.littleEndian = format !== 'binary_big_endian';
  return elements;
}

function listLength(scanner: Scanner, lengthType: BinaryType): number {
  return scanner.checkCount(scanner.value(lengthType, 'the length of a list'), 'list items', 1);
}

function skip(scanner: Scanner, { type, lengthType }: Property): void {
  const length = lengthType ? listLength(scanner, lengthType) : 1;
  for (let i = 0; i < length; i++) scanner.anyValue(type, 'the end of an element');
}

function readVertices(scanner: Scanner, { count, properties }: PlyElement, list: FaceList): void {
  const axes = properties.map(({ name, lengthType }) =>
    lengthType ? -1 : ['x', 'y', 'z'].indexOf(name),
  );
  if (![0, 1, 2].every((axis) => axes.includes(axis))) {
    scanner.fail('the vertices lack a property x, y or z. Export a 3-D mesh.');
  }
  const point = [0, 0, 0];
  for (let i = 0; i < count; i++) {
    for (let k = 0; k < properties.length; k++) {
      if (axes[k] < 0) skip(scanner, properties[k]);
      else point[axes[k]] = scanner.coordinate(scanner.binary ? properties[k].type : 'float64');
    }
    list.addVertex(point[0], point[1], point[2]);
  }
}

function readFaces(
  scanner: Scanner,
  element: PlyElement,
  list: FaceList,
  vertexCount: number,
): void {
  const { count, properties } = element;
  const isStrip = element.name === 'tristrips';
  const indices = properties.find(({ name }) => /^vertex_ind(ex|ices)$/.test(name));
  if (!indices?.lengthType) scanner.fail('the faces lack the list "vertex_indices". Export again.');
  for (let i = 0; i < count; i++) {
    for (const property of properties) {
      if (property !== indices) {
        skip(scanner, property);
        continue;
      }
      const length = listLength(scanner, indices.lengthType);
      if (!isStrip) {
        if (length < 3)
          scanner.fail(`a face has ${length} vertices but needs three. Export again.`);
        scanner.checkLimit(length, 'corners of one face', limits.polygonCorners);
      }
      let corners: number[] = [];
      for (let k = 0; k < length; k++) {
        const vertex = scanner.value(indices.type, 'a vertex number');
        if (isStrip && vertex === -1) corners = [];
        else if (Number.isInteger(vertex) && vertex >= 0 && vertex < vertexCount)
          corners.push(vertex);
        else
          scanner.fail(
            `there is no vertex ${vertex}: the file has ${vertexCount}, counted from 0.`,
          );
        if (isStrip && corners.length >= 3) {
          const triangle = corners.slice(-3);
          list.addPolygon(corners.length % 2 ? triangle : triangle.reverse(), NO_GROUP);
        }
      }
      if (!isStrip) list.addPolygon(corners, NO_GROUP);
    }
  }
}
