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

template <int Length, class T>
SW_INLINE Vec<T> row(const T*& coefficients, Vec<T> a) {
  Vec<T> value = broadcast(coefficients[0]);
#pragma GCC unroll 16
  for (int i = 1; i < Length; ++i) value = value * a + coefficients[i];
  coefficients += Length;
  return value;
}

// Unrolled whole, so that the rows run side by side and each term is one instruction.
template <int Degree, class T, int... Rows>
SW_INLINE Vec<T> slab(const T*& coefficients, Vec<T> a, Vec<T> b,
                      std::integer_sequence<int, Rows...>) {
  Vec<T> value = row<rowLength(Degree, Degree)>(coefficients, a);
  ((value = value * b + row<rowLength(Degree, Degree - 1 - Rows)>(coefficients, a)), ...);
  (void)b;
  return value;
}

template <class T, int... Degrees>
SW_INLINE Complex<Vec<T>> anySlab(int degree, const T*& re, const T*& im, Vec<T> a, Vec<T> b,
                                  std::integer_sequence<int, Degrees...>) {
  Complex<Vec<T>> value{};
  (void)((degree == Degrees &&
          (value = {slab<Degrees>(re, a, b, std::make_integer_sequence<int, Degrees>{}),
                    slab<Degrees>(im, a, b, std::make_integer_sequence<int, Degrees>{})},
           true)) ||
         ...);
  return value;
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
  using V = Vec<T>;
  const ConePoints<T> to = points;
  const Span<const int32_t> shape = level.shape;
  const int stride = level.stride();
  const T pivot = T(level.pivot);
  for (const ConeRun<T> run : runs) {
    for (int at = run.first; at < run.end; at += kLanes<T>) {
      const V radial = load(to.radial + at), a = load(to.a + at), b = load(to.b + at);
      const T* re = run.coefficients + 2 * density * stride;
      const T* im = re + stride;
      Complex<V> value{};
      for (int m = int(shape.size) - 1; m >= 0; --m) {
        const V factor = radial - (m == 0 ? pivot : T(0.5));
        const Complex<V> term =
            anySlab(shape[m], re, im, a, b, std::make_integer_sequence<int, kMaxSlabDegree + 1>{});
        value = {value.re * factor + term.re, value.im * factor + term.im};
      }
      store(to.results + at, value.re);
      store(to.results + to.capacity + at, value.im);
    }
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
