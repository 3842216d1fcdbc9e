import { evaluateGrid, type Patch } from '@scatterwave/geometry-patches';
import { distanceAt, vectorAt } from '@scatterwave/support';
import { firstEqualRows, NumberList } from './collections.js';
import { MeshError } from './errors.js';
import { limits } from './limits.js';
import { isConvexQuad, triangulate } from './polygons.js';
import type { GroupSet, Repair } from './types.js';

export const NO_GROUP = -1;

/** Triangles and quadrilaterals on shared vertices, in the unit of the file. */
export interface Faces {
  readonly vertices: Float64Array;
  /** Four vertices for each face, at (u, v) = (-1, -1), (1, -1), (1, 1), (-1, 1). A triangle repeats its third. */
  readonly corners: Uint32Array;
  readonly groups: Int32Array;
  /** The shape of each face that its corners do not determine. */
  readonly curved: ReadonlyMap<number, Patch>;
}

export function isTriangle({ corners }: Faces, face: number): boolean {
  return corners[4 * face + 2] === corners[4 * face + 3];
}

/** What a reader hands to repair. */
export interface RawMesh {
  readonly faces: Faces;
  readonly groupNames?: ReadonlyMap<number, string>;
  readonly groupSets?: readonly GroupSet[];
  /** What the reader itself had to change. */
  readonly repairs?: readonly Repair[];
  /** The format gives each face its own vertices, so welding them is no repair. */
  readonly separateFaces?: boolean;
  /** The format samples faces away from their edges, which therefore meet only roughly. */
  readonly roughSeams?: boolean;
  /** The faces bound a volume mesh, so a shell inside another is a void and not a body. */
  readonly boundsVolume?: boolean;
  /** Which way the faces point is the mesher's choice, so turning them is no repair. */
  readonly unoriented?: boolean;
  /** A sentence on how files of this kind come to be open. */
  readonly whyOpen?: string;
}

/** Collects the vertices and faces of a file. */
export class FaceList {
  readonly vertices: NumberList;
  private readonly corners: NumberList;
  private readonly groups: NumberList;
  private readonly curved = new Map<number, Patch>();
  private readonly polygons: { corners: number[]; group: number }[] = [];
  private readonly name: string;

  /** The counts, if known, save copying as the lists grow. */
  constructor(name: string, { vertices = 0, faces = 0 } = {}) {
    this.name = name;
    this.vertices = new NumberList(3 * vertices);
    this.corners = new NumberList(4 * faces);
    this.groups = new NumberList(faces);
  }

  get vertexCount(): number {
    return this.vertices.length / 3;
  }

  addVertex(x: number, y: number, z: number): number {
    if (this.vertexCount === limits.vertices) this.tooMany(limits.vertices, 'vertices');
    this.vertices.push(x);
    this.vertices.push(y);
    this.vertices.push(z);
    return this.vertexCount - 1;
  }

  /** A triangle has d = c. */
  addFace(a: number, b: number, c: number, d: number, group: number, shape?: Patch): void {
    if (this.groups.length === limits.faces) this.tooMany(limits.faces, 'faces');
    if (shape) this.curved.set(this.groups.length, shape);
    this.corners.push(a);
    this.corners.push(b);
    this.corners.push(c);
    this.corners.push(d);
    this.groups.push(group);
  }

  /** A face with three or more straight sides. Its vertices may be added later. */
  addPolygon(corners: readonly number[], group: number): void {
    if (corners.length <= 4) {
      this.addFace(corners[0], corners[1], corners[2], corners[corners.length - 1], group);
    } else this.polygons.push({ corners: [...corners], group });
  }

