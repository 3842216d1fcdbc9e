import { interpolateViridis } from 'd3-scale-chromatic';
import { encodePng } from './png.js';

const COLOURS = 255;
const BODY_COLOUR = [224, 224, 224];
/** The share of samples below the top of the scale, so that a point source does not set it. */
const QUANTILE = 0.995;
const SCALE_SAMPLES = 100_003;

function topOfScale(magnitudes: Float32Array): number {
  const count = Math.min(SCALE_SAMPLES, magnitudes.length);
  const sample = new Float32Array(count)
    .map((_, i) => magnitudes[Math.floor((i * magnitudes.length) / count)])
    .filter(Number.isFinite)
    .sort();
  const top = sample[Math.ceil(QUANTILE * (sample.length - 1))];
  return top > 0 ? Number(top.toPrecision(2)) : 1;
}

/**
 * A PNG of |field| with one pixel for each sample, the first axis to the right and the second
 * upwards. Viridis spans `range`, and NaN (inside a body) is grey.
 */
export function planePicture(field: Float64Array, [width, height]: readonly [number, number]) {
  const magnitudes = new Float32Array(width * height);
  for (let i = 0; i < magnitudes.length; i++) {
    magnitudes[i] = Math.sqrt(field[2 * i] ** 2 + field[2 * i + 1] ** 2);
  }
  const top = topOfScale(magnitudes);
  const data = new Uint8Array(magnitudes.length);
  for (let row = 0; row < height; row++) {
    for (let column = 0; column < width; column++) {
      const share = Math.min(1, magnitudes[(height - 1 - row) * width + column] / top);
      data[row * width + column] = Number.isNaN(share)
        ? COLOURS
        : Math.round(share * (COLOURS - 1));
    }
  }
  const palette = Array.from({ length: COLOURS }, (_, i) => [
    ...Buffer.from(interpolateViridis(i / (COLOURS - 1)).slice(1), 'hex'),
  ]);
  const description = `Total pressure amplitude, viridis from 0 to ${top} Pa`;
  const image = { width, height, data, palette: [...palette, BODY_COLOUR], description };
  return { png: encodePng(image), range: [0, top] as [number, number] };
}
