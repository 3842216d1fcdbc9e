#include "ifgf/polynomial.h"

#include <utility>

namespace scatterwave::SW_ISA {
namespace {

constexpr int rank(int power) { return power * (power + 6); }

// How many powers of a go with b^j in a slab.
constexpr int rowLength(int degree, int j) {
  int length = 0;
  while (rank(length) + rank(j) < rank(degree + 1)) ++length;
  return length;
}

// A complex value at each of Count vectors of points. Their chains of steps are independent, and
// they share the load of each coefficient.
template <class T, int Count>
struct Values {
  Vec<T> re[Count], im[Count];

  SW_INLINE static Values constant(const T* coefficient, int stride) {
    Values value;
    for (int i = 0; i < Count; ++i) {
      value.re[i] = broadcast(coefficient[0]);
      value.im[i] = broadcast(coefficient[stride]);
    }
    return value;
  }

  // One step of Horner's rule.
  SW_INLINE void step(const Vec<T>* x, const Values& next) {
    for (int i = 0; i < Count; ++i) {
      re[i] = re[i] * x[i] + next.re[i];
      im[i] = im[i] * x[i] + next.im[i];
    }
  }
};

// Walks through the coefficients of a cone. Slabs are unrolled whole, so that their rows run side
// by side and each term is one instruction.
template <class T, int Count>
struct Horner {
  using Value = Values<T, Count>;
  const T* next;
  int stride;
  Vec<T> a[Count], b[Count];

  template <int Length>
  SW_INLINE Value row() {
    Value value = Value::constant(next, stride);
#pragma GCC unroll 16
    for (int i = 1; i < Length; ++i) value.step(a, Value::constant(next + i, stride));
    next += Length;
    return value;
  }

  template <int Degree, int... Rows>
  SW_INLINE Value slab(std::integer_sequence<int, Rows...>) {
    Value value = row<rowLength(Degree, Degree)>();
    (value.step(b, row<rowLength(Degree, Degree - 1 - Rows)>()), ...);
    return value;
  }

  template <int... Degrees>
  SW_INLINE Value anySlab(int degree, std::integer_sequence<int, Degrees...>) {
    Value value{};
    (void)((degree == Degrees &&
            (value = slab<Degrees>(std::make_integer_sequence<int, Degrees>{}), true)) ||
           ...);
    return value;
  }
};

// The polynomial at Count vectors of points, from `at` on.
template <int Count, class T>
SW_INLINE void evaluateAt(const Level& level, const T* coefficients, const ConePoints<T>& points,
                          int at) {
  Horner<T, Count> horner{coefficients, level.stride(), {}, {}};
  for (int i = 0; i < Count; ++i) {
    horner.a[i] = load(points.a + at + i * kLanes<T>);
    horner.b[i] = load(points.b + at + i * kLanes<T>);
  }
  Values<T, Count> value{};
  for (int m = int(level.shape.size) - 1; m >= 0; --m) {
    const Values<T, Count> slab =
        horner.anySlab(level.shape[m], std::make_integer_sequence<int, kMaxSlabDegree + 1>{});
    Vec<T> factors[Count];
    for (int i = 0; i < Count; ++i) {
      factors[i] = load(points.radial + at + i * kLanes<T>) - T(m == 0 ? level.pivot : 0.5);
    }
    value.step(factors, slab);
  }
  for (int i = 0; i < Count; ++i) {
    store(points.results + at + i * kLanes<T>, value.re[i]);
    store(points.results + points.capacity + at + i * kLanes<T>, value.im[i]);
  }
}

struct RowLengths {
  int of[kMaxSlabDegree + 1][kMaxSlabDegree + 1] = {};

  constexpr RowLengths() {
    for (int degree = 0; degree <= kMaxSlabDegree; ++degree) {
      for (int j = 0; j <= degree; ++j) of[degree][j] = rowLength(degree, j);
    }
  }
};

}  // namespace

template <class T>
void evaluateValues(const Level& level, Span<const ConeRun<T>> runs, int density,
                    const ConePoints<T>& points) {
  // Copies, which the stores of results cannot be suspected of changing.
  const Level cones = level;
  const ConePoints<T> to = points;
  for (const ConeRun<T> run : runs) {
    const T* coefficients = run.coefficients + 2 * density * cones.stride();
    int at = run.first;
    for (; at + kLanes<T> < run.end; at += 2 * kLanes<T>)
      evaluateAt<2>(cones, coefficients, to, at);
    if (at < run.end) evaluateAt<1>(cones, coefficients, to, at);
  }
}

template <class T>
void evaluateSlopes(const Level& level, Span<const ConeRun<T>> runs, int density,
                    const ConePoints<T>& points) {
  using V = Vec<T>;
  static constexpr RowLengths rowLengths;
  const int stride = level.stride();
  // One step of Horner's rule, on real and imaginary parts.
  const auto step = [](Complex<V>& value, V x, auto next) {
    value = {value.re * x + next.re, value.im * x + next.im};
  };
  for (const ConeRun<T>& run : runs) {
    for (int at = run.first; at < run.end; at += kLanes<T>) {
      const V radial = load(points.radial + at), a = load(points.a + at), b = load(points.b + at);
      const T* next = run.coefficients + 2 * density * stride;
      Complex<V> value{}, byRadial{}, byA{}, byB{};
      for (int m = int(level.shape.size) - 1; m >= 0; --m) {
        Complex<V> slab{}, slabByA{}, slabByB{};
        for (int j = level.shape[m]; j >= 0; --j) {
          Complex<V> row{}, rowByA{};
          for (int i = rowLengths.of[level.shape[m]][j]; i > 0; --i, ++next) {
            step(rowByA, a, row);
            step(row, a, Complex<T>{next[0], next[stride]});
          }
          step(slabByB, b, slab);
          step(slabByA, b, rowByA);
          step(slab, b, row);
        }
        const V factor = radial - T(m == 0 ? level.pivot : 0.5);
        step(byRadial, factor, value);
        step(byA, factor, slabByA);
        step(byB, factor, slabByB);
        step(value, factor, slab);
      }
      T* result = points.results + at;
      for (const Complex<V>& part : {value, byRadial, byA, byB}) {
        store(result, part.re);
        store(result + points.capacity, part.im);
        result += 2 * points.capacity;
      }
    }
  }
}

template void evaluateValues(const Level&, Span<const ConeRun<float>>, int,
                             const ConePoints<float>&);
template void evaluateValues(const Level&, Span<const ConeRun<double>>, int,
                             const ConePoints<double>&);
template void evaluateSlopes(const Level&, Span<const ConeRun<float>>, int,
                             const ConePoints<float>&);
template void evaluateSlopes(const Level&, Span<const ConeRun<double>>, int,
                             const ConePoints<double>&);

}  // namespace scatterwave::SW_ISA
