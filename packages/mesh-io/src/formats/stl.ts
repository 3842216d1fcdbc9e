import { FaceList, NamedGroups, NO_GROUP, type RawMesh } from '../faces.js';
import { limits } from '../limits.js';
import { narrowBytes } from '../text/decode.js';
import { Scanner } from '../text/scanner.js';

const HEADER_BYTES = 80;
const TRIANGLE_BYTES = 50;

/** Whether the count in the header accounts for the file's size. Binary headers may say "solid". */
export function hasBinaryStlSize(bytes: Uint8Array): boolean {
  if (bytes.length < HEADER_BYTES + 4) return false;
  const count = new DataView(bytes.buffer, bytes.byteOffset).getUint32(HEADER_BYTES, true);
  return bytes.length === HEADER_BYTES + 4 + TRIANGLE_BYTES * count;
}

/** Reads ASCII or binary STL. The stored normals are ignored. */
export function readStl(bytes: Uint8Array, name: string): RawMesh {
  const text = hasBinaryStlSize(bytes) ? undefined : narrowBytes(bytes);
  // The top byte of any binary count within the limit is zero, and text has no zero byte.
  if (text && !text.subarray(0, HEADER_BYTES + 4).includes(0))
    return readAscii(new Scanner(text, name));
  return readBinary(new Scanner(bytes, name));
}

function readBinary(scanner: Scanner): RawMesh {
  scanner.binary = true;
  scanner.skipBytes(HEADER_BYTES, 'the end of the header');
  const count = scanner.value('uint32', 'the number of triangles');
  scanner.checkCount(count, 'triangles', TRIANGLE_BYTES, limits.faces);
  const surplus = scanner.bytes.subarray(scanner.position + count * TRIANGLE_BYTES);
  if (surplus.length >= TRIANGLE_BYTES && surplus.some((byte) => byte !== 0)) {
    scanner.fail(
      `${count} triangles are announced, but ${surplus.length} more bytes follow them. The count is wrong or this is no STL file: export it again.`,
    );
  }
  const list = new FaceList(scanner.name, { vertices: 3 * count, faces: count });
  for (let triangle = 0; triangle < count; triangle++) {
    scanner.skipBytes(12, 'a normal');
    for (let k = 0; k < 3; k++) {
      list.addVertex(
        scanner.coordinate('float32'),
        scanner.coordinate('float32'),
        scanner.coordinate('float32'),
      );
    }
    scanner.skipBytes(2, 'the end of a triangle');
    list.addFace(3 * triangle, 3 * triangle + 1, 3 * triangle + 2, 3 * triangle + 2, NO_GROUP);
  }
  return { faces: list.finish(), separateFaces: true };
}

function readAscii(scanner: Scanner): RawMesh {
  const list = new FaceList(scanner.name);
  const solids = new NamedGroups();
  let count = 0;
  do {
    scanner.expect('solid');
    const group = solids.idOf(scanner.restOfLine());
    count = Math.max(count, group);
    for (advancePastColour(scanner); scanner.wordIs('facet'); advancePastColour(scanner)) {
      list.addPolygon(readFacet(scanner, list), group);
    }
    if (scanner.wordIs('end')) scanner.expect('solid');
    else if (!scanner.wordIs('endsolid')) scanner.unexpected('"facet" or "endsolid"');
    scanner.skipLine();
  } while (!scanner.atEnd());
  const faces = list.finish();
  if (count === 1) faces.groups.fill(NO_GROUP);
  return { faces, groupNames: solids.names, separateFaces: true };
}

/** Some exporters give a solid or a facet a line such as "color 0.8 0.8 0.8". */
function advancePastColour(scanner: Scanner): void {
  for (scanner.advance(); scanner.wordIs('color') || scanner.wordIs('colour'); scanner.advance())
    scanner.skipLine();
}

function readFacet(scanner: Scanner, list: FaceList): number[] {
  // Exporters write the normal of a sliver as "nan" or "-1.#IND", and some leave it out.
  advancePastColour(scanner);
  for (let words = 0; !scanner.wordIs('outer'); words++) {
    if (words === 4) scanner.unexpected('"outer loop"');
    advancePastColour(scanner);
  }
  scanner.expect('loop');
  const corners: number[] = [];
  for (scanner.advance(); scanner.wordIs('vertex'); scanner.advance()) {
    corners.push(list.addVertex(scanner.coordinate(), scanner.coordinate(), scanner.coordinate()));
    scanner.checkLimit(corners.length, 'corners of one facet', limits.polygonCorners);
  }
  if (corners.length < 3) scanner.unexpected('"vertex"');
  if (!scanner.wordIs('endloop')) scanner.unexpected('"endloop"');
  advancePastColour(scanner);
  if (!scanner.wordIs('endfacet')) scanner.unexpected('"endfacet"');
  return corners;
}
