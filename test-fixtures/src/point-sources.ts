import {
  add,
  type Complex,
  complex,
  dot,
  multiply,
  type Point,
  phasor,
  pointAt,
  sample,
  scale,
  subtract,
  unit,
} from './complex.js';

/**
 * The field Σ s_j exp(ikr_j) / r_j. With its sources inside a body it is an exact outgoing field
 * for any shape. Positions and arguments are x, y, z triples; strengths (default 1) and results are
 * re, im pairs, three to a point for the gradient.
 */
export function pointSourceField(options: {
  positions: ArrayLike<number>;
  strengths?: ArrayLike<number>;
  wavenumber: number;
}) {
  const { positions, strengths, wavenumber: k } = options;
  const sum = (term: (source: Point) => Complex) => {
    let total = complex(0);
    for (let j = 0; 3 * j < positions.length; j++) {
      const strength = strengths ? complex(strengths[2 * j], strengths[2 * j + 1]) : complex(1);
      total = add(total, multiply(strength, term(pointAt(positions, j))));
    }
    return total;
  };
  const derivative = (point: Point, along: Point) =>
    sum((source) => {
      const offset = subtract(point, source);
      const r = Math.hypot(...offset);
      return scale(multiply(phasor(k * r), complex(-1, k * r)), dot(offset, along) / r ** 3);
    });
  const axes = [1, 0, 0, 0, 1, 0, 0, 0, 1];

  return {
    value: (points: ArrayLike<number>) =>
      sample(points, (point) =>
        sum((source) => {
          const r = Math.hypot(...subtract(point, source));
          return scale(phasor(k * r), 1 / r);
        }),
      ),
    gradient(points: ArrayLike<number>) {
      const values = new Float64Array(2 * points.length);
      for (let i = 0; 3 * i < points.length; i++) {
        values.set(
          sample(axes, (axis) => derivative(pointAt(points, i), axis)),
          6 * i,
        );
      }
      return values;
    },
    normalDerivative: (points: ArrayLike<number>, normals: ArrayLike<number>) =>
      sample(points, (point, i) => derivative(point, pointAt(normals, i))),
    farField: (directions: ArrayLike<number>) =>
      sample(directions, (direction) => sum((source) => phasor(-k * dot(unit(direction), source)))),
  };
}
