// The real quantities by which a complex field can be coloured.
import { type ColourScale, colourScale, levelDomain, quantile } from './colour.js';
import { degrees, level, number, SOUND_LEVEL } from './format.js';

export type FieldKind = 'pressure' | 'velocity';

const KINDS = {
  pressure: { name: 'Total pressure', unit: 'Pa', reference: 20e-6, level: SOUND_LEVEL },
  velocity: {
    name: 'Normal velocity',
    unit: 'm/s',
    reference: 1e-9,
    level: 'Normal velocity level (dB re 1 nm/s)',
  },
};

export const QUANTITIES = ['Amplitude', 'Real part', 'Level in dB'] as const;
export type Quantity = (typeof QUANTITIES)[number];

/** The share of samples below the top of a scale, so that no point source or sharp edge sets it. */
const QUANTILES = { pressure: 0.995, velocity: 0.97 };

const levelOf = (kind: FieldKind, amplitude: number) =>
  20 * Math.log10(amplitude / (Math.SQRT2 * KINDS[kind].reference));

export function valuesOf(field: Float32Array, kind: FieldKind, quantity: Quantity): Float32Array {
  return new Float32Array(field.length / 2).map((_, i) => {
    if (quantity === 'Real part') return field[2 * i];
    const amplitude = Math.sqrt(field[2 * i] ** 2 + field[2 * i + 1] ** 2);
    return quantity === 'Amplitude' ? amplitude : levelOf(kind, amplitude);
  });
}

export function scaleFor(arrays: Float32Array[], kind: FieldKind, quantity: Quantity): ColourScale {
  const { name, unit } = KINDS[kind];
  const map = kind === 'pressure' ? 'viridis' : 'plasma';
  // The real part is there to show wave fronts, and weak ones too.
  const share = quantity === 'Real part' ? 0.97 : QUANTILES[kind];
  const high = quantile(arrays, share);
  if (quantity === 'Level in dB') {
    return colourScale(map, levelDomain(arrays, 70, high), KINDS[kind].level, arrays);
  }
  const top = Number(Math.max(high, -quantile(arrays, 1 - share)).toPrecision(2)) || 1;
  return quantity === 'Amplitude'
    ? colourScale(map, [0, top], `${name}, amplitude (${unit})`, arrays)
    : colourScale('diverging', [-top, top], `${name}, real part (${unit})`, arrays);
}

/** A complex field, as one of its quantities on a scale. */
export interface Colours {
  field: Float32Array;
  kind: FieldKind;
  quantity: Quantity;
  values: Float32Array;
  scale: ColourScale;
}

/** The quantity that is drawn, and the phase. */
export function describeValue({ field, kind, quantity, values }: Colours, index: number): string {
  const [re, im] = field.subarray(2 * index, 2 * index + 2);
  if (Number.isNaN(re)) return 'not in the fluid';
  const { name, unit } = KINDS[kind];
  const value =
    quantity === 'Level in dB'
      ? `level ${level(values[index])}`
      : `${quantity.toLowerCase()} ${number(values[index], 4)} ${unit}`;
  return `${name}, ${value}, phase ${degrees(Math.round((Math.atan2(im, re) * 180) / Math.PI))}`;
}
