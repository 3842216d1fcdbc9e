// The problems whose solutions and checkpoints are kept in ../saved.
import { box, cutSurface, transform } from '@scatterwave/geometry-patches';

const placed = (size, translate) => transform(box({ size }), { translate });
const half = (surface) => cutSurface(surface, { point: [0, 0, 0], normal: [0, 1, 0] });
const air = { soundSpeed: 343, density: 1.21 };

/** A cube with one moving wall, and within it a body of the same fluid, which changes nothing. */
export const room = {
  bodies: [
    {
      surface: half(placed([1, 1, 1], [0.5, 0, 0])),
      interior: true,
      boundary: 'hard',
      groups: { 'x-': { velocity: 1 } },
    },
    { surface: half(placed([0.3, 0.3, 0.3], [0.5, 0, 0])), boundary: { fluid: air } },
  ],
  symmetry: ['y'],
  wavenumber: 1,
  tolerance: 0.03,
};

/** A well whose floor moves. */
export const recess = {
  bodies: [
    {
      surface: placed([1, 1, 1], [0, 0, -0.5]),
      interior: true,
      boundary: 'hard',
      groups: { 'z-': { velocity: 1 } },
    },
  ],
  plane: { point: [0, 0, 0], normal: [0, 0, 1], boundary: 'hard' },
  wavenumber: 0.01,
  tolerance: 0.03,
};
