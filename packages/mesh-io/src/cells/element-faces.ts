import { appendTo, firstEqualRows, NumberList } from '../collections.js';
import { type FaceList, firstWithSameCorners, NO_GROUP, type RawMesh } from '../faces.js';
import { curvedElement } from './curved-elements.js';
import { type ElementType, type FaceOfElement, facesOf } from './element-types.js';

/** Elements of one type that belong to the same entity and physical groups. */
export interface ElementBlock {
  readonly type: ElementType;
  readonly entity: number;
  readonly physicals: readonly number[];
  /** Where the block starts in the shared list of nodes. */
  readonly start: number;
  count: number;
}

/** The surface and volume elements of a Gmsh file, with nodes as vertex indices. */
export class ElementList {
  readonly blocks: ElementBlock[] = [];
  readonly nodes = new NumberList();

  /** Counts an element whose nodes will be pushed next. */
  begin(type: ElementType, entity: number, physicals: readonly number[]): void {
    const last = this.blocks.at(-1);
    const same = last?.type === type && last.entity === entity && last.physicals === physicals;
    if (same) last.count++;
    else this.blocks.push({ type, entity, physicals, start: this.nodes.length, count: 1 });
  }
}

type FaceVisitor = (block: ElementBlock, face: FaceOfElement, start: number) => void;

const ONLY_GROUPS_SAVED =
  'Gmsh saves only the physical groups if there are any, so check that every surface is in one.';

export const isSurface = ({ type }: ElementBlock) =>
  type.shape === 'triangle' || type.shape === 'quad';

function forEachFace(blocks: readonly ElementBlock[], visit: FaceVisitor): void {
  const known = new Map<ElementType, FaceOfElement[]>();
  for (const block of blocks) {
    const faces = known.get(block.type) ?? facesOf(block.type);
    known.set(block.type, faces);
    for (let i = 0; i < block.count; i++) {
      for (const face of faces) visit(block, face, block.start + i * block.type.nodes);
    }
  }
}

/** Turns elements into faces: the surface elements, or the boundary of the volume elements. */
export function facesFromElements(
  elements: ElementList,
  list: FaceList,
  alwaysByEntity = false,
): RawMesh {
  const surfaces = elements.blocks.filter(isSurface);
  const solids = elements.blocks.filter((block) => !isSurface(block));
  const nodes = elements.nodes.view();
  const vertices = list.vertices.view();

  // Without physical groups, the geometrical entities are the only parts that a user can name.
  const byEntity =
    alwaysByEntity ||
    (surfaces.every((block) => block.physicals.length === 0) &&
      new Set(surfaces.map((block) => block.entity)).size > 1);
  const groupsOf = (block: ElementBlock) => (byEntity ? [block.entity] : block.physicals);

  // A face in several groups is added once for each, as format 2.2 writes it; repair picks one.
  const add = (
    { type, nodes: positions }: FaceOfElement,
    start: number,
    groups: readonly number[],
  ) => {
    const own = positions.map((k) => nodes[start + k]);
    const curved = type.order > 1 ? curvedElement(type, own, vertices) : undefined;
    const [a, b, c, d = c] = curved?.corners ?? own;
    for (const group of groups.length > 0 ? groups : [NO_GROUP])
      list.addFace(a, b, c, d, group, curved?.patch);
  };

  if (solids.length === 0) {
    forEachFace(surfaces, (block, face, start) => add(face, start, groupsOf(block)));
    const isSelection = !byEntity && surfaces.some((block) => block.physicals.length > 0);
    return { faces: list.finish(), whyOpen: isSelection ? ONLY_GROUPS_SAVED : undefined };
  }

  const cells = withoutRepeats(solids, nodes);
  const twin = matchFaces([...cells, ...surfaces], nodes);
  const cellsAt = new Uint8Array(twin.length);
  let row = 0;
  forEachFace(cells, () => cellsAt[twin[row++]]++);
  const labels = new Map<number, number[]>();
  forEachFace(surfaces, (block, face, start) => {
    const first = twin[row++];
    if (cellsAt[first] === 0) add(face, start, groupsOf(block));
    else for (const group of groupsOf(block)) appendTo(labels, first, group);
  });
  row = 0;
  forEachFace(cells, (_, face, start) => {
    if (cellsAt[row] === 1) add(face, start, labels.get(row) ?? []);
    row++;
  });
  return { faces: list.finish(), boundsVolume: true };
}

/** For each face of the blocks, the first one with the same corners. */
function matchFaces(blocks: readonly ElementBlock[], nodes: Float64Array): Uint32Array {
  let count = 0;
  forEachFace(blocks, () => count++);
  const corners = new Uint32Array(4 * count);
  let at = 0;
  forEachFace(blocks, (_, face, start) => {
    const last = face.type.shape === 'quad' ? 3 : 2;
    for (let k = 0; k < 4; k++) corners[at++] = nodes[start + face.nodes[Math.min(k, last)]];
  });
  return firstWithSameCorners(corners);
}

/** Format 2.2 repeats a cell for each of its physical groups, which would hide its faces. */
function withoutRepeats(blocks: readonly ElementBlock[], nodes: Float64Array): ElementBlock[] {
  const keys = new Uint32Array(5 * blocks.reduce((sum, block) => sum + block.count, 0));
  let row = 0;
  for (const { type, start, count } of blocks) {
    for (let i = 0; i < count; i++, row++) {
      for (let k = 0; k < Math.min(5, type.nodes); k++)
        keys[5 * row + k] = nodes[start + i * type.nodes + k];
    }
  }
  const first = firstEqualRows(keys, 5);
  const kept: ElementBlock[] = [];
  row = 0;
  for (const block of blocks) {
    let run: ElementBlock | undefined;
    for (let i = 0; i < block.count; i++, row++) {
      if (first[row] !== row) run = undefined;
      else if (run) run.count++;
      else {
        run = { ...block, start: block.start + i * block.type.nodes, count: 1 };
        kept.push(run);
      }
    }
  }
  return kept;
}
