// VTK's "simple legacy format", up to version 5.1.
import { describe } from '@scatterwave/support';
import type { RawMesh } from '../faces.js';
import { limits } from '../limits.js';
import { narrowBytes } from '../text/decode.js';
import { type BinaryType, binarySizes, Scanner } from '../text/scanner.js';
import {
  type CellArray,
  type CellRun,
  facesOfPieces,
  LINES,
  POLYGON,
  STRIP,
  VERTICES,
} from './dataset.js';

const TYPES = new Map<string, BinaryType>([
  ['char', 'int8'],
  ['signed_char', 'int8'],
  ['unsigned_char', 'uint8'],
  ['short', 'int16'],
  ['unsigned_short', 'uint16'],
  ['int', 'int32'],
  ['unsigned_int', 'uint32'],
  ['vtkidtype', 'int32'],
  ['long', 'int64'],
  ['unsigned_long', 'uint64'],
  ['float', 'float32'],
  ['double', 'float64'],
  ...(Object.keys(binarySizes) as BinaryType[]).map((type) => [`vtktype${type}`, type] as const),
]);

/** The sections of cells, in the order of the cell data, with the type of their cells. */
const CELL_SECTIONS = new Map([
  ['vertices', VERTICES],
  ['lines', LINES],
  ['polygons', POLYGON],
  ['triangle_strips', STRIP],
  ['cells', -1],
]);

/** Attributes of the form `KEYWORD name type`, with their numbers of components. */
const ATTRIBUTES = new Map([
  ['vectors', 3],
  ['normals', 3],
  ['tensors', 9],
  ['tensors6', 6],
  ['global_ids', 1],
  ['pedigree_ids', 1],
  ['edge_flags', 1],
]);

export function readLegacyVtk(bytes: Uint8Array, name: string): RawMesh {
  return new LegacyReader(new Scanner(narrowBytes(bytes), name)).read();
}

class LegacyReader {
  private points: Float64Array = new Float64Array(0);
  private readonly runs = new Map<string, CellRun>();
  private types?: Float64Array;
  private readonly cellData: CellArray[] = [];
  /** Whose attributes are being read, and how many values each has. */
  private owner = { isCells: false, count: 0 };

  constructor(private readonly scanner: Scanner) {}

  read(): RawMesh {
    const { scanner } = this;
    this.readHeader();
    while (!scanner.atEnd()) this.readSection(scanner.keyword());
    const runs = [...CELL_SECTIONS.keys()].flatMap((section) => {
      const run = this.runs.get(section);
      if (section !== 'cells' || !run) return run ?? [];
      if (!this.types) scanner.truncated('"CELL_TYPES"');
      if (this.types?.length !== run.ends.length)
        scanner.fail('CELLS and CELL_TYPES differ in number. Export again.');
      return { ...run, types: this.types ?? [] };
    });
    return facesOfPieces([{ points: this.points, runs, cellData: this.cellData }], scanner.name);
  }

