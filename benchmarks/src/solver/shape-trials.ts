import {
  area,
  bounds,
  box,
  createSurface,
  cylinder,
  ellipsoid,
  evaluatePatch,
  flatTriangle,
  mergeSurfaces,
  revolution,
  type Surface,
  sphere,
  submarine,
  torus,
  transform,
} from '@scatterwave/geometry-patches';
import { type Boundary, planeWave } from '@scatterwave/helmholtz-solver';
import { createRandom, randomDirections, relativeError } from '@scatterwave/test-fixtures';
import { solveOnce } from './comparison.js';
import { AIR_IMPEDANCE, DIRECTIONS, INCIDENCE, type Trial } from './trial.js';

interface Arrangement {
  readonly surfaces: readonly Surface[];
  readonly boundary: Boundary;
  /** The longest side of the scene. */
  readonly wavelengths: number;
  readonly incidence?: ArrayLike<number>;
}

/** Points of the surface, each patch with its share by area. */
function surfacePoints({ patches }: Surface, count: number): Float64Array {
  const random = createRandom(1);
  const total = area({ patches, groups: [] });
  const points: number[] = [];
  let covered = 0;
  for (const patch of patches) {
    covered += area(patch);
    while (points.length / 3 + 0.5 < (count * covered) / total) {
      points.push(...evaluatePatch(patch, 2 * random() - 1, 2 * random() - 1).point);
    }
  }
  return Float64Array.from(points);
}

/** Solves at each of `tolerances`, and at `reference` for the answer. */
function againstTighter(
  name: string,
  make: () => Arrangement,
  tolerances: readonly number[],
  reference: number,
): Trial {
  return {
    name,
    async *run(threads) {
      const { surfaces, boundary, wavelengths, incidence = INCIDENCE } = make();
      const whole = mergeSurfaces(surfaces);
      const { min, max } = bounds(whole);
      const wavenumber = (2 * Math.PI * wavelengths) / Math.max(...max.map((x, i) => x - min[i]));
      const bodies = surfaces.map((surface) => ({ surface, boundary }));
      const points = surfacePoints(whole, 400);
      const solve = async (tolerance: number) => {
        const solution = await solveOnce(
          { bodies, wavenumber, tolerance, threads },
          planeWave(incidence),
        );
        return {
          solution,
          far: await solution.farField(DIRECTIONS),
          near: await solution.scattered(points),
        };
      };
      const exact = await solve(reference);
      if (!exact.solution.converged) throw new Error(`The reference missed ${reference}.`);
      for (const tolerance of tolerances) {
        const { solution, far, near } = await solve(tolerance);
        yield {
          tolerance,
          solution,
          farError: relativeError(far, exact.far),
          surfaceError: relativeError(near, exact.near),
        };
      }
    },
  };
}

const cup = () =>
  revolution({
    profile: [
      [0, 0],
      [0.5, 0],
      [0.5, 1],
      [0.45, 1],
      [0.45, 0.05],
      [0, 0.05],
    ],
  });
const pair = (gap: number) =>
  [-1, 1].map((side) => sphere({ radius: 1, center: [side * (1 + gap / 2), 0, 0] }));

const NAMED: [name: string, surfaces: () => Surface[], wavelengths: number, reference: number][] = [
  ['cube', () => [box({ size: [1, 1, 1] })], 1, 1e-5],
  ['plate 100:100:1', () => [box({ size: [1, 1, 0.01] })], 2, 1e-5],
  ['two spheres 0.01 apart', () => pair(0.01), 2, 1e-5],
  ['cup', () => [cup()], 2, 1e-4],
  ['submarine', () => [submarine()], 4, 1e-4],
];

/** Shapes that are hard for a solver: edges, a thin body, a gap, a cavity, fins. */
export const shapeTrials: Trial[] = NAMED.flatMap(([name, surfaces, wavelengths, reference]) =>
  (['soft', 'hard'] as const).map((boundary) =>
    againstTighter(
      `shape ${boundary} ${name} ${wavelengths}λ`,
      () => ({ surfaces: surfaces(), boundary, wavelengths }),
      [1e-3],
      reference,
    ),
  ),
);

function randomScene(seed: number): Arrangement {
  const random = createRandom(7919 * seed);
  const between = (low: number, high: number) => low + (high - low) * random();
  const spread = (low: number, high: number) => low * (high / low) ** random();
  const pick = <T>(choices: readonly T[]) => choices[Math.floor(random() * choices.length)];
  const octahedron = () => {
    const reaches = [0, 1, 2].map(() => [spread(0.2, 1), -spread(0.2, 1)]);
    const faces = [0, 1, 2, 3, 4, 5, 6, 7].map((octant) => {
      const [x, y, z] = reaches.map((ends, axis) => ends[(octant >> axis) & 1]);
      const [a, b, c] = [
        [x, 0, 0],
        [0, y, 0],
        [0, 0, z],
      ];
      return x * y * z > 0 ? flatTriangle(a, b, c) : flatTriangle(b, a, c);
    });
    return createSurface(faces);
  };
  const turned = (sides: number) =>
    Array.from({ length: sides + 1 }, (_, i): [number, number] => {
      const isPole = i % sides === 0;
      const [angle, radius] = [
        (Math.PI * (isPole ? i : i + between(-0.3, 0.3))) / sides,
        between(0.3, 1),
      ];
      return [isPole ? 0 : radius * Math.sin(angle), -radius * Math.cos(angle)];
    });
  const surfaces = pick([
    () => [box({ size: [1, spread(0.1, 1), spread(0.01, 1)] })],
    () => [cylinder({ radius: spread(0.03, 1), length: spread(0.03, 1) })],
    () => [ellipsoid({ semiAxes: [1, spread(0.1, 1), spread(0.05, 1)] })],
    () => [torus({ majorRadius: 1, minorRadius: between(0.1, 0.95) })],
    () => [revolution({ profile: turned(pick([2, 3, 4, 5])) })],
    () => [octahedron()],
    () => [
      sphere({ radius: 0.5 }),
      transform(box({ size: [0.6, 0.6, 0.6] }), { translate: [0.8 + spread(0.003, 0.3), 0, 0] }),
    ],
  ])();
  const [modulus, phase] = [spread(0.2, 20) * AIR_IMPEDANCE, between(-1.3, 1.3)];
  const impedance = [modulus * Math.cos(phase), modulus * Math.sin(phase)] as const;
  return {
    surfaces,
    boundary: pick<Boundary>(['soft', 'soft', 'hard', 'hard', { impedance }]),
    wavelengths: random() < 0.25 ? spread(1e-3, 0.3) : between(0.3, 3),
    incidence: randomDirections(1, seed),
  };
}

/** Seeded shapes, boundaries, frequencies and directions. */
export const randomTrials: Trial[] = Array.from({ length: 40 }, (_, i) =>
  againstTighter(`random ${i + 1}`, () => randomScene(i + 1), [1e-2, 2e-3], 1e-4),
);
