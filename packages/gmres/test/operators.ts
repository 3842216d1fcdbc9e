import { randomComplex, relativeError } from '@scatterwave/test-fixtures';

export function dense(size, entry) {
  const rows = Array.from({ length: size }, (_, i) =>
    Array.from({ length: size }, (_, j) => entry(i, j)),
  );
  return {
    size,
    calls: 0,
    apply(x) {
      this.calls++;
      const y = new Float64Array(2 * size);
      for (let i = 0; i < size; i++) {
        for (let j = 0; j < size; j++) {
          const [re, im] = rows[i][j];
          y[2 * i] += re * x[2 * j] - im * x[2 * j + 1];
          y[2 * i + 1] += re * x[2 * j + 1] + im * x[2 * j];
        }
      }
      return y;
    },
  };
}

/** A non-normal matrix with its spectrum in a disc around 1 + i. */
export function shiftedRandom(size, seed, spread = 0.8) {
  const values = randomComplex(size * size, seed).map((v) => (spread * v) / Math.sqrt(size));
  return dense(size, (i, j) =>
    [0, 1].map((part) => values[2 * (i * size + j) + part] + +(i === j)),
  );
}

export const diagonal = (size, entry) => ({
  size,
  apply: (x) => x.map((v, i) => v * entry(i >> 1)),
});
export const trueResidual = (operator, x, b) => relativeError(operator.apply(x), b);
export const firstUnitVector = (size) => new Float64Array(2 * size).fill(1, 0, 1);
