import { ElementList, facesFromElements, isSurface } from '../cells/element-faces.js';
import { type ElementType, elementTypes } from '../cells/element-types.js';
import { FaceList, type RawMesh } from '../faces.js';
import { limits } from '../limits.js';
import { narrowBytes } from '../text/decode.js';
import { type BinaryType, Scanner } from '../text/scanner.js';
import { physicalNames } from './gmsh-names.js';

/** Reads a Gmsh mesh in format 2.2 or 4.1, ASCII or binary ("MSH file format" in its manual). */
export function readGmsh(bytes: Uint8Array, name: string): RawMesh {
  const { elements, list, groupNames, version } = new GmshReader(bytes, name).read();
  const names = physicalNames(groupNames, elements.blocks.filter(isSurface), version === 2);
  return { ...facesFromElements(elements, list), ...names };
}

/** A face of the geometrical model. */
export interface ModelSurface {
  /** The lowest x, y, z, then the highest. */
  readonly box: readonly number[];
  readonly physicals: readonly number[];
  readonly curves: readonly number[];
}

/** Reads a mesh in format 4.1 with each element's surface, not its physical group, as its group. */
export function readGmshBySurface(
  bytes: Uint8Array,
  name: string,
): RawMesh & { readonly surfaces: ReadonlyMap<number, ModelSurface> } {
  const { elements, list, groupNames, surfaces } = new GmshReader(bytes, name).read();
  const names = physicalNames(groupNames, surfaces.values());
  return { ...facesFromElements(elements, list, true), ...names, surfaces };
}

const NO_PHYSICALS: readonly number[] = [];
const SAVE_AGAIN = 'Open the file in Gmsh and save it in format 4.1 or 2.2.';

class GmshReader {
  private readonly scanner: Scanner;
  readonly list: FaceList;
  readonly elements = new ElementList();
  readonly groupNames = new Map<number, string>();
  readonly surfaces = new Map<number, ModelSurface>();
  version: 2 | 4 | undefined;
  /** Nodes 1 to `inOrder` are the first vertices; the map holds all others. */
  private inOrder = 0;
  private readonly vertexOfNode = new Map<number, number>();
  private sizeType: BinaryType = 'uint64';

  constructor(bytes: Uint8Array, name: string) {
    this.scanner = new Scanner(narrowBytes(bytes), name);
    this.list = new FaceList(name);
  }

  read(): this {
    const scanner: Scanner = this.scanner;
    const seen = new Set<string>();
    while (!scanner.atEnd()) {
      const section = scanner.keyword();
      const end = `$End${scanner.lastWord().slice(1)}`;
      if (section === '$nod')
        scanner.fail(`format 1 is not supported. ${SAVE_AGAIN}`, 'UNSUPPORTED_CONTENT');
      if (!section.startsWith('$'))
        scanner.unexpected(this.version ? 'a section such as "$Nodes"' : '"$MeshFormat"');
      if (!this.version && section !== '$meshformat' && section !== '$comments')
        scanner.unexpected('"$MeshFormat"');
      scanner.startNextLine();
      this.readSection(section, end);
      scanner.expect(end);
      seen.add(section);
    }
    if (!seen.has('$elements')) scanner.truncated('the "$Elements" section');
    return this;
  }

  private readSection(section: string, end: string): void {
    const isVersion2 = this.version === 2;
    if (section === '$meshformat') this.readFormat();
    else if (section === '$physicalnames') this.readPhysicalNames();
    else if (section === '$entities' && !isVersion2) this.readEntities(false);
    else if (section === '$partitionedentities') this.readEntities(true);
    else if (section === '$nodes' && isVersion2) this.readNodes2();
    else if (section === '$nodes') this.readNodes4();
    else if (section === '$elements' && isVersion2) this.readElements2();
    else if (section === '$elements') this.readElements4();
    else if (section === '$parametricnodes') {
      this.scanner.fail(
        'parametric nodes need format 4.1. Save with Mesh.SaveParametric = 0.',
        'UNSUPPORTED_CONTENT',
      );
    } else this.skipTo(end);
  }

