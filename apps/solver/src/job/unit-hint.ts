import { area } from '@scatterwave/geometry-patches';
import { formatBytes, formatNumber } from '../terminal/format.js';
import { lengthOf, METRES_PER_UNIT, type PlacedBody } from './bodies.js';
import type { JobBody } from './body-schema.js';
import type { Job } from './schema.js';

/** Beyond the largest problems that fit on one machine. */
const HUGE_WAVELENGTHS = 200;
/** Few bodies are longer, in metres: buildings in air, ships in water. */
const LONGEST_IN_GAS = 40;
const LONGEST_IN_LIQUID = 450;
const TINY_WAVELENGTHS = 1e-3;
const SHORTEST_METRES = 2e-3;
const SET_MILLIMETRES = 'set "unit: mm"';

/** A third of what the largest sphere of docs/performance.md takes, to allow for a looser tolerance. */
const LEAST_BYTES_PER_SQUARE_WAVELENGTH = 60e3;

/**
 * Why a body is refused that has no unit, is implausibly large in metres, and cannot fit in memory.
 * The solver would find the last by meshing it, which can take minutes.
 */
export function unitRefusal(
  body: PlacedBody,
  job: Job,
  { frequency, memory }: { frequency: number; memory: number },
): string | undefined {
  if (body.spec.unit !== undefined || body.spec.scale !== undefined || job.discretization)
    return undefined;
  const hint = unitHint(body.spec, { length: lengthOf(body.surface), frequency, ...job.medium });
  if (!body.mesh || !hint?.includes(SET_MILLIMETRES)) return undefined;
  const solved = area(body.whole) / 2 ** (job.symmetry?.length ?? 0);
  const bytes =
    LEAST_BYTES_PER_SQUARE_WAVELENGTH * solved * (frequency / job.medium.soundSpeed) ** 2;
  if (bytes <= memory) return undefined;
  return `${body.name} ${hint} In metres it is too large for ${formatBytes(memory)} of memory; if metres are meant, set "unit: m".`;
}

/**
 * Advice for a body whose size suggests a wrong unit, given its length in metres and the job's
 * highest frequency in Hz.
 */
export function unitHint(
  body: JobBody,
  { length, frequency, soundSpeed }: { length: number; frequency: number; soundSpeed: number },
): string | undefined {
  const wavelengths = (length * frequency) / soundSpeed;
  const unit = body.unit ?? 'm';
  const size = (factor: number) =>
    `${formatNumber(factor * length)} m, or ${formatNumber(factor * wavelengths)} wavelengths`;
  const found = `is ${size(1)} at ${formatNumber(frequency, 6)} Hz.`;
  const ownUnit =
    'file' in body && [body.file].flat().every((file) => /\.(ste?p|ige?s)$/i.test(file));
  const longest = soundSpeed < 700 ? LONGEST_IN_GAS : LONGEST_IN_LIQUID;
  const unstated = body.unit === undefined && body.scale === undefined;

  if (wavelengths > HUGE_WAVELENGTHS || (unstated && length > longest && wavelengths > 5)) {
    if (ownUnit || unit === 'mm')
      return `${found} Check the unit of its lengths, and the frequency.`;
    const inMillimetres = size(METRES_PER_UNIT.mm / METRES_PER_UNIT[unit]);
    return `${found} If its unit is millimetres, ${SET_MILLIMETRES}: it is then ${inMillimetres}.`;
  }
  if (unit !== 'm' && !ownUnit && length < SHORTEST_METRES && wavelengths < 0.1) {
    const inMetres = size(1 / METRES_PER_UNIT[unit]);
    return `${found} If its unit is metres, remove "unit: ${unit}": it is then ${inMetres}.`;
  }
  if (wavelengths < TINY_WAVELENGTHS) {
    return `${found} Unless you want the static limit, check its unit, and that the frequency is in Hz.`;
  }
  return undefined;
}
