// Elementary functions on vectors. The polynomials interpolate at Chebyshev nodes of the reduced
// range, and have the fewest terms that reach the precision of their type.
#pragma once

#include <cmath>

#include "simd/vector.h"

namespace scatterwave::SW_ISA {

constexpr double kPi = 3.14159265358979323846;

template <class V, int Terms>
SW_INLINE V horner(V x, const double (&coefficients)[Terms]) {
  using T = LaneOf<V>;
  V value = broadcast(T(coefficients[Terms - 1]));
#pragma GCC unroll 16
  for (int i = Terms - 2; i >= 0; --i) value = value * x + T(coefficients[i]);
  return value;
}

// Adding this rounds to an integer, and leaves that integer in the low bits of the sum.
template <class T>
constexpr T kRounder = sizeof(T) == 4 ? 0x1.8p23 : 0x1.8p52;

// 1 / sqrt(x) for normal, positive x, to a few units in the last place.
template <class V>
SW_INLINE V inverseSqrt(V x) {
  using T = LaneOf<V>;
#if defined(__AVX512F__)
  if constexpr (sizeof(T) == 4) {
    const V guess = _mm512_maskz_rsqrt14_ps(0xffff, x);
    return guess + (guess * T(0.5)) * (1 - x * guess * guess);
  } else {
    const V guess = _mm512_maskz_rsqrt14_pd(0xff, x);
    const V defect = 1 - x * guess * guess;
    return guess + guess * defect * horner(defect, {0.5, 0.375, 0.3125});
  }
#else
#if defined(__AVX2__)
  if constexpr (sizeof(T) == 4) {
    const V guess = _mm256_rsqrt_ps(x);
    return guess + (guess * T(0.5)) * (1 - x * guess * guess);
  }
#endif
  V root{};
  for (int lane = 0; lane < kLanes<T>; ++lane) root[lane] = std::sqrt(x[lane]);
  return 1 / root;
#endif
}

// cos(πx) and sin(πx) / x in x², for |x| up to 1/2.
template <class T>
struct HalfTurn {
  static constexpr double kCosine[] = {0.9999999530275123, -4.934792802489459, 4.058410790762598,
                                       -1.331872972787485, 0.21968242357537815};
  static constexpr double kSine[] = {3.1415926400772034, -5.167710076668315, 2.550077386528912,
                                     -0.5982904112834275, 0.07765591227601387};
};

template <>
struct HalfTurn<double> {
  static constexpr double kCosine[] = {1.0,
                                       -4.934802200544676,
                                       4.058712126416497,
                                       -1.335262768843447,
                                       0.23533063012953284,
                                       -0.025806888737002202,
                                       0.0019295562724817132,
                                       -0.00010456655338748738,
                                       4.149564353942586e-06};
  static constexpr double kSine[] = {
      3.1415926535897927,  -5.1677127800497855,    2.5501640398618677,    -0.599264528825224,
      0.08214587881631043, -0.0073703643265304155, 0.0004659870158043378, -2.113362735205297e-05};
};

// Takes whole half turns off an angle. An odd number of them flips the sign of the amplitude.
template <class V>
SW_INLINE void reduce(V& amplitude, V& halfTurns) {
  using T = LaneOf<V>;
  using Bits = Vec<std::conditional_t<sizeof(T) == 4, uint32_t, uint64_t>>;
  const V rounded = halfTurns + kRounder<T>;
  halfTurns -= rounded - kRounder<T>;
  amplitude = V(Bits(amplitude) ^ (Bits(rounded) << (8 * sizeof(T) - 1)));
}

// amplitude exp(iπ halfTurns), for |halfTurns| below 2^22 (float) or 2^51 (double).
template <class V>
SW_INLINE Complex<V> polar(V amplitude, V halfTurns) {
  using Series = HalfTurn<LaneOf<V>>;
  reduce(amplitude, halfTurns);
  const V square = halfTurns * halfTurns;
  return {amplitude * horner(square, Series::kCosine),
          amplitude * halfTurns * horner(square, Series::kSine)};
}

// The same for several vectors, step by step. The arguments are spoilt.
template <class V, int Count>
SW_INLINE void polar(V (&amplitudes)[Count], V (&halfTurns)[Count], Complex<V> (&values)[Count]) {
  using T = LaneOf<V>;
  using Series = HalfTurn<T>;
  constexpr int cosines = std::extent_v<decltype(Series::kCosine)>;
  constexpr int sines = std::extent_v<decltype(Series::kSine)>;
  V squares[Count];
  sideBySide<Count>([&](int i) SW_INLINED {
    reduce(amplitudes[i], halfTurns[i]);
    halfTurns[i] = inTurn(halfTurns[i]);
  });
  sideBySide<Count>([&](int i) SW_INLINED {
    squares[i] = inTurn(halfTurns[i] * halfTurns[i]);
    values[i] = {broadcast(T(Series::kCosine[cosines - 1])),
                 broadcast(T(Series::kSine[sines - 1]))};
  });
#pragma GCC unroll 16
  for (int power = cosines - 2; power >= 0; --power) {
    sideBySide<Count>([&](int i) SW_INLINED {
      values[i].re = inTurn(values[i].re * squares[i] + T(Series::kCosine[power]));
      if (power < sines - 1)
        values[i].im = inTurn(values[i].im * squares[i] + T(Series::kSine[power]));
    });
  }
  sideBySide<Count>([&](int i) SW_INLINED {
    values[i] = {amplitudes[i] * values[i].re, amplitudes[i] * halfTurns[i] * values[i].im};
  });
}

// 2^x. Exponents past the range of the type are clamped.
template <class V>
SW_INLINE V exp2(V exponent) {
  using T = LaneOf<V>;
  using Bits = Vec<std::conditional_t<sizeof(T) == 4, uint32_t, uint64_t>>;
  constexpr bool single = sizeof(T) == 4;
  const V limit = broadcast(T(single ? 125 : 1021));
  const V clamped = max(min(exponent, limit), -limit);
  const V rounded = clamped + kRounder<T>;
  const V x = clamped - (rounded - kRounder<T>);
  const V fraction =
      single ? horner(x, {1.0000000754548972, 0.6931471880262288, 0.2402210748530834,
                          0.05550357114219078, 0.009676031918322054, 0.0013390863364671234})
             : horner(x, {1.0, 0.6931471805599453, 0.24022650695910158, 0.055504108664821625,
                          0.009618129107587256, 0.001333355814640647, 0.00015403530463724353,
                          1.5252733841556773e-05, 1.3215432535912375e-06, 1.0178057087733941e-07,
                          7.074194297288521e-09, 4.4558179083360645e-10});
  return V(Bits(fraction) + (Bits(rounded) << (single ? 23 : 52)));
}

}  // namespace scatterwave::SW_ISA
