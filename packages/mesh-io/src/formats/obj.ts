import { FaceList, NamedGroups, NO_GROUP, type RawMesh } from '../faces.js';
import { limits } from '../limits.js';
import { narrowBytes } from '../text/decode.js';
import { Scanner } from '../text/scanner.js';
import type { GroupSet } from '../types.js';

/** Statements of the format that do not change the shape of its polygons. */
const ignored = new Set(
  `vt vn vp l p s mg mtllib maplib usemap bevel c_interp d_interp lod shadow_obj trace_obj ctech
   stech cstype deg bmat step curv curv2 parm trim hole scrv sp end con`.split(/\s+/),
);

/** Statements that name a part. The first that divides the faces gives the groups. */
const partStatements = ['g', 'usemtl', 'o'];

/** Reads the polygons of a Wavefront OBJ file. */
export function readObj(bytes: Uint8Array, name: string): RawMesh {
  const scanner: Scanner = new Scanner(narrowBytes(bytes), name);
  const list = new FaceList(name);
  const combinations = [partStatements.map(() => '')];
  let highest = { vertex: -1, offset: 0 };

  while (!scanner.atEnd()) {
    scanner.advance();
    if (scanner.wordIs('v')) {
      list.addVertex(
        scanner.coordinateOnLine(),
        scanner.coordinateOnLine(),
        scanner.coordinateOnLine(),
      );
      // A weight or a colour may follow.
      while (!scanner.atLineEnd()) scanner.number('a number or the end of the line');
    } else if (scanner.wordIs('f') || scanner.wordIs('fo')) {
      const corners = readCorners(scanner, list.vertexCount);
      const vertex = Math.max(...corners);
      if (vertex > highest.vertex) highest = { vertex, offset: scanner.position };
      list.addPolygon(corners, combinations.length - 1);
    } else if (scanner.wordIs('vn') || scanner.wordIs('vt')) {
      while (!scanner.atLineEnd()) scanner.advance();
    } else {
      const keyword = scanner.lastWord().toLowerCase();
      const part = partStatements.indexOf(keyword);
      if (part >= 0) {
        combinations.push(
          combinations[combinations.length - 1].with(part, restOfStatement(scanner)),
        );
      } else if (keyword === 'surf' || keyword === 'call') {
        scanner.fail(
          `"${keyword}" statements are not supported. Export polygons, or a STEP file for free-form surfaces.`,
          'UNSUPPORTED_CONTENT',
        );
      } else if (!ignored.has(keyword)) scanner.unexpected('an OBJ statement such as "v" or "f"');
      else while (!scanner.atLineEnd()) scanner.advance();
    }
    scanner.skipLine();
  }
  if (highest.vertex >= list.vertexCount) {
    const message = `a face uses vertex ${highest.vertex + 1}, but the file has ${list.vertexCount}. Correct it or export again.`;
    scanner.fail(message, 'MALFORMED_FILE', highest.offset);
  }
  return groupByParts(list, combinations);
}

/** The rest of a statement, with the lines that a backslash adds to it. */
function restOfStatement(scanner: Scanner): string {
  const lines = [scanner.restOfLine()];
  while (lines[lines.length - 1].endsWith('\\') && scanner.position < scanner.bytes.length) {
    lines.push(lines.pop()?.slice(0, -1).trim() ?? '');
    scanner.startNextLine();
    lines.push(scanner.restOfLine());
  }
  return lines.join(' ').trim();
}

function readCorners(scanner: Scanner, verticesSoFar: number): number[] {
  const corners: number[] = [];
  while (!scanner.atLineEnd()) {
    const index = scanner.integerBeforeSlash('a vertex number');
    if (index === 0 || index < -verticesSoFar) {
      scanner.fail(
        `there is no vertex ${index}: OBJ counts from 1, or back from -1 through the ${verticesSoFar} read so far.`,
      );
    }
    corners.push(index < 0 ? verticesSoFar + index : index - 1);
    scanner.checkLimit(corners.length, 'corners of one face', limits.polygonCorners);
  }
  if (corners.length < 3) {
    scanner.fail('a face needs three vertices. If the file was cut short, export it again.');
  }
  return corners;
}

/** Each face arrives labelled with its entry in `combinations`, the part names then in force. */
function groupByParts(list: FaceList, combinations: readonly string[][]): RawMesh {
  const faces = list.finish();
  const used = [...new Set(faces.groups)].sort((a, b) => a - b);
  for (let part = 0; part < partStatements.length; part++) {
    const groups = new NamedGroups();
    const ids = new Map(used.map((label) => [label, groups.idOf(combinations[label][part])]));
    if (new Set(ids.values()).size < 2) continue;
    const labels = faces.groups.map((label) => ids.get(label) ?? NO_GROUP);
    return {
      faces: { ...faces, groups: labels },
      groupNames: groups.names,
      groupSets: part === 0 ? wordSets(groups.names) : [],
    };
  }
  const onlyName = combinations[used[0] ?? 0].find((name) => name !== '');
  faces.groups.fill(onlyName ? 1 : NO_GROUP);
  const groupNames = new Map(onlyName ? [[1, onlyName]] : []);
  const isGroupLine = onlyName === combinations[used[0] ?? 0][0];
  return { faces, groupNames, groupSets: isGroupLine ? wordSets(groupNames) : [] };
}

/** A `g` line puts its faces in a group for each word, though exporters also write one name with spaces. */
function wordSets(names: ReadonlyMap<number, string>): GroupSet[] {
  const lines = [...names].map(([id, name]) => ({
    id,
    words: name.split(/\s+#/)[0].split(/\s+/),
    name,
  }));
  const shared = new Set(lines.flatMap(({ words, name }) => (words[0] === name ? [] : words)));
  return lines.flatMap(({ id, words }) =>
    words.filter((word) => shared.has(word)).map((name) => ({ name, ids: [id] })),
  );
}
