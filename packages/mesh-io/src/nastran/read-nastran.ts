import { between, type Vec3, vectorAt } from '@scatterwave/support';
import { asGroup, type CellLayout, CellList, cellLayout } from '../cells/cell-list.js';
import type { ElementShape } from '../cells/element-types.js';
import { NumberList } from '../collections.js';
import { FaceList, NO_GROUP, type RawMesh } from '../faces.js';
import { limits } from '../limits.js';
import { narrowBytes } from '../text/decode.js';
import { Scanner } from '../text/scanner.js';
import { type Card, readCards } from './cards.js';
import { CoordinateSystems } from './systems.js';

interface ElementKind {
  /** The corners that each node of the card lies between. */
  readonly nodes: readonly string[];
  /** By the number of nodes: the corners alone, with those of the edges, and with any in the middle. */
  readonly layouts: readonly CellLayout[];
}

function elementKind(shape: ElementShape, ...tiers: string[]): ElementKind {
  const layouts = tiers.map((_, i) => cellLayout(shape, tiers.slice(0, i + 1).join(' ')));
  return { nodes: tiers.join(' ').split(' '), layouts };
}

const KINDS: [string, ElementKind][] = [
  ['CTRIA3 CTRIAR', elementKind('triangle', '0 1 2')],
  ['CTRIA6', elementKind('triangle', '0 1 2', '01 12 20')],
  ['CQUAD4 CQUADR CSHEAR', elementKind('quad', '0 1 2 3')],
  ['CQUAD8', elementKind('quad', '0 1 2 3', '01 12 23 30')],
  ['CQUAD CQUAD9', elementKind('quad', '0 1 2 3', '01 12 23 30', '0123')],
  ['CTETRA', elementKind('tetrahedron', '0 1 2 3', '01 12 20 03 13 23')],
  ['CPYRAM CPYRA', elementKind('pyramid', '0 1 2 3 4', '01 12 23 30 04 14 24 34')],
  ['CPENTA', elementKind('prism', '0 1 2 3 4 5', '01 12 20 03 14 25 34 45 53')],
  ['CHEXA', elementKind('hexahedron', '0 1 2 3 4 5 6 7', '01 12 23 30 04 15 26 37 45 56 67 74')],
];
const KIND_OF_CARD = new Map(
  KINDS.flatMap(([names], kind) => names.split(' ').map((name) => [name, kind] as const)),
);

/** The comments in which HyperMesh, ANSA and Femap name a property. */
const PROPERTY_NAMES = [
  /^\$HMNAME\s+PROP\s+(?:\d+\s+)?(\d+)\s*"([^"]+)"/i,
  /^\$ANSA_NAME_COMMENT;(\d+);P(?:SHELL|COMP);([^;]+);/i,
  /^\$ Femap[^:]* Property (\d+) : (.+)/i,
];

/** Stands for the system of a GRID that names none. */
const DEFAULT_SYSTEM = -1;

/** Reads the shells of Nastran bulk data, or the boundary of its solids. Each property is a group. */
export function readNastran(bytes: Uint8Array, name: string): RawMesh {
  return new NastranReader(new Scanner(narrowBytes(bytes), name)).read();
}

class NastranReader {
  private readonly list: FaceList;
  private readonly vertexOfGrid = new Map<number, number>();
  /** For each vertex, its system and the place of its card. */
  private readonly grids = new NumberList();
  private defaultSystem = 0;
  private readonly systems = new CoordinateSystems((grid, { offset }) =>
    this.placeOf(this.vertexOf(grid, offset)),
  );
  /** For each element: its kind, its group, the place of its card, and its grid points or 0. */
  private readonly elements = new NumberList();
  private count = 0;

  constructor(private readonly scanner: Scanner) {
    this.list = new FaceList(scanner.name);
  }

