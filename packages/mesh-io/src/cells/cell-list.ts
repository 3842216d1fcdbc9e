// The finite elements of any format, in Gmsh's terms.
import { type FaceList, NO_GROUP, type RawMesh } from '../faces.js';
import { ElementList, facesFromElements } from './element-faces.js';
import {
  type ElementShape,
  type ElementType,
  elementTypes,
  nodeLattice,
  nodeSupports,
} from './element-types.js';

/** How a format orders the nodes of one type of element. */
export interface CellLayout {
  readonly type: ElementType;
  /** For each node in Gmsh's order, its position in the format's. */
  readonly order: readonly number[];
}

const typeOf = (shape: ElementShape, nodes: number) =>
  [...elementTypes.values()].find((type) => type.shape === shape && type.nodes === nodes);

const sorted = (corners: string) => [...corners].sort().join('');

/** From the corners that each node lies between, in Gmsh's numbering: '0 1 2 01 12 20' is a triangle of order 2. */
export function cellLayout(shape: ElementShape, nodes: string): CellLayout {
  const own = nodes.split(' ').map(sorted);
  const type = typeOf(shape, own.length);
  if (!type) throw new Error(`No ${shape} has ${own.length} nodes.`);
  return { type, order: nodeSupports(type).map((corners) => own.indexOf(sorted(corners))) };
}

/** VTK's Lagrange cells. Its triangle is Gmsh's; its quadrilateral has every edge and row ascending. */
export function lagrangeLayout(shape: 'triangle' | 'quad', nodes: number): CellLayout | undefined {
  const type = typeOf(shape, nodes);
  if (!type || type.serendipity) return undefined;
  const last = type.order;
  const inner = last - 1;
  const order = nodeLattice(shape, last).map(([i, j], node) => {
    if (shape === 'triangle' || node < 4) return node;
    if (j === 0 || j === last) return 3 + i + (j === 0 ? 0 : 2 * inner);
    if (i === 0 || i === last) return 3 + j + (i === 0 ? 3 : 1) * inner;
    return 3 + 4 * inner + i + (j - 1) * inner;
  });
  return { type, order };
}

/** Collects surface and volume elements, and gives the faces of the former or else the boundary of the latter. */
export class CellList {
  private readonly elements = new ElementList();
  private readonly groups = new Map<number, readonly number[]>([[NO_GROUP, []]]);

  /** The vertices of the cell start at `start`. */
  add(layout: CellLayout, vertices: ArrayLike<number>, group: number, start = 0): void {
    const physicals = this.groups.get(group) ?? [group];
    this.groups.set(group, physicals);
    this.elements.begin(layout.type, 0, physicals);
    for (const position of layout.order) this.elements.nodes.push(vertices[start + position]);
  }

  finish(list: FaceList): RawMesh {
    const { faces, boundsVolume } = facesFromElements(this.elements, list);
    // Formats differ in which way round their solids go.
    return { faces, boundsVolume, unoriented: boundsVolume };
  }
}

/** A label as a group's number. Negative ones stand for none. */
export const asGroup = (label: number) =>
  Number.isInteger(label) && label >= 0 && label < 2 ** 31 ? label : NO_GROUP;
