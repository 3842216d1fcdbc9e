import {
  addScaled,
  BoxTree,
  distance,
  dot,
  encloseInBox,
  subtract,
  type Vec3,
  vectorAt,
} from '@scatterwave/support';
import { appendTo } from '../collections.js';
import { FaceList, type Faces } from '../faces.js';
import { endOf, faceOf, sidePolyline } from './sides.js';

/**
 * Closes cracks between flat faces whose corners do not pair up. Each end of an open side becomes a
 * corner of the nearest open side that passes within reach, so that both banks have the same vertices.
 */
export function zipSides(
  faces: Faces,
  loose: readonly number[],
  reach: number,
  name: string,
): Faces {
  const { vertices, corners } = faces;
  const sides = loose.filter((side) => !faces.curved.has(faceOf(side)));
  const boxes = new Float64Array(6 * sides.length);
  sides.forEach((side, i) => {
    encloseInBox(boxes, i, sidePolyline(faces, side), { margin: reach });
  });
  const tree = new BoxTree(boxes);
  const place = new Float64Array(6);
  const added = new Map<number, { vertex: number; t: number }[]>();
  for (const vertex of new Set(sides.flatMap((side) => [corners[side], endOf(faces, side)]))) {
    const point = vectorAt(vertices, vertex);
    let nearest = { side: -1, t: 0, gap: reach };
    encloseInBox(place, 0, point);
    tree.forEachMeeting(place, (i) => {
      const side = sides[i];
      if (corners.subarray(side & ~3, (side | 3) + 1).includes(vertex)) return;
      const start = vectorAt(vertices, corners[side]);
      const edge = subtract(vectorAt(vertices, endOf(faces, side)), start);
      const t = dot(subtract(point, start), edge) / dot(edge, edge);
      const gap = distance(addScaled(start, t, edge), point);
      if (t > 0 && t < 1 && gap <= nearest.gap) nearest = { side, t, gap };
    });
    if (nearest.side >= 0) appendTo(added, nearest.side, { vertex, t: nearest.t });
  }
  if (added.size === 0) return faces;

  const list = new FaceList(name);
  for (const coordinate of vertices) list.vertices.push(coordinate);
  for (const [face, group] of faces.groups.entries()) {
    const own = [0, 1, 2, 3].map((k) => 4 * face + k);
    const [a, b, c, d] = own.map((side) => corners[side]);
    if (!own.some((side) => added.has(side))) {
      list.addFace(a, b, c, d, group, faces.curved.get(face));
      continue;
    }
    const distinct = [...new Set([a, b, c, d])];
    const middle = distinct.reduce<Vec3>(
      (sum, vertex) => addScaled(sum, 1 / distinct.length, vectorAt(vertices, vertex)),
      [0, 0, 0],
    );
    const hub = list.addVertex(...middle);
    const between = (side: number) =>
      (added.get(side) ?? []).sort((p, q) => p.t - q.t).map(({ vertex }) => vertex);
    const ring = [...new Set(own.flatMap((side) => [corners[side], ...between(side)]))];
    ring.forEach((vertex, k) => {
      list.addFace(vertex, ring[(k + 1) % ring.length], hub, hub, group);
    });
  }
  return list.finish();
}
