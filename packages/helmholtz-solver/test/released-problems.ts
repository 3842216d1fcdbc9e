// The problems behind saved/6ede3f8. A change here parts them from their files: add, do not edit.
import { box, sphere, transform } from '@scatterwave/geometry-patches';
import { fibonacciDirections } from '@scatterwave/test-fixtures';

const ball = (boundary, radius = 1, center = [0, 0, 0]) => ({
  surface: sphere({ radius, center }),
  boundary,
});
const block = (boundary, size, translate) => ({
  surface: transform(box({ size }), { translate }),
  boundary,
});

/** Each has the options of its solver, its excitations as a job gives them, and points to look at. */
export const problems = {
  impedance: {
    options: { bodies: [ball({ impedance: [600, 250] })], wavenumber: 1.2, tolerance: 1e-3 },
    excitations: [{ planeWave: [0.36, 0.48, 0.8] }],
    points: [0, 1, 2, -3, 0.5, 0, 0.6, 0, -0.85],
  },
  velocity: {
    options: {
      bodies: [ball({ velocity: [1e-3, 2e-3] }, 0.5)],
      wavenumber: 2,
      tolerance: 1e-2,
      medium: { soundSpeed: 1500, density: 1000 },
      discretization: { nodes: 'chebyshev' },
    },
    excitations: [undefined],
    points: [0, 1, 2, -3, 0.5, 0, 0.3, 0, -0.43],
  },
  // Far below a wavelength, so the stored densities lack the standing wave that was taken off.
  small: {
    options: { bodies: [ball('hard', 0.05, [0.2, 0, 0.1])], wavenumber: 1, tolerance: 1e-2 },
    excitations: [{ pointSource: [0, 0.3, 1] }],
    points: [0, 1, 2, 0.2, 0.1, 0.1, 0.2, 0, 0.153],
  },
  bodies: {
    options: {
      bodies: [
        block('soft', [0.4, 0.4, 0.4], [-1, 0, 1]),
        ball('hard', 0.7, [1, 0, 1.5]),
        block('hard', [0.1, 0.1, 0.1], [0, 1, 0.5]),
      ],
      plane: { point: [0, 0, -0.2], normal: [0, 0, 1], boundary: 'hard' },
      wavenumber: 1.8,
      tolerance: 3e-2,
    },
    excitations: [{ planeWave: [0.6, 0, -0.8] }, { pointSource: [0, -2, 2] }],
    // The last two are in a body, and behind the plane.
    points: [0, 1, 2, -1, 0.25, 1, 0, 1.1, 0.5, 1, 0, 1.5, 0, 0, -1],
  },
  groups: {
    options: {
      bodies: [
        {
          ...block('hard', [0.3, 0.4, 0.5], [0, 0, -1]),
          groups: { 'x+': { velocity: 0.01 }, 'y-': { impedance: [400, -300] }, 'z-': 'soft' },
        },
      ],
      plane: { point: [0, 0, 0], normal: [0, 0, -1], boundary: 'soft' },
      wavenumber: 2,
      tolerance: 3e-2,
    },
    excitations: [{ planeWave: [0, 0.6, 0.8] }],
    points: [1, 0, -1, 0.17, 0, -1, 0, -2, -3],
  },
  // The first mesh is too coarse for a source so close, unless the solver is told where it is.
  refined: {
    options: { bodies: [ball('soft')], wavenumber: 2, tolerance: 1e-3 },
    excitations: [{ pointSource: [0.3, 0, 1.1], isCustom: true }],
  },
  // Solved one at a time for want of memory, so the checkpoint holds a finished solution.
  batches: {
    options: { bodies: [ball('soft')], wavenumber: 1.5, tolerance: 1e-2 },
    excitations: [{ planeWave: [0, 0, 1] }, { planeWave: [0.6, 0.8, 0] }],
  },
  monostatic: {
    options: { bodies: [ball('hard', 1, [0.3, 0, 0])], wavenumber: 1, tolerance: 1e-2 },
    directions: fibonacciDirections(100),
  },
};

/** Where the far fields were taken. */
export const directions = fibonacciDirections(12);
