// A local expansion is least accurate in the corners of its box, so a few targets can hold most of a
// sum's error. The spot check is told which those are.
import type { Cube } from './cubes.js';

/** For each point, how far out it lies in its boxes of some levels, to the twelfth power. */
export function exposuresOf(points: Float64Array, root: Cube, levels: number[]): Float32Array {
  const exposures = new Float32Array(levels.length > 0 ? points.length / 3 : 0);
  const [x, y, z] = root.centre.map((at) => at - root.side / 2);
  const scales = Float64Array.from(levels, (level) => 2 ** level / root.side);
  for (let i = 0; i < exposures.length; i++) {
    let sum = 0;
    for (let level = 0; level < scales.length; level++) {
      const u = (points[3 * i] - x) * scales[level];
      const v = (points[3 * i + 1] - y) * scales[level];
      const w = (points[3 * i + 2] - z) * scales[level];
      const a = u - Math.floor(u) - 0.5;
      const b = v - Math.floor(v) - 0.5;
      const c = w - Math.floor(w) - 0.5;
      const square = a * a + b * b + c * c;
      const cube = square * square * square;
      sum += cube * cube;
    }
    exposures[i] = sum;
  }
  return exposures;
}
