// What directions, rectangles and sweeps are sampled with.

/** The first, second and normal axis of each coordinate plane. */
export const AXES = { xy: [0, 1, 2], xz: [0, 2, 1], yz: [1, 2, 0] } as const;

/** The i-th of `count` equal steps, with both ends exact. */
export function step(from: number, to: number, count: number, i: number): number {
  return i > 0 && i === count - 1 ? to : from + ((to - from) * i) / Math.max(1, count - 1);
}

export type CoordinatePlane = keyof typeof AXES;

export const AXIS_NAMES = ['x', 'y', 'z'] as const;
export type Axis = (typeof AXIS_NAMES)[number];

export const UNIT_VECTORS = { x: [1, 0, 0], y: [0, 1, 0], z: [0, 0, 1] } as const;
