// Spherical-wave expansions, as derived in packages/ifgf/src/waves/expansion.ts.
#pragma once

#include <cmath>

#include "ifgf/stages.h"

namespace scatterwave::SW_ISA {

// A value with its derivative in one direction.
template <class V>
struct Dual {
  V value, slope;

  SW_INLINE Dual operator+(Dual b) const { return {value + b.value, slope + b.slope}; }
  SW_INLINE Dual operator-(Dual b) const { return {value - b.value, slope - b.slope}; }
  SW_INLINE Dual operator*(Dual b) const {
    return {value * b.value, value * b.slope + slope * b.value};
  }
  SW_INLINE Dual operator*(LaneOf<V> b) const { return {value * b, slope * b}; }
};

// Real solid harmonics. Degree l takes places l² to l² + 2l: m = 0, then cosine and sine of each m.
template <class T>
class Harmonics {
 public:
  explicit Harmonics(const Scheme& scheme) {
    const int order = scheme.highestLeafOrder();
    for (int l = 0; l <= order; ++l) {
      for (int i = 0; i <= 2 * l; ++i) {
        const int m = (i + 1) / 2;
        const double norm = std::sqrt(l * l - m * m);
        if (m == l) {
          factors_.push_back({T(l < 2 ? 1 : std::sqrt(1 - 0.5 / l)), 0});
        } else {
          factors_.push_back(
              {T((2 * l - 1) / norm), T(std::sqrt((l - 1) * (l - 1) - m * m) / norm)});
        }
      }
    }
  }

  size_t size() const { return factors_.size(); }

  // Fills degrees 1 to `order`; out[0] must hold 1. N is a vector or a Dual, and `timesSquare`
  // multiplies one by |y|².
  template <class N, class TimesSquare>
  SW_INLINE void fill(int order, N x, N y, N z, TimesSquare timesSquare, N* __restrict out) const {
    out[1] = z;
    out[2] = x;
    out[3] = y;
    for (int l = 2; l <= order; ++l) {
      const Factors* factors = factors_.data() + l * l;
      const N *last = out + (l - 1) * (l - 1), *before = out + (l - 2) * (l - 2);
      N* next = out + l * l;
      for (int i = 0; i < 2 * l - 1; ++i) {
        next[i] = z * last[i] * factors[i].last - timesSquare(before[i] * factors[i].before);
      }
      const N cosine = last[2 * l - 3], sine = last[2 * l - 2];
      next[2 * l - 1] = (x * cosine - y * sine) * factors[2 * l].last;
      next[2 * l] = (x * sine + y * cosine) * factors[2 * l].last;
    }
  }

 private:
  struct Factors {
    T last, before;
  };
  std::vector<Factors> factors_;
};

// J_l(k² square) for l up to order + 1, at points of a box. The recurrence is stable downwards, and
// starts from the series at a degree so high that its terms hardly cancel.
template <class T>
void findInner(int order, Complex<T> kSquare, Vec<T> square, Complex<Vec<T>>* radial) {
  using V = Vec<T>;
  const Complex<V> z{kSquare.re * square, kSquare.im * square};
  const int top = std::max(order, int((std::abs(kSquare.re) + std::abs(kSquare.im)) / 10));
  Complex<V> pair[2] = {{broadcast(T(1)), V{}}, {broadcast(T(1)), V{}}};
  for (int n = (sizeof(T) == 4 ? 5 : 9) + order / 2; n > 0; --n) {
    for (int i = 0; i < 2; ++i) {
      const T factor = T(-1) / T(2 * n * (2 * (top + i) + 2 * n + 1));
      const Complex<V> step = z * pair[i];
      pair[i] = {step.re * factor + 1, step.im * factor};
    }
  }
  for (int l = top; l >= 0; --l) {
    if (l <= order) radial[l + 1] = pair[1];
    const Complex<V> step = z * pair[1];
    const T factor = T(1) / T((2 * l + 1) * (2 * l + 3));
    pair[1] = pair[0];
    pair[0] = {pair[0].re - step.re * factor, pair[0].im - step.im * factor};
  }
  radial[0] = pair[1];
}

// A re, im pair for each harmonic.
template <class T>
T* momentsOf(const Scheme& scheme, const Level& level, const Box& box, int density) {
  return static_cast<T*>(level.pool) +
         size_t(box.expansion) * scheme.densities * 2 * level.stride() +
         density * 2 * momentCount(level.order);
}

}  // namespace scatterwave::SW_ISA