  private skipTo(end: string): void {
    const { scanner } = this;
    const { bytes } = scanner;
    for (
      let at = bytes.indexOf(0x24, scanner.position);
      at >= 0;
      at = bytes.indexOf(0x24, at + 1)
    ) {
      if (bytes.toString('latin1', at, at + end.length).toLowerCase() === end.toLowerCase()) {
        scanner.position = at;
        return;
      }
    }
    scanner.truncated(JSON.stringify(end.slice(0, 40)));
  }

  private readFormat(): void {
    const { scanner } = this;
    const version = scanner.number('the version of the format');
    if (Math.floor(version) !== 2 && version !== 4.1) {
      scanner.fail(`format ${version} is not supported. ${SAVE_AGAIN}`, 'UNSUPPORTED_CONTENT');
    }
    this.version = version === 4.1 ? 4 : 2;
    const isBinary = scanner.integer('0 for ASCII or 1 for binary') !== 0;
    const size = scanner.integer('the size of a number');
    if (!isBinary) return;
    if (size !== 8 && (size !== 4 || this.version === 2)) scanner.unexpected('the size 8');
    this.sizeType = size === 4 ? 'uint32' : 'uint64';
    scanner.startNextLine();
    scanner.binary = true;
    const one = scanner.value('int32', 'the byte-order mark');
    if (one === 2 ** 24) scanner.littleEndian = !scanner.littleEndian;
    else if (one !== 1)
      scanner.fail('the binary data are damaged, as by a text editor. Export again.');
  }

  private readPhysicalNames(): void {
    const { scanner } = this;
    const count = scanner.checkCount(scanner.integer('the number of names'), 'names', 4);
    for (let i = 0; i < count; i++) {
      const dimension = scanner.integer('the dimension of a group');
      const tag = scanner.integer('the number of a group');
      const rest = scanner.restOfLine();
      const name = /^"(.*)"/.exec(rest)?.[1] ?? rest;
      if (dimension === 2 && name) this.groupNames.set(Math.abs(tag), name);
    }
  }

  private count(what: string, limit?: number): number {
    return this.scanner.checkCount(
      this.scanner.value(this.sizeType, `the number of ${what}`),
      what,
      2,
      limit,
    );
  }

  /** A tag of a group or an entity, whose sign gives only an orientation. */
  private tag(): number {
    const tag = Math.abs(this.scanner.value('int32', 'a tag'));
    if (tag >= 2 ** 31)
      this.scanner.fail(`the tag ${tag} does not fit 31 bits. Renumber the groups.`);
    return tag;
  }

  private tags(): number[] {
    return Array.from({ length: this.count('tags') }, () => this.tag());
  }

  private readEntities(partitioned: boolean): void {
    if (partitioned) {
      this.scanner.value(this.sizeType, 'the number of partitions');
      for (let i = 2 * this.count('ghost entities'); i > 0; i--) this.tag();
    }
    const counts = [0, 1, 2, 3].map(() => this.count('entities'));
    counts.forEach((count, dimension) => {
      for (let i = 0; i < count; i++) {
        const tag = this.tag();
        if (partitioned) {
          this.tag();
          this.tag();
          this.tags();
        }
        const box = Array.from({ length: dimension === 0 ? 3 : 6 }, () =>
          this.scanner.anyValue('float64', 'a bounding box'),
        );
        const physicals = this.tags();
        const boundary = dimension > 0 ? this.tags() : [];
        if (dimension === 2) this.surfaces.set(tag, { box, physicals, curves: boundary });
      }
    });
  }

  private defineNode(tag: number, vertex: number): void {
    if ((tag >= 1 && tag <= this.inOrder) || this.vertexOfNode.has(tag)) {
      this.scanner.fail(`node ${tag} is defined twice. Renumber the nodes or export again.`);
    }
    if (tag === vertex + 1 && vertex === this.inOrder) this.inOrder++;
    else this.vertexOfNode.set(tag, vertex);
  }

  private readVertex(): void {
    const { scanner } = this;
    this.list.addVertex(scanner.coordinate(), scanner.coordinate(), scanner.coordinate());
  }