  private readHeader(): void {
    const { scanner } = this;
    const start = scanner.bytes.toString('latin1', 0, 4096);
    const header = /^[ \t]*(ASCII|BINARY)\s+(?:#.*\s+)*(?=DATASET\s)/im.exec(start);
    if (!header) scanner.fail('a VTK file has "ASCII" or "BINARY" on line 3, and then "DATASET".');
    scanner.position = (header?.index ?? 0) + (header?.[0].length ?? 0);
    scanner.advance();
    const kind = scanner.keyword();
    if (kind !== 'polydata' && kind !== 'unstructured_grid') {
      scanner.fail(
        `a dataset of the kind ${describe(scanner.lastWord())} is not supported. In ParaView, apply Extract Surface and save again.`,
        'UNSUPPORTED_CONTENT',
      );
    }
    scanner.binary = header?.[1].toUpperCase() === 'BINARY';
    scanner.littleEndian = false;
  }

  private readSection(keyword: string): void {
    const { scanner, owner } = this;
    const components = ATTRIBUTES.get(keyword);
    const bytesOrReals = scanner.binary ? 'uint8' : 'float32';
    if (keyword === 'points') {
      const count = this.count('points', limits.vertices);
      this.points = this.values(3 * count, this.type(), 'coordinates');
    } else if (CELL_SECTIONS.has(keyword)) this.readCells(keyword);
    else if (keyword === 'cell_types')
      this.types = this.values(this.count('cells', limits.cells), 'int32', 'cell types');
    else if (keyword === 'cell_data' || keyword === 'point_data')
      this.owner = { isCells: keyword === 'cell_data', count: this.count('values') };
    else if (/^(metadata|information|component_names|name|data)$/.test(keyword))
      this.skipMetadata();
    else if (keyword === 'field') this.readField();
    else if (keyword === 'scalars') {
      const [name, type] = [this.name(), this.type()];
      const width = scanner.atLineEnd() ? 1 : this.count('components');
      if (this.takes('lookup_table')) this.name();
      this.readArray(name, type, width, owner.count);
    } else if (components) {
      this.name();
      this.skip(components * owner.count, this.type());
    } else if (keyword === 'texture_coordinates' || keyword === 'color_scalars') {
      this.name();
      const width = this.count('components');
      this.skip(width * owner.count, keyword === 'color_scalars' ? bytesOrReals : this.type());
    } else if (keyword === 'lookup_table') {
      this.name();
      this.skip(4 * this.count('colours'), bytesOrReals);
    } else scanner.unexpected('a section such as "POINTS" or "CELLS"');
  }

  private name(): string {
    this.scanner.advance();
    return this.scanner.lastWord();
  }

  private type(): BinaryType {
    return TYPES.get(this.scanner.keyword()) ?? this.scanner.unexpected('a type such as "float"');
  }

  private count(what: string, limit?: number): number {
    const count = this.scanner.integer(`the number of ${what}`);
    if (count < 0) this.scanner.unexpected(`the number of ${what}`);
    if (limit) this.scanner.checkLimit(count, what, limit);
    return count;
  }

  /** Moves past a keyword that starts the next line, if it does. Binary data may look like anything. */
  private takes(keyword: string): boolean {
    const { scanner } = this;
    const { position } = scanner;
    const ahead = scanner.bytes.toString('latin1', position, position + 200);
    const isNext = scanner.binary
      ? ahead.trimStart().toLowerCase().startsWith(keyword)
      : scanner.keyword() === keyword;
    if (!isNext) scanner.position = position;
    else if (scanner.binary) scanner.advance();
    return isNext;
  }

  private startData(count: number, type: BinaryType, what: string): void {
    const { scanner } = this;
    if (scanner.binary) scanner.startNextLine();
    scanner.checkCount(count, what, scanner.binary ? binarySizes[type] : 2);
  }

  private values(count: number, type: BinaryType, what: string): Float64Array {
    this.startData(count, type, what);
    const last = `the last of the ${what}`;
    const isReal = !this.scanner.binary && what === 'coordinates';
    return new Float64Array(count).map(() => this.scanner.value(isReal ? 'float64' : type, last));
  }

  private skip(count: number, type: BinaryType): void {
    this.startData(count, type, 'values');
    for (let i = 0; i < count; i++) this.scanner.anyValue(type, 'the end of an array');
  }

  private readArray(name: string, type: BinaryType, width: number, count: number): void {
    if (!this.owner.isCells || width !== 1 || count > limits.cells) {
      this.skip(width * count, type);
      return;
    }
    const start = this.scanner.position;
    this.skip(count, type);
    const values = () => {
      this.scanner.position = start;
      this.startData(count, type, 'values');
      return new Float64Array(count).map(() => this.scanner.anyValue(type, 'a value'));
    };
    this.cellData.push({ name, isInteger: type.includes('int'), values });
  }

  private readField(): void {
    const { scanner } = this;
    this.name();
    for (let left = this.count('arrays'); left > 0; left--) {
      if (this.takes('metadata')) this.skipMetadata();
      const name = this.name();
      if (name === 'NULL_ARRAY') continue;
      const [width, count] = [this.count('components'), this.count('values')];
      const { position } = scanner;
      if (/^(utf8_)?string$/.test(scanner.keyword())) this.skipStrings(width * count);
      else {
        scanner.position = position;
        this.readArray(name, this.type(), width, count);
      }
    }
  }

  /** Text has a line for each. In binary data, the top two bits say how many bytes give the length. */
  private skipStrings(count: number): void {
    const { scanner } = this;
    scanner.startNextLine();
    for (let left = scanner.checkCount(count, 'strings', 1); left > 0; left--) {
      if (!scanner.binary) {
        scanner.startNextLine();
        continue;
      }
      const first = scanner.value('uint8', 'a string');
      let length = first & 63;
      for (let more = 2 ** (3 - (first >> 6)) - 1; more > 0; more--)
        length = 256 * length + scanner.value('uint8', 'a string');
      scanner.skipBytes(length, 'the end of a string');
    }
  }

  /** An empty line ends it. */
  private skipMetadata(): void {
    const { scanner } = this;
    do scanner.startNextLine();
    while (scanner.position < scanner.bytes.length && scanner.restOfLine() !== '');
  }

  private readCells(section: string): void {
    const { scanner } = this;
    const count = this.count('cells', limits.cells + 1);
    const size = this.count('connections', limits.connections);
    const types = CELL_SECTIONS.get(section) ?? -1;
    if (this.takes('offsets')) {
      const ends = this.values(count, this.type(), 'offsets').subarray(1);
      scanner.expect('CONNECTIVITY');
      this.runs.set(section, {
        connectivity: this.values(size, this.type(), 'connections'),
        ends,
        types,
      });
      return;
    }
    // Each cell starts with its length, which is squeezed out in place.
    const connectivity = this.values(size, 'int32', 'connections');
    if (count > size) scanner.fail(`${count} cells are announced, with only ${size} numbers.`);
    let [from, to] = [0, 0];
    const ends = new Float64Array(count).map((_, cell) => {
      const length = connectivity[from++];
      if (!(length >= 0 && from + length <= size))
        scanner.fail(`cell ${cell} ends outside the list of connections. Export again.`);
      connectivity.copyWithin(to, from, from + length);
      from += length;
      to += length;
      return to;
    });
    this.runs.set(section, { connectivity, ends, types });
  }
}
