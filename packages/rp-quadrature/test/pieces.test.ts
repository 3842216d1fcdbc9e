import { bilinearQuad } from '@scatterwave/geometry-patches';
import { expect, it } from 'vitest';
import { Piece } from '../src/pieces.js';

it('keeps most pieces of a surface too large to keep, and forgets them for another surface', () => {
  // Its large array makes each of these take 1 MB once it has a series.
  const { coefficients } = bilinearQuad([0, 0, 0], [1, 0, 0], [1, 1, 0.1], [0, 1, 0]);
  const padded = new Float64Array(125_000);
  padded.set(coefficients);
  const surface = () =>
    Array.from({ length: 90 }, () => ({ degreeU: 1, degreeV: 1, coefficients: padded }));
  const pass = (patches) =>
    patches.map((patch) => {
      const piece = Piece.of(patch);
      piece.series();
      return piece;
    });
  const keptOf = (patches) => {
    const before = pass(patches);
    return pass(patches).filter((piece, i) => piece === before[i]).length;
  };
  expect(keptOf(surface())).toBe(64);
  const other = surface();
  pass(other);
  pass(other);
  expect(keptOf(other)).toBeGreaterThan(60);
});
