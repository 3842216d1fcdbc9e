import { max, min } from 'd3-array';
import type { Report, Run, Setting } from '../model.js';

const RAISED = '⁰¹²³⁴⁵⁶⁷⁸⁹';

const signed = (text: string) => text.replace('-', '−');

const powerOfTen = (exponent: number) =>
  `10${String(exponent).replace(/./g, (sign) => (sign === '-' ? '⁻' : RAISED[Number(sign)]))}`;

export function scientific(value: number, digits = 2): string {
  // JSON holds what is not finite as null.
  if (!Number.isFinite(value)) return 'unknown';
  if (value === 0 || value === 1) return String(value);
  const [mantissa, exponent] = value.toExponential(digits - 1).split('e');
  const power = powerOfTen(Number(exponent));
  return Number(mantissa) === 1 ? power : `${signed(String(Number(mantissa)))} × ${power}`;
}

export function number(value: number, digits = 3): string {
  const size = Math.abs(value);
  const plain = size >= 1e-4 && size < 1e7;
  return plain ? signed(String(Number(value.toPrecision(digits)))) : scientific(value, digits);
}

export const count = (value: number) => value.toLocaleString('en');

export function level(value: number): string {
  if (Number.isNaN(value)) return 'no value';
  return `${value === -Infinity ? '−∞' : signed(value.toFixed(2))} dB`;
}

export const degrees = (value: number) => `${number(Number(value.toFixed(6)), 5)}°`;

export const hertz = (value: number) => `${number(value, 6)} Hz`;

export const triple = (values: ArrayLike<number>, digits = 4) =>
  `(${Array.from(values, (value) => number(value, digits)).join(', ')})`;

/** Without the rounding noise of a sine or cosine. */
export const direction = (values: ArrayLike<number>) => {
  const noise = 1e-7 * Math.hypot(values[0], values[1], values[2]);
  return triple(
    Array.from(values, (part) => (Math.abs(part) < noise ? 0 : part)),
    3,
  );
};

/** The least and the greatest of some values, or just one if they read the same. */
export function span(values: readonly number[], show: (value: number) => string): string {
  const [low, high] = [min(values) ?? 0, max(values) ?? 0].map(show);
  return low === high ? low : `${low} – ${high}`;
}

export const counted = (value: number, noun: string, plural = `${noun}s`) =>
  `${count(value)} ${value === 1 ? noun : plural}`;

export const capitalised = (text: string) => text.charAt(0).toUpperCase() + text.slice(1);

export function duration(seconds: number): string {
  if (seconds < 120) return `${number(seconds, seconds < 1 ? 2 : 3)} s`;
  return seconds < 7200 ? `${number(seconds / 60)} min` : `${number(seconds / 3600)} h`;
}

export const bytes = (value: number) =>
  value < 1e9 ? `${number(value / 1e6)} MB` : `${number(value / 1e9)} GB`;

export function excitationName({ excitations }: Setting, index: number | null): string {
  if (index === null) return 'monostatic sweep';
  const one = excitations.at(index);
  if (!one) return 'radiation';
  const prefix = excitations.length > 1 ? `excitation ${index}: ` : '';
  if ('planeWave' in one) return `${prefix}plane wave along ${direction(one.planeWave)}`;
  return one.sources === 1
    ? `${prefix}point source at ${triple(one.pointSources[0])} m`
    : `${prefix}${count(one.sources ?? 0)} point sources`;
}

export const runName = (report: Setting, run: Run) =>
  `${hertz(run.frequency)}, ${excitationName(report, run.excitation)}`;

export const TARGET_STRENGTH = 'Target strength (dB re 1 m²)';
export const SOUND_LEVEL = 'Sound pressure level (dB re 20 µPa)';

/** 20 log10 |f| is a target strength only under a plane wave of 1 Pa. */
export function farFieldLabel({ excitations }: Setting, indices: (number | null)[]): string {
  const isWave = (index: number | null) => 'planeWave' in (excitations.at(index ?? 0) ?? {});
  if (indices.every(isWave)) return TARGET_STRENGTH;
  return `${excitations.length > 0 ? 'Scattered' : 'Radiated'} far field (dB re 1 Pa·m)`;
}

/** What a run's `fieldErrorEstimate` is of. */
/** What `errorEstimate` is of. */
export const wholeFieldName = ({ hollow }: Report) =>
  hollow === 'room' ? 'field in the room' : 'far field';

export function nearFieldName({ runs, wantsNearField }: Report): string {
  if (!runs.some(({ view }) => view?.points)) return 'near field';
  return wantsNearField ? 'microphones and near field' : 'microphones';
}
