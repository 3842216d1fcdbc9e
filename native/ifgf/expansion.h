// Evaluates spherical-wave expansions at the nodes of a column of cones. The waves at a vector of
// nodes serve every box and density, and a box's sums over the angular waves serve every shell.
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
  static constexpr int kMaxShells = 8;

  // One box's moments for one density, a bit for each shell that it needs, and where the real parts
  // of the values in the first of those go.
  struct Request {
    const T* moments;
    unsigned shells;
    T* values;
  };

  explicit SphericalWaves(const Scheme& scheme)
      : densities_(scheme.densities),
        harmonics_(scheme),
        angular_(harmonics_.size(), broadcast(T(1))) {}

  void setDirections(int order, const Nodes<T>& nodes) {
    order_ = order;
    harmonics_.fill(
        order, nodes.x, nodes.y, nodes.z, [](V n) { return n; }, angular_.data());
  }

  void setShell(int shell, const Wave<T>& k, V s) {
    Complex<V>* radial = radial_[shell];
    const Complex<T> kSquare = Complex<T>{k.re, k.im} * Complex<T>{k.re, k.im};
    radial[0] = {broadcast(T(1)), V{}};
    radial[1] = {s + k.im, broadcast(-k.re)};
    for (int l = 2; l <= order_; ++l) {
      const T factor = T(-1) / T((2 * l - 1) * (2 * l - 3));
      radial[l] = radial[l - 2] * Complex<T>{kSquare.re * factor, kSquare.im * factor};
      radial[l].re += s * radial[l - 1].re;
      radial[l].im += s * radial[l - 1].im;
    }
  }

  // Stores the values from `at` on, laid out as a pool's coefficients with this stride.
  void evaluate(Span<const Request> requests, int at, int stride) {
    size_t done = 0;
    for (; done + 4 <= requests.size; done += 4) sum<4>(&requests[done], at, stride);
    for (; done + 2 <= requests.size; done += 2) sum<2>(&requests[done], at, stride);
    for (; done < requests.size; ++done) sum<1>(&requests[done], at, stride);
  }

 private:
  template <int Width>
  void sum(const Request* requests, int at, int stride) {
    const V* angular = angular_.data();
    const size_t order = order_;
    const T* moments[Width];
    for (int i = 0; i < Width; ++i) moments[i] = requests[i].moments;
    for (size_t l = 0, term = 0; l <= order; ++l) {
      Complex<V> parts[Width] = {};
      for (; term < (l + 1) * (l + 1); ++term) {
#pragma GCC unroll 4
        for (int i = 0; i < Width; ++i) {
          parts[i].re += angular[term] * moments[i][2 * term];
          parts[i].im += angular[term] * moments[i][2 * term + 1];
        }
      }
#pragma GCC unroll 4
      for (int i = 0; i < Width; ++i) {
        degrees_[l][i].re = parts[i].re;
        degrees_[l][i].im = parts[i].im;
      }
    }
    T* values[Width];
    unsigned wanted = 0;
    for (int i = 0; i < Width; ++i) {
      values[i] = requests[i].values + at;
      wanted |= requests[i].shells;
    }
    for (; wanted; wanted &= wanted - 1) {
      const int shell = __builtin_ctz(wanted);
      Complex<V> totals[Width] = {};
      for (size_t l = 0; l <= order; ++l) {
#pragma GCC unroll 4
        for (int i = 0; i < Width; ++i) addProduct(totals[i], radial_[shell][l], degrees_[l][i]);
      }
#pragma GCC unroll 4
      for (int i = 0; i < Width; ++i) {
        if (!(requests[i].shells >> shell & 1)) continue;
        store(values[i], totals[i].re);
        store(values[i] + stride, totals[i].im);
        values[i] += densities_ * 2 * stride;
      }
    }
  }

  const int densities_;
  const Harmonics<T> harmonics_;
  std::vector<V> angular_;
  int order_ = 0;
  Complex<V> radial_[kMaxShells][kMaxOrder + 1];
  // Each degree's sum over the angular waves, for the requests in hand.
  Complex<V> degrees_[kMaxOrder + 1][4];
};

}  // namespace scatterwave::SW_ISA
