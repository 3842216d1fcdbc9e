// Points and a few more functions on vectors, for the quadrature.
#pragma once

#include "simd/functions.h"

namespace scatterwave::SW_ISA::quadrature {

// Keeps squared lengths, in units of a cell, positive and their inverse within range.
template <class T>
constexpr T kTiny = sizeof(T) == 4 ? 1e-32 : 1e-100;

template <class V>
struct Point {
  V x, y, z;
};

template <class A, class B>
SW_INLINE Point<A> operator+(const Point<A>& a, const Point<B>& b) {
  return {a.x + b.x, a.y + b.y, a.z + b.z};
}

template <class A, class B>
SW_INLINE Point<A> operator-(const Point<A>& a, const Point<B>& b) {
  return {a.x - b.x, a.y - b.y, a.z - b.z};
}

template <class V>
SW_INLINE Point<V> operator*(const Point<V>& a, V factor) {
  return {a.x * factor, a.y * factor, a.z * factor};
}

template <class V>
SW_INLINE V dot(const Point<V>& a, const Point<V>& b) {
  return a.x * b.x + a.y * b.y + a.z * b.z;
}

template <class V>
SW_INLINE Point<V> cross(const Point<V>& a, const Point<V>& b) {
  return {a.y * b.z - a.z * b.y, a.z * b.x - a.x * b.z, a.x * b.y - a.y * b.x};
}

template <class V, class Mask>
SW_INLINE Point<V> choose(Mask mask, const Point<V>& a, const Point<V>& b) {
  return {mask ? a.x : b.x, mask ? a.y : b.y, mask ? a.z : b.z};
}

template <class T>
SW_INLINE Point<Vec<T>> spread(const Point<T>& a) {
  return {broadcast(a.x), broadcast(a.y), broadcast(a.z)};
}

// Within the square root of kTiny of the true value.
template <class V>
SW_INLINE V squareRoot(V x) {
  return x * inverseSqrt(x + kTiny<LaneOf<V>>);
}

template <class V>
SW_INLINE V clamp(V x, LaneOf<V> low, LaneOf<V> high) {
  return min(max(x, broadcast(low)), broadcast(high));
}

// The natural logarithm of normal, positive x.
template <class V>
SW_INLINE V logarithm(V x) {
  using T = LaneOf<V>;
  using Bits = Vec<std::conditional_t<sizeof(T) == 4, uint32_t, uint64_t>>;
  constexpr int shift = sizeof(T) == 4 ? 23 : 52;
  const Bits one = Bits(broadcast(T(1)));
  // x = 2^exponent m, with m between √½ and √2.
  const Bits biased = (Bits(x) + one - Bits(broadcast(T(0.7071067811865476)))) >> shift;
  const V m = V(Bits(x) + one - (biased << shift));
  const V exponent =
      V(Bits(broadcast(kRounder<T>)) + biased) - (kRounder<T> + T(sizeof(T) == 4 ? 127 : 1023));
  const V z = (m - 1) / (m + 1);
  const V series = sizeof(T) == 4
                       ? horner(z * z, {2.0, 2.0 / 3, 2.0 / 5, 2.0 / 7})
                       : horner(z * z, {2.0, 2.0 / 3, 2.0 / 5, 2.0 / 7, 2.0 / 9, 2.0 / 11, 2.0 / 13,
                                        2.0 / 15, 2.0 / 17, 2.0 / 19});
  return exponent * T(0.6931471805599453) + z * series;
}

template <class V>
SW_INLINE V exponential(V x) {
  return exp2(x * LaneOf<V>(1.4426950408889634));
}

template <class V>
SW_INLINE V inverseSinh(V x) {
  const V magnitude = logarithm(abs(x) + squareRoot(x * x + 1));
  return x < 0 ? -magnitude : magnitude;
}

template <class V>
SW_INLINE LaneOf<V> largest(V x) {
  constexpr int lanes = kLanes<LaneOf<V>>;
  BitsOf<V> index{};
  for (int lane = 0; lane < lanes; ++lane) index[lane] = lane;
#pragma GCC unroll 4
  for (int step = lanes / 2; step > 0; step /= 2) {
#if defined(__clang__)
    for (int lane = 0; lane < step; ++lane) x[lane] = std::fmax(x[lane], x[index[lane] + step]);
#else
    x = max(x, __builtin_shuffle(x, index ^ step));
#endif
  }
  return x[0];
}

}  // namespace scatterwave::SW_ISA::quadrature
