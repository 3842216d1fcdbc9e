export interface Complex {
  re: number;
  im: number;
}

export type Point = readonly [number, number, number];

export const complex = (re: number, im = 0): Complex => ({ re, im });
export const add = (a: Complex, b: Complex) => complex(a.re + b.re, a.im + b.im);
export const scale = (a: Complex, factor: number) => complex(a.re * factor, a.im * factor);
export const multiply = (a: Complex, b: Complex) =>
  complex(a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re);
export const magnitude = (a: Complex) => Math.hypot(a.re, a.im);

/** exp(i phase) */
export const phasor = (phase: number) => complex(Math.cos(phase), Math.sin(phase));

export function divide(a: Complex, b: Complex): Complex {
  const size = magnitude(b);
  return scale(multiply(a, complex(b.re / size, -b.im / size)), 1 / size);
}

export const dot = (a: Point, b: Point) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
export const subtract = (a: Point, b: Point): Point => [a[0] - b[0], a[1] - b[1], a[2] - b[2]];

export function unit(a: Point): Point {
  const length = Math.hypot(...a);
  return [a[0] / length, a[1] / length, a[2] / length];
}

export const pointAt = (points: ArrayLike<number>, i: number): Point => [
  points[3 * i],
  points[3 * i + 1],
  points[3 * i + 2],
];

/** Evaluates a field at each x, y, z triple, giving re, im pairs. */
export function sample(
  points: ArrayLike<number>,
  field: (point: Point, index: number) => Complex,
): Float64Array {
  const values = new Float64Array((2 * points.length) / 3);
  for (let i = 0; 3 * i < points.length; i++) {
    const { re, im } = field(pointAt(points, i), i);
    values[2 * i] = re;
    values[2 * i + 1] = im;
  }
  return values;
}
