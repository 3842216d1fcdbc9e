// Measures of a mesh of quadrilaterals, for Node and for the page.

type Coordinates = Float32Array | Float64Array;

/** At each point, the sum of its faces' normals times their areas; and the area of the mesh. */
export function weightedNormals(points: Coordinates, quads: Uint32Array) {
  const normals = new Float64Array(points.length);
  let area = 0;
  for (let face = 0; face < quads.length; face += 4) {
    const diagonal = (from: number, axis: number) =>
      points[3 * quads[face + from + 2] + axis] - points[3 * quads[face + from] + axis];
    const x = (diagonal(0, 1) * diagonal(1, 2) - diagonal(0, 2) * diagonal(1, 1)) / 2;
    const y = (diagonal(0, 2) * diagonal(1, 0) - diagonal(0, 0) * diagonal(1, 2)) / 2;
    const z = (diagonal(0, 0) * diagonal(1, 1) - diagonal(0, 1) * diagonal(1, 0)) / 2;
    area += Math.sqrt(x * x + y * y + z * z);
    for (let corner = 0; corner < 4; corner++) {
      const at = 3 * quads[face + corner];
      normals[at] += x;
      normals[at + 1] += y;
      normals[at + 2] += z;
    }
  }
  return { normals, area };
}

export function boundsOf(points: Coordinates) {
  const min = [Infinity, Infinity, Infinity];
  const max = [-Infinity, -Infinity, -Infinity];
  for (let i = 0; i < points.length; i++) {
    min[i % 3] = Math.min(min[i % 3], points[i]);
    max[i % 3] = Math.max(max[i % 3], points[i]);
  }
  return { min, max };
}

/** Numbers from 0 the cubes of side `side` that hold a point, and gives each point's cube. */
export function cellsOf(points: Coordinates, side: number) {
  const { min, max } = boundsOf(points);
  // Three indices below 2^17 make one exact key.
  const step = Math.max(side, ...max.map((high, axis) => (high - min[axis]) / (2 ** 17 - 2))) || 1;
  const numbers = new Map<number, number>();
  const cells = new Uint32Array(points.length / 3);
  const counts = max.map((high, axis) => Math.round((high - min[axis]) / step) + 1);
  for (let point = 0; point < cells.length; point++) {
    let key = 0;
    for (let axis = 0; axis < 3; axis++) {
      key = key * counts[axis] + Math.round((points[3 * point + axis] - min[axis]) / step);
    }
    cells[point] = numbers.get(key) ?? numbers.size;
    if (cells[point] === numbers.size) numbers.set(key, numbers.size);
  }
  return { cells, count: numbers.size };
}
