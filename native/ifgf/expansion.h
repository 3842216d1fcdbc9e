// Evaluates spherical-wave expansions at the nodes of a cone. The waves at a vector of nodes are
// found once, and serve every box and density.
#pragma once

#include "ifgf/harmonics.h"
#include "ifgf/sources.h"

namespace scatterwave::SW_ISA {

// Unit directions from a box's centre, and the box's side over the distance.
template <class T>
struct Nodes {
  Vec<T> x, y, z, s;
};

template <class T>
class SphericalWaves {
  using V = Vec<T>;

 public:
  // One box's moments for one density, and where the real parts of its values go.
  struct Column {
    const T* moments;
    T* values;
  };

  explicit SphericalWaves(const Scheme& scheme)
      : harmonics_(scheme), angular_(harmonics_.size(), broadcast(T(1))) {}

  // Stores the values from `at` on, and their imaginary parts `stride` further.
  void evaluate(int order, const Wave<T>& k, const Nodes<T>& nodes, Span<const Column> columns,
                int at, int stride) {
    harmonics_.fill(
        order, nodes.x, nodes.y, nodes.z, [](V n) { return n; }, angular_.data());
    const Complex<T> kSquare = Complex<T>{k.re, k.im} * Complex<T>{k.re, k.im};
    radial_[0] = {broadcast(T(1)), V{}};
    radial_[1] = {nodes.s + k.im, broadcast(-k.re)};
    for (int l = 2; l <= order; ++l) {
      const T factor = T(-1) / T((2 * l - 1) * (2 * l - 3));
      radial_[l] = radial_[l - 2] * Complex<T>{kSquare.re * factor, kSquare.im * factor};
      radial_[l].re += nodes.s * radial_[l - 1].re;
      radial_[l].im += nodes.s * radial_[l - 1].im;
    }
    size_t done = 0;
    for (; done + 4 <= columns.size; done += 4) sum<4>(order, &columns[done], at, stride);
    for (; done + 2 <= columns.size; done += 2) sum<2>(order, &columns[done], at, stride);
    for (; done < columns.size; ++done) sum<1>(order, &columns[done], at, stride);
  }

 private:
  template <int Width>
  void sum(int order, const Column* columns, int at, int stride) const {
    const V* angular = angular_.data();
    const T* moments[Width];
    for (int i = 0; i < Width; ++i) moments[i] = columns[i].moments;
    Complex<V> totals[Width] = {};
    for (size_t l = 0, term = 0; l <= size_t(order); ++l) {
      Complex<V> parts[Width] = {};
      for (; term < (l + 1) * (l + 1); ++term) {
#pragma GCC unroll 4
        for (int i = 0; i < Width; ++i) {
          parts[i].re += angular[term] * moments[i][2 * term];
          parts[i].im += angular[term] * moments[i][2 * term + 1];
        }
      }
#pragma GCC unroll 4
      for (int i = 0; i < Width; ++i) addProduct(totals[i], radial_[l], parts[i]);
    }
#pragma GCC unroll 4
    for (int i = 0; i < Width; ++i) {
      store(columns[i].values + at, totals[i].re);
      store(columns[i].values + at + stride, totals[i].im);
    }
  }

  const Harmonics<T> harmonics_;
  std::vector<V> angular_;
  Complex<V> radial_[kMaxOrder + 1];
};

}  // namespace scatterwave::SW_ISA
