import { FaceList, NamedGroups, NO_GROUP, type RawMesh } from '../faces.js';
import { limits } from '../limits.js';
import { narrowBytes } from '../text/decode.js';
import { Scanner } from '../text/scanner.js';

/** With more colours than this, they shade the faces and do not mark parts. */
const MOST_COLOURS = 100;

/** Reads Geomview's Object File Format. Faces of one colour are a group. */
export function readOff(bytes: Uint8Array, name: string): RawMesh {
  const scanner: Scanner = new Scanner(narrowBytes(bytes), name);
  readKeyword(scanner);
  const vertices = scanner.integer('the number of vertices');
  scanner.checkCount(vertices, 'vertices', 6, limits.vertices);
  const count = scanner.checkCount(
    scanner.integer('the number of faces'),
    'faces',
    8,
    limits.faces,
  );
  scanner.skipLine();

  const list = new FaceList(name, { vertices, faces: count });
  for (let i = 0; i < vertices; i++) {
    list.addVertex(scanner.coordinate(), scanner.coordinateOnLine(), scanner.coordinateOnLine());
    // A normal, a colour or a texture may follow.
    scanner.skipLine();
  }
  const colours = new NamedGroups();
  for (let i = 0; i < count; i++) {
    const corners = readCorners(scanner, vertices);
    const colour: number[] = [];
    while (!scanner.atLineEnd()) {
      colour.push(scanner.number('a colour or the end of the line'));
      if (colour.length > 4) scanner.unexpected('the end of the line');
    }
    const isMarked = colour.length > 0 && colours.names.size <= MOST_COLOURS;
    if (corners.length >= 3)
      list.addPolygon(corners, isMarked ? colours.idOf(colour.join(' ')) : NO_GROUP);
  }
  if (!scanner.atEnd()) {
    scanner.advance();
    scanner.unexpected('the end of the file, by the counts in the header,');
  }
  const faces = list.finish();
  const isUniform = faces.groups.every((group) => group === faces.groups[0]);
  if (isUniform || colours.names.size > MOST_COLOURS) faces.groups.fill(NO_GROUP);
  return { faces, groupNames: colours.names };
}

/** The keyword is optional, and some exporters run it into the first count. */
function readKeyword(scanner: Scanner): void {
  scanner.atEnd();
  const start = scanner.bytes.toString('latin1', scanner.position, scanner.position + 40);
  const [keyword = '', higher, binary] = /^(?:ST)?C?N?(4?n?)OFF(\s+BINARY)?/i.exec(start) ?? [];
  if (higher || binary) {
    scanner.fail(
      `only OFF files of text in three dimensions are supported. Export one, or PLY.`,
      'UNSUPPORTED_CONTENT',
      scanner.position,
    );
  }
  scanner.position += keyword.length;
}

function readCorners(scanner: Scanner, vertices: number): number[] {
  const length = scanner.integer('the number of corners of a face');
  scanner.checkCount(length, 'corners of one face', 2, limits.polygonCorners);
  return Array.from({ length }, () => {
    const vertex = scanner.integer('a vertex number');
    if (vertex < 0 || vertex >= vertices)
      scanner.fail(`there is no vertex ${vertex}: the file has ${vertices}, counted from 0.`);
    return vertex;
  });
}