  /** Format 2.2 spells its counts out, in binary files too. */
  private count2(what: string, limit?: number): number {
    const { scanner } = this;
    const count = scanner.checkCount(scanner.integer(`the number of ${what}`), what, 8, limit);
    scanner.startNextLine();
    return count;
  }

  private readNodes2(): void {
    for (let left = this.count2('nodes', limits.vertices); left > 0; left--) {
      this.defineNode(this.scanner.value('int32', 'a node number'), this.list.vertexCount);
      this.readVertex();
    }
  }

  /** The header of a section of format 4.1; returns its number of blocks. */
  private readBlockCount(what: string, limit?: number): number {
    const blocks = this.count('blocks');
    this.count(what, limit);
    this.scanner.value(this.sizeType, 'the lowest number');
    this.scanner.value(this.sizeType, 'the highest number');
    return blocks;
  }

  private readNodes4(): void {
    const { scanner, list } = this;
    for (let blocks = this.readBlockCount('nodes', limits.vertices); blocks > 0; blocks--) {
      const dimension = this.tag();
      this.tag();
      const parameters = this.tag() === 0 ? 0 : dimension;
      const count = this.count('nodes', limits.vertices - list.vertexCount);
      for (let i = 0; i < count; i++) {
        this.defineNode(scanner.value(this.sizeType, 'a node number'), list.vertexCount + i);
      }
      for (let i = 0; i < count; i++) {
        this.readVertex();
        for (let k = 0; k < parameters; k++) scanner.anyValue('float64', 'a parameter');
      }
    }
  }

  private readType(): ElementType {
    const number = this.scanner.value('int32', 'an element type');
    return (
      elementTypes.get(number) ??
      this.scanner.fail(
        `element type ${number} is not supported. Mesh with complete elements (Mesh.SecondOrderIncomplete = 0), of order 4 or less in volumes.`,
        'UNSUPPORTED_CONTENT',
      )
    );
  }

  private readElement(type: ElementType, entity: number, physicals: readonly number[]): void {
    const { scanner, elements } = this;
    const isKept = type.shape !== 'skipped';
    if (isKept) elements.begin(type, entity, physicals);
    for (let k = 0; k < type.nodes; k++) {
      const tag = scanner.value(this.version === 2 ? 'int32' : this.sizeType, 'a node number');
      if (!isKept) continue;
      const vertex = tag >= 1 && tag <= this.inOrder ? tag - 1 : this.vertexOfNode.get(tag);
      elements.nodes.push(
        vertex ?? scanner.fail(`an element uses node ${tag}, which "$Nodes" lacks. Export again.`),
      );
    }
  }

  private readElements2(): void {
    const { scanner } = this;
    const { binary } = scanner;
    let physicals = NO_PHYSICALS;
    for (let left = this.count2('elements'); left > 0; ) {
      // Text gives the type with every element; binary data give it once for a run of them.
      if (!binary) scanner.integer('an element number');
      const type = this.readType();
      const run = binary ? scanner.checkCount(this.tag(), 'elements', 8) : 1;
      const tagCount = scanner.checkCount(this.tag(), 'tags', 2);
      for (let i = 0; i < run; i++) {
        if (binary) scanner.anyValue('int32', 'an element number');
        const physical = tagCount > 0 ? this.tag() : 0;
        const entity = tagCount > 1 ? this.tag() : 0;
        for (let k = 2; k < tagCount; k++) this.tag();
        if (physical !== physicals[0]) physicals = physical === 0 ? NO_PHYSICALS : [physical];
        this.readElement(type, entity, physicals);
      }
      left -= run;
    }
  }

  private readElements4(): void {
    for (let blocks = this.readBlockCount('elements'); blocks > 0; blocks--) {
      const dimension = this.tag();
      const entity = this.tag();
      const type = this.readType();
      const physicals = (dimension === 2 && this.surfaces.get(entity)?.physicals) || NO_PHYSICALS;
      for (let left = this.count('elements'); left > 0; left--) {
        this.scanner.value(this.sizeType, 'an element number');
        this.readElement(type, entity, physicals);
      }
    }
  }
}