  read(): RawMesh {
    const groupNames = new Map<number, string>();
    for (const card of readCards(this.scanner)) {
      if (typeof card === 'string') {
        const [, id, name] = PROPERTY_NAMES.map((form) => form.exec(card)).find(Boolean) ?? [];
        if (name) groupNames.set(Number(id), name.trim());
      } else if (card.name === 'GRID') this.readGrid(card);
      else if (card.name === 'GRDSET') this.defaultSystem = card.integer(1, 'a system', 0);
      else if (/^CORD[12][RCS]$/.test(card.name)) this.systems.define(card);
      else this.readElement(card);
    }
    const placed = new Float64Array(this.list.vertices.length);
    for (let vertex = 0; vertex < this.list.vertexCount; vertex++)
      placed.set(this.placeOf(vertex), 3 * vertex);
    this.list.vertices.data.set(placed);
    return { ...this.cells().finish(this.list), groupNames };
  }

  private readGrid(card: Card): void {
    const id = card.integer(0, 'the number of a grid point');
    if (this.vertexOfGrid.has(id))
      card.fail(`grid point ${id} is defined twice. Renumber the points or export again.`);
    const vertex = this.list.addVertex(card.coordinate(2), card.coordinate(3), card.coordinate(4));
    this.vertexOfGrid.set(id, vertex);
    this.grids.push(card.integer(1, 'the number of a system', DEFAULT_SYSTEM));
    this.grids.push(card.offset);
  }

  private readElement(card: Card): void {
    const kind = KIND_OF_CARD.get(card.name);
    if (kind === undefined) return;
    this.scanner.checkLimit(++this.count, 'elements', limits.cells);
    card.integer(0, 'the number of an element');
    this.elements.push(kind);
    this.elements.push(asGroup(card.integer(1, 'the number of a property', NO_GROUP)));
    this.elements.push(card.offset);
    for (const [k, corners] of KINDS[kind][1].nodes.entries())
      this.elements.push(card.integer(2 + k, 'a grid point', corners.length > 1 ? 0 : undefined));
  }

  private vertexOf(grid: number, offset: number): number {
    const message = () => `grid point ${grid} is used, but no GRID card defines it. Export again.`;
    return this.vertexOfGrid.get(grid) ?? this.scanner.fail(message(), 'MALFORMED_FILE', offset);
  }

  private placeOf(vertex: number): Vec3 {
    const [own, offset] = [this.grids.data[2 * vertex], this.grids.data[2 * vertex + 1]];
    const id = own === DEFAULT_SYSTEM ? this.defaultSystem : own;
    const toBasic = this.systems.find(id);
    if (toBasic) return toBasic(vectorAt(this.list.vertices.data, vertex));
    const message = `no CORD1 or CORD2 card defines the coordinate system ${id}. Export in the basic system.`;
    return this.scanner.fail(message, 'MALFORMED_FILE', offset);
  }

  private cells(): CellList {
    const { list } = this;
    const cells = new CellList();
    const data = this.elements.view();
    for (let at = 0; at < data.length; ) {
      const [kind, group, offset] = data.subarray(at, at + 3);
      const { nodes, layouts } = KINDS[kind][1];
      const grids = data.subarray(at + 3, at + 3 + nodes.length);
      at += 3 + nodes.length;
      const given = grids.findLastIndex((grid) => grid !== 0) + 1;
      const layout = layouts.find(({ type }) => type.nodes >= given) ?? layouts[0];
      const vertices: number[] = [];
      for (const [k, corners] of nodes.slice(0, layout.type.nodes).entries()) {
        if (grids[k] !== 0 || corners.length === 1) vertices.push(this.vertexOf(grids[k], offset));
        else {
          // An edge with no point of its own is straight.
          const [a, b] = [...corners].map((end) => vectorAt(list.vertices.data, vertices[+end]));
          vertices.push(list.addVertex(...between(a, b, 0.5)));
        }
      }
      cells.add(layout, vertices, group);
    }
    return cells;
  }
}
