import { parseMesh } from '@scatterwave/mesh-io';
import { peakMegabytes, timed } from '../stopwatch.js';

const [AROUND, ACROSS] = [1000, 500];
const TRIANGLES = 2 * AROUND * ACROSS;
/** The corners of a cell's two triangles, as steps around and across. */
const CELL = [
  [
    [0, 0],
    [1, 0],
    [1, 1],
  ],
  [
    [0, 0],
    [1, 1],
    [0, 1],
  ],
];

/** Rippled, so that its triangles do not pair off into flat quadrilaterals. */
function onRippledTorus(i: number, j: number): number[] {
  const a = (2 * Math.PI * (i % AROUND)) / AROUND;
  const b = (2 * Math.PI * (j % ACROSS)) / ACROSS;
  const tube = 0.7 + 0.05 * Math.sin(7 * a) * Math.cos(5 * b);
  const radius = 2 + tube * Math.cos(b);
  return [radius * Math.cos(a), radius * Math.sin(a), tube * Math.sin(b)];
}

function binaryStl(): Uint8Array {
  const file = new DataView(new ArrayBuffer(84 + 50 * TRIANGLES));
  file.setUint32(80, TRIANGLES, true);
  for (let triangle = 0; triangle < TRIANGLES; triangle++) {
    const cell = triangle >> 1;
    CELL[triangle & 1].forEach(([around, across], corner) => {
      const point = onRippledTorus(Math.floor(cell / ACROSS) + around, (cell % ACROSS) + across);
      for (let axis = 0; axis < 3; axis++) {
        file.setFloat32(96 + 50 * triangle + 12 * corner + 4 * axis, point[axis], true);
      }
    });
  }
  return new Uint8Array(file.buffer);
}

/** Reads, welds, orients and checks a binary STL of a million triangles. */
export async function measureReading(): Promise<{ seconds: number; megabytes: number }> {
  const bytes = binaryStl();
  const { result, seconds } = await timed(async () => parseMesh(bytes, { format: 'stl' }));
  const volume = 4 * Math.PI ** 2 * (0.7 ** 2 + 0.05 ** 2 / 4);
  if (result.elements !== TRIANGLES || Math.abs(result.volume / volume - 1) > 1e-3) {
    throw new Error(
      `Read ${result.elements} triangles with volume ${result.volume}, not ${volume}.`,
    );
  }
  return { seconds, megabytes: peakMegabytes() };
}