  /** A patch that shares no vertex with the others. */
  addPatch(patch: Patch, group: number): void {
    if (this.curved.size === limits.curvedPatches) this.tooMany(limits.curvedPatches, 'patches');
    const { points } = evaluateGrid(patch, [-1, 1], [-1, 1]);
    const noise = 1e-9 * (distanceAt(points, 0, 3) + distanceAt(points, 1, 2));
    // The ends of a collapsed edge differ by rounding only, and are one vertex.
    const vertices: number[] = [];
    for (let k = 0; k < 4; k++) {
      const same = vertices.find((_, other) => distanceAt(points, k, other) <= noise);
      vertices.push(same ?? this.addVertex(...vectorAt(points, k)));
    }
    const [a, b, d, c] = vertices;
    this.addFace(a, b, c, d, group, patch);
  }

  finish(): Faces {
    const vertices = this.vertices.view();
    const addTriangles = (polygon: number[], group: number) => {
      for (const [a, b, c] of triangulate(vertices, polygon)) this.addFace(a, b, c, c, group);
    };
    for (const { corners, group } of this.polygons) addTriangles(corners, group);

    // The bilinear map of a quadrilateral that is not convex folds over, so it becomes triangles.
    for (let face = 0; face < this.groups.length; face++) {
      const { data } = this.corners;
      if (data[4 * face + 2] === data[4 * face + 3] || this.curved.has(face)) continue;
      const quad = [data[4 * face], data[4 * face + 1], data[4 * face + 2], data[4 * face + 3]];
      if (isConvexQuad(vertices, quad)) continue;
      const [[a, b, c], second] = triangulate(vertices, quad);
      data.set([a, b, c, c], 4 * face);
      if (second) this.addFace(...second, second[2], this.groups.data[face]);
    }
    return {
      vertices,
      corners: new Uint32Array(this.corners.view()),
      groups: new Int32Array(this.groups.view()),
      curved: this.curved,
    };
  }

  private tooMany(limit: number, what: string): never {
    const message = `${this.name} has more than the limit of ${limit} ${what}. Use a coarser mesh.`;
    throw new MeshError('TOO_LARGE', message);
  }
}

/** For each face, given as in `Faces`, the first one that has the same corners in any order. */
export function firstWithSameCorners(corners: Uint32Array): Uint32Array {
  const sorted = new Uint32Array(corners.length);
  for (let at = 0; at < corners.length; at += 4) {
    // Insertion sort. The row of a triangle ends in 0, which no corner plus 1 equals.
    for (let k = 0; k < (corners[at + 2] === corners[at + 3] ? 3 : 4); k++) {
      const corner = corners[at + k] + 1;
      let slot = at + k;
      for (; slot > at && sorted[slot - 1] > corner; slot--) sorted[slot] = sorted[slot - 1];
      sorted[slot] = corner;
    }
  }
  return firstEqualRows(sorted, 4);
}

/** The faces whose entry in `dropped` is 0. */
export function withoutFaces(faces: Faces, dropped: Uint8Array): Faces {
  if (!dropped.includes(1)) return faces;
  const corners = new Uint32Array(faces.corners.length);
  const groups = new Int32Array(dropped.length);
  const curved = new Map<number, Patch>();
  let count = 0;
  for (let face = 0; face < dropped.length; face++) {
    if (dropped[face]) continue;
    for (let k = 0; k < 4; k++) corners[4 * count + k] = faces.corners[4 * face + k];
    const shape = faces.curved.get(face);
    if (shape) curved.set(count, shape);
    groups[count++] = faces.groups[face];
  }
  return {
    vertices: faces.vertices,
    corners: corners.subarray(0, 4 * count),
    groups: groups.subarray(0, count),
    curved,
  };
}

/** Numbers the named parts of a file from 1, in order of first use. */
export class NamedGroups {
  readonly names = new Map<number, string>();
  private readonly ids = new Map<string, number>();

  idOf(name: string): number {
    let id = this.ids.get(name);
    if (id === undefined) {
      id = this.ids.size + 1;
      this.ids.set(name, id);
      if (name) this.names.set(id, name);
    }
    return id;
  }
}
