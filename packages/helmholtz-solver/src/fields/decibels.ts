import { invalid } from '@scatterwave/support';

function decibels(name: string, values: ArrayLike<number>, reference: number): Float64Array {
  if (typeof values !== 'object' || values?.length % 2 !== 0) {
    throw invalid(name, values, 'a Float64Array of re, im pairs');
  }
  return new Float64Array(values.length / 2).map(
    (_, i) => 20 * Math.log10(Math.hypot(values[2 * i], values[2 * i + 1]) / reference),
  );
}

/** 20 log₁₀(|f| / 1 m) for each re, im pair of a far field under a plane wave of amplitude 1. */
export function targetStrength(farField: ArrayLike<number>): Float64Array {
  return decibels('farField', farField, 1);
}

/** The level in dB re 20 µPa of each re, im pair of pressure amplitudes. The rms is |p| / √2. */
export function soundPressureLevel(pressure: ArrayLike<number>): Float64Array {
  return decibels('pressure', pressure, Math.SQRT2 * 20e-6);
}
