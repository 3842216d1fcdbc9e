import { formatNumber } from '../terminal/format.js';
import { METRES_PER_UNIT } from './bodies.js';
import type { JobBody } from './body-schema.js';

/** Beyond the largest problems that fit on one machine. */
const HUGE_WAVELENGTHS = 200;
/** Few bodies are longer, in metres: buildings in air, ships in water. */
const LONGEST_IN_GAS = 40;
const LONGEST_IN_LIQUID = 450;
const TINY_WAVELENGTHS = 1e-3;
const SHORTEST_METRES = 2e-3;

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
    return `${found} If its unit is millimetres, set "unit: mm": it is then ${inMillimetres}.`;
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
