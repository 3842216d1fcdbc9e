/** Small meshes with known measures, as lists of vertices and of outward polygons. */

export function prism(outline, height) {
  const n = outline.length;
  const ring = outline.map((_, i) => i);
  return {
    vertices: [0, height].flatMap((z) => outline.map(([x, y]) => [x, y, z])),
    faces: [
      ring.toReversed(),
      ring.map((i) => i + n),
      ...ring.map((i) => [i, (i + 1) % n, ((i + 1) % n) + n, i + n]),
    ],
  };
}

export function moved({ vertices, faces }, move) {
  return { vertices: vertices.map(move), faces };
}

export function cube(corner = [0, 0, 0], side = 1) {
  const unit = prism(
    [
      [0, 0],
      [1, 0],
      [1, 1],
      [0, 1],
    ],
    1,
  );
  return moved(unit, (point) => point.map((x, axis) => corner[axis] + side * x));
}

/** Cuts convex polygons into fans. */
export function triangles({ vertices, faces }) {
  return {
    vertices,
    faces: faces.flatMap((face) => face.slice(2).map((c, i) => [face[0], face[i + 1], c])),
  };
}

export function together(...meshes) {
  const [vertices, faces] = [[], []];
  for (const mesh of meshes) {
    faces.push(...mesh.faces.map((face) => face.map((vertex) => vertex + vertices.length)));
    vertices.push(...mesh.vertices);
  }
  return { vertices, faces };
}

/** Gives every face vertices of its own. */
export function separated({ vertices, faces }) {
  return together(
    ...faces.map((face) => ({
      vertices: face.map((v) => vertices[v]),
      faces: [face.map((_, i) => i)],
    })),
  );
}

/** Quadrilaterals on a grid that closes in both directions; `twisted` closes it as a Klein bottle. */
export function closedGrid(rows, columns, place, twisted = false) {
  const index = (i, j) =>
    i === rows && twisted ? (columns - j) % columns : (i % rows) * columns + (j % columns);
  const cells = Array.from({ length: rows * columns }, (_, k) => [
    Math.floor(k / columns),
    k % columns,
  ]);
  return {
    vertices: cells.map(([i, j]) => place((2 * Math.PI * i) / rows, (2 * Math.PI * j) / columns)),
    faces: cells.map(([i, j]) => [
      index(i, j),
      index(i + 1, j),
      index(i + 1, j + 1),
      index(i, j + 1),
    ]),
  };
}

export function ring(rows, columns, major = 2, minor = 0.7) {
  return closedGrid(rows, columns, (a, b) => [
    (major + minor * Math.cos(b)) * Math.cos(a),
    (major + minor * Math.cos(b)) * Math.sin(a),
    minor * Math.sin(b),
  ]);
}

/** A rotation with no special relation to the axes. */
export function skew([x, y, z]) {
  return [(2 * x + 3 * y + 6 * z) / 7, (3 * x - 6 * y + 2 * z) / 7, (6 * x + 2 * y - 3 * z) / 7];
}

/** A wedge with legs 3 and 4 and height 2.5, whose coordinates single precision holds exactly. */
export const wedge = triangles(
  prism(
    [
      [-1, 0],
      [2, 0],
      [-1, 4],
    ],
    2.5,
  ),
);
export const wedgeMeasures = { area: 42, volume: 15 };

/** The mesh without the faces whose corners all pass one of the tests. */
export function without({ vertices, faces }, ...tests) {
  const isDropped = (face) => tests.some((test) => face.every((vertex) => test(vertices[vertex])));
  return { vertices, faces: faces.filter((face) => !isDropped(face)) };
}
