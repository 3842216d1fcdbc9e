// The directions at which a report wants the far field.
import { clamp, invalidArgument } from '@scatterwave/support';
import { AXES, type PatternView, PLANES } from '../model.js';
import { checkLength, checkShare, decibels, pack } from './arrays.js';
import type { PatternSampling, RunFields } from './input.js';

/**
 * Directions that resolve the far field of a scene `wavelengths` across, as far as a `share` (0 to
 * 1) of the page can hold them.
 */
export function patternSampling(wavelengths: number, { share = 1 } = {}): PatternSampling {
  checkShare(share);
  if (!(wavelengths >= 0)) throw invalidArgument(`wavelengths is ${wavelengths}; give 0 or more.`);
  // Lobes are about 1 / wavelengths radians wide. The grid gives each four steps, a circle thirty.
  const lobes = Math.PI * wavelengths;
  const steps = 30 * Math.round(Math.max(90, Math.min(4 * lobes, 240 * Math.sqrt(share))) / 30);
  const cutSteps = 360 * Math.round(clamp(60 * lobes, 720, 7200) / 360);
  const grid = [steps + 1, 2 * steps + 1] as const;
  const directions = new Float64Array(3 * (grid[0] * grid[1] + PLANES.length * (cutSteps + 1)));
  let next = 0;
  for (let row = 0; row < grid[0]; row++) {
    const [z, radius] = [Math.cos((Math.PI * row) / steps), Math.sin((Math.PI * row) / steps)];
    for (let column = 0; column < grid[1]; column++, next += 3) {
      const azimuth = (Math.PI * column) / steps;
      directions.set([radius * Math.cos(azimuth), radius * Math.sin(azimuth), z], next);
    }
  }
  for (const plane of PLANES) {
    for (let i = 0; i <= cutSteps; i++, next += 3) {
      directions[next + AXES[plane][0]] = Math.cos((2 * Math.PI * i) / cutSteps);
      directions[next + AXES[plane][1]] = Math.sin((2 * Math.PI * i) / cutSteps);
    }
  }
  return { grid, cut: cutSteps + 1, directions };
}

export function viewPattern({ grid, cut, values }: NonNullable<RunFields['pattern']>): PatternView {
  const gridSize = grid[0] * grid[1];
  checkLength('pattern.values', values, 2 * (gridSize + PLANES.length * cut));
  const levels = decibels(values);
  const [xz, yz, xy] = PLANES.map((_, i) =>
    pack(levels.subarray(gridSize + i * cut, gridSize + (i + 1) * cut)),
  );
  return { grid, levels: pack(levels.subarray(0, gridSize)), cuts: { xz, yz, xy } };
}
