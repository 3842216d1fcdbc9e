/** Gmsh's element types, and the order of their nodes ("Node ordering" in its manual). */

export type ElementShape =
  'skipped' | 'triangle' | 'quad' | 'tetrahedron' | 'hexahedron' | 'prism' | 'pyramid';

export interface ElementType {
  readonly shape: ElementShape;
  readonly order: number;
  readonly nodes: number;
  /** Only corners and edges have nodes. */
  readonly serendipity: boolean;
}

/** For each shape, the type numbers of orders 1, 2, 3 and so on, and the nodes of order p. */
const families: [ElementShape, number[], (p: number) => number][] = [
  ['skipped', [1, 8, 26, 27, 28, 62, 63, 64, 65, 66], (p) => p + 1],
  ['triangle', [2, 9, 21, 23, 25, 42, 43, 44, 45, 46], (p) => ((p + 1) * (p + 2)) / 2],
  ['quad', [3, 10, 36, 37, 38, 47, 48, 49, 50, 51], (p) => (p + 1) ** 2],
  ['tetrahedron', [4, 11, 29, 30, 31], (p) => ((p + 1) * (p + 2) * (p + 3)) / 6],
  ['hexahedron', [5, 12, 92, 93, 94], (p) => (p + 1) ** 3],
  ['prism', [6, 13, 90, 91], (p) => ((p + 1) ** 2 * (p + 2)) / 2],
  ['pyramid', [7, 14, 118, 119], (p) => ((p + 1) * (p + 2) * (2 * p + 3)) / 6],
];

export const elementTypes = new Map<number, ElementType>([
  [15, { shape: 'skipped', order: 0, nodes: 1, serendipity: false }],
  [16, { shape: 'quad', order: 2, nodes: 8, serendipity: true }],
  [17, { shape: 'hexahedron', order: 2, nodes: 20, serendipity: true }],
  [18, { shape: 'prism', order: 2, nodes: 15, serendipity: true }],
  [19, { shape: 'pyramid', order: 2, nodes: 13, serendipity: true }],
  ...families.flatMap(([shape, numbers, nodes]) =>
    numbers.map((number, i): [number, ElementType] => [
      number,
      { shape, order: i + 1, nodes: nodes(i + 1), serendipity: false },
    ]),
  ),
]);

/**
 * The place (i, j) of each node on the lattice 0..order: the corners, then each edge in turn, then
 * the interior as a smaller element of the same shape.
 */
export function nodeLattice(shape: 'triangle' | 'quad', order: number): [number, number][] {
  if (order <= 0) return order === 0 ? [[0, 0]] : [];
  const corners: [number, number][] =
    shape === 'quad'
      ? [
          [0, 0],
          [1, 0],
          [1, 1],
          [0, 1],
        ]
      : [
          [0, 0],
          [1, 0],
          [0, 1],
        ];
  const nodes = corners.map(([i, j]): [number, number] => [i * order, j * order]);
  corners.forEach(([i, j], k) => {
    const [nextI, nextJ] = corners[(k + 1) % corners.length];
    for (let t = 1; t < order; t++) {
      nodes.push([i * (order - t) + nextI * t, j * (order - t) + nextJ * t]);
    }
  });
  const interior = nodeLattice(shape, order - (shape === 'quad' ? 2 : 3));
  return [...nodes, ...interior.map(([i, j]): [number, number] => [i + 1, j + 1])];
}

/** The edges and the outward faces of each solid, as digits that number its corners. */
const solids: Partial<Record<ElementShape, { corners: number; edges: string; faces: string }>> = {
  tetrahedron: { corners: 4, edges: '01 12 20 30 32 31', faces: '021 013 032 312' },
  hexahedron: {
    corners: 8,
    edges: '01 03 04 12 15 23 26 37 45 47 56 67',
    faces: '0321 0154 0473 1265 2376 4567',
  },
  prism: { corners: 6, edges: '01 02 03 12 14 25 34 35 45', faces: '021 345 0143 0352 1254' },
  pyramid: { corners: 5, edges: '01 03 04 12 14 23 24 34', faces: '014 304 124 234 0321' },
};

export interface FaceOfElement {
  readonly type: ElementType;
  /** Positions in the element's list of nodes, in the order of the face's own type. */
  readonly nodes: readonly number[];
}

/** The faces of a solid element, or the element itself if it is a face. */
export function facesOf(type: ElementType): FaceOfElement[] {
  const run = (start: number, length: number) => Array.from({ length }, (_, i) => start + i);
  const solid = solids[type.shape];
  if (!solid) return [{ type, nodes: run(0, type.nodes) }];
  const { order, serendipity } = type;
  const edges = solid.edges.split(' ');
  const edgeNodes = (edge: number) => run(solid.corners + edge * (order - 1), order - 1);
  let nextInterior = solid.corners + edges.length * (order - 1);
  return solid.faces.split(' ').map((face) => {
    const nodes = [...face].map(Number);
    [...face].forEach((from, k) => {
      const to = face[(k + 1) % face.length];
      const forward = edges.indexOf(from + to);
      nodes.push(
        ...(forward >= 0 ? edgeNodes(forward) : edgeNodes(edges.indexOf(to + from)).reverse()),
      );
    });
    const shape = face.length === 3 ? 'triangle' : 'quad';
    const interior = serendipity ? 0 : nodeLattice(shape, order).length - nodes.length;
    nodes.push(...run(nextInterior, interior));
    nextInterior += interior;
    return {
      type: { shape, order, nodes: nodes.length, serendipity: serendipity && shape === 'quad' },
      nodes,
    };
  });
}

/** For an element of order 1 or 2, the corners that each node lies between. */
export function nodeSupports({ shape, nodes }: ElementType): string[] {
  const flat = shape === 'quad' ? '01 12 23 30' : '01 12 20';
  const { corners = shape === 'quad' ? 4 : 3, edges = flat, faces = '' } = solids[shape] ?? {};
  const all = '01234567'.slice(0, corners);
  const quads = faces.split(' ').filter((face) => face.length === 4);
  return [...all, ...edges.split(' '), ...quads, all].slice(0, nodes);
}
