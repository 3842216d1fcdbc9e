// Sources made ready for a kernel, and the part of the kernel that every stage shares.
#pragma once

#include <algorithm>

#include "ifgf/stages.h"
#include "simd/functions.h"
#include "simd/lanes.h"

namespace scatterwave::SW_ISA {

// A wavenumber, in some unit of length.
template <class T>
struct Wave {
  T re, im, halfTurns, octaves;
  bool damped;

  Wave(const Scheme& scheme, double unit)
      : re(T(scheme.wavenumberRe * unit)),
        im(T(scheme.wavenumberIm * unit)),
        halfTurns(T(scheme.wavenumberRe * unit / kPi)),
        octaves(T(-scheme.wavenumberIm * unit / std::log(2.0))),
        damped(im != 0) {}

  // amplitude exp(-Im k distance).
  SW_INLINE Vec<T> damp(Vec<T> amplitude, Vec<T> distance) const {
    if (__builtin_expect(!damped, 1)) return amplitude;
    const Vec<T> exponent = distance * octaves;
    return exponent < T(sizeof(T) == 4 ? -125 : -1021) ? Vec<T>{} : amplitude * exp2(exponent);
  }

  // amplitude exp(ik distance).
  SW_INLINE Complex<Vec<T>> over(Vec<T> distance, Vec<T> amplitude) const {
    return polar(damp(amplitude, distance), distance * halfTurns);
  }
};

// Some sources, relative to an origin and in a unit of length, with one column for each quantity.
template <class T>
struct SourceBlock {
  // Not a power of two, so that the columns fall in different sets of the cache.
  static constexpr int kCapacity = 416;
  using Column = T[kCapacity + kPadding];
  struct Strengths {
    Column chargeRe, chargeIm, dipoleRe, dipoleIm;
    // -ik times the dipole.
    Column waveRe, waveIm;
  };

  alignas(kVectorBytes) Column position[3];
  Column normal[3];
  // |y|² and n·y.
  Column square, height;
  Strengths strengths[kMaxDensities];
  int size;

  // Takes as many of the sources as fit, and says how many.
  int append(const Scheme& scheme, int first, int count, const double* origin, double unit) {
    count = std::min(count, kCapacity - size);
    const Wave<T> k(scheme, unit);
    const double scale = 1 / unit;
    for (int done = 0; done < count; done += kLanes<T>) {
      const int at = size + done;
      const auto column = [&](const double* table, int index, double from, double factor) {
        return loadRelative<T>(table + index * scheme.sourceStride + first + done, from, factor);
      };
      Vec<T> squares{}, heights{};
      for (int axis = 0; axis < 3; ++axis) {
        const Vec<T> y = column(scheme.sources, axis, origin[axis], scale);
        store(position[axis] + at, y);
        squares += y * y;
        if (!scheme.dipoles) continue;
        const Vec<T> n = column(scheme.sources, 3 + axis, 0, 1);
        store(normal[axis] + at, n);
        heights += n * y;
      }
      store(square + at, squares);
      store(height + at, heights);
      for (int density = 0; density < scheme.densities; ++density) {
        Strengths& to = strengths[density];
        const int index = density * (scheme.dipoles ? 4 : 2);
        store(to.chargeRe + at, column(scheme.strengths, index, 0, 1));
        store(to.chargeIm + at, column(scheme.strengths, index + 1, 0, 1));
        if (!scheme.dipoles) continue;
        const Vec<T> re = column(scheme.strengths, index + 2, 0, scale);
        const Vec<T> im = column(scheme.strengths, index + 3, 0, scale);
        store(to.dipoleRe + at, re);
        store(to.dipoleIm + at, im);
        store(to.waveRe + at, k.im * re + k.re * im);
        store(to.waveIm + at, k.im * im - k.re * re);
      }
    }
    size += count;
    return count;
  }
};

// For each of Width densities: total += green (charge + dipole cosine (inverseDistance - ik)).
template <bool Dipoles, int Width, class T, class Strengths>
SW_INLINE void addSource(Complex<Vec<T>>* totals, const Strengths* strengths, size_t j,
                         const Wave<T>& k, Complex<Vec<T>> green, Vec<T> cosine,
                         Vec<T> inverseDistance) {
  using V = Vec<T>;
  if constexpr (Dipoles && Width == 1) {
    const Strengths& s = *strengths;
    addProduct(
        *totals, green,
        Complex<V>{(s.dipoleRe[j] * inverseDistance + s.waveRe[j]) * cosine + s.chargeRe[j],
                   (s.dipoleIm[j] * inverseDistance + s.waveIm[j]) * cosine + s.chargeIm[j]});
  } else {
    const Complex<V> slope = green * Complex<V>{cosine * (inverseDistance + k.im), cosine * -k.re};
#pragma GCC unroll 8
    for (int density = 0; density < Width; ++density) {
      const Strengths& s = strengths[density];
      addProduct(totals[density], green, Complex<T>{s.chargeRe[j], s.chargeIm[j]});
      if (Dipoles) addProduct(totals[density], slope, Complex<T>{s.dipoleRe[j], s.dipoleIm[j]});
    }
  }
}

// Calls body(dipoles, width, first density) on groups that make up the densities. The first two
// are compile-time constants.
template <class Body>
void forDensityGroups(const Scheme& scheme, const Body& body) {
  const auto groups = [&](auto dipoles) {
    int first = 0;
    const auto take = [&](auto width) {
      for (; first + width <= scheme.densities; first += width) body(dipoles, width, first);
    };
    take(std::integral_constant<int, 8>{});
    take(std::integral_constant<int, 3>{});
    take(std::integral_constant<int, 1>{});
  };
  scheme.dipoles ? groups(std::true_type{}) : groups(std::false_type{});
}

}  // namespace scatterwave::SW_ISA
