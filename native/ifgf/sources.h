// Sources made ready for a kernel, and the part of the kernel that every stage shares.
#pragma once

#include <algorithm>
#include <array>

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
        halfTurns(T(scheme.wavenumberRe * unit * (1 / kPi))),
        octaves(T(-scheme.wavenumberIm * unit * (1 / std::log(2.0)))),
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
    const Run run{first, std::min(count, kCapacity - size)};
    append(scheme, {&run, 1}, origin, unit);
    return run.count;
  }

  // The runs must fit.
  void append(const Scheme& scheme, Span<const Run> runs, const double* origin, double unit) {
    const int start = size;
    const double scale = 1 / unit;
    const size_t stride = scheme.sourceStride;
    // Copies columns that follow one another. `convert` reads a vector of one of them.
    const auto copy = [&](auto columns, const double* table, std::array<T*, 6> to,
                          auto convert) SW_INLINED {
      int at = start;
      for (const Run run : runs) {
        for (int done = 0; done < run.count; done += kLanes<T>) {
#pragma GCC unroll 6
          for (int i = 0; i < decltype(columns)::value; ++i) {
            store(to[i] + at + done, convert(table + i * stride + run.first + done, i));
          }
        }
        at += run.count;
      }
      size = at;
    };
    const double from[3] = {origin[0], origin[1], origin[2]};
    const auto point = [&](const double* values, int i) SW_INLINED {
      return i < 3 ? loadRelative<T>(values, from[i], scale) : loadRelative<T>(values, 0, 1);
    };
    const auto strength = [&](const double* values, int i)
                              SW_INLINED { return loadRelative<T>(values, 0, i < 2 ? 1 : scale); };
    const auto copyAll = [&](auto points, auto kinds) SW_INLINED {
      copy(points, scheme.sources,
           {position[0], position[1], position[2], normal[0], normal[1], normal[2]}, point);
      for (int density = 0; density < scheme.densities; ++density) {
        Strengths& s = strengths[density];
        copy(kinds, scheme.strengths + density * kinds * stride,
             {s.chargeRe, s.chargeIm, s.dipoleRe, s.dipoleIm}, strength);
      }
    };
    if (scheme.dipoles) {
      copyAll(std::integral_constant<int, 6>{}, std::integral_constant<int, 4>{});
    } else {
      copyAll(std::integral_constant<int, 3>{}, std::integral_constant<int, 2>{});
    }
    derive(scheme, start & -kLanes<T>, unit);
  }

  // Finds the other columns, from a place on.
  void derive(const Scheme& scheme, int first, double unit) {
    const T kRe = T(scheme.wavenumberRe * unit), kIm = T(scheme.wavenumberIm * unit);
    const int end = size, densities = scheme.dipoles ? scheme.densities : 0;
    for (int at = first; at < end; at += kLanes<T>) {
      const Vec<T> x = load(position[0] + at), y = load(position[1] + at),
                   z = load(position[2] + at);
      store(square + at, x * x + y * y + z * z);
      if (densities == 0) continue;
      store(height + at,
            x * load(normal[0] + at) + y * load(normal[1] + at) + z * load(normal[2] + at));
      for (Strengths& to : Span<Strengths>{strengths, size_t(densities)}) {
        const Vec<T> re = load(to.dipoleRe + at), im = load(to.dipoleIm + at);
        store(to.waveRe + at, kIm * re + kRe * im);
        store(to.waveIm + at, kIm * im - kRe * re);
      }
    }
  }

  // Fills the last vector with sources of no strength, in the place of the first.
  void pad(const Scheme& scheme) {
    for (int axis = 0; axis < 3; ++axis) {
      store(position[axis] + size, broadcast(position[axis][0]));
      store(normal[axis] + size, Vec<T>{});
    }
    store(square + size, Vec<T>{});
    for (Strengths& s : Span<Strengths>{strengths, size_t(scheme.densities)}) {
      for (T* column : {s.chargeRe, s.chargeIm, s.dipoleRe, s.dipoleIm, s.waveRe, s.waveIm}) {
        store(column + size, Vec<T>{});
      }
    }
  }
};

// For each of Width densities: total += green (charge + dipole cosine (inverseDistance - ik)).
// `read` takes one source, or a vector of them, from a column.
template <bool Dipoles, int Width, class T, class Strengths, class Read>
SW_INLINE void addSource(Complex<Vec<T>>* totals, const Strengths* strengths, const Read& read,
                         const Wave<T>& k, Complex<Vec<T>> green, Vec<T> cosine,
                         Vec<T> inverseDistance) {
  using V = Vec<T>;
  using Strength = Complex<decltype(read(strengths->chargeRe))>;
  if constexpr (Dipoles && Width == 1) {
    const Strengths& s = *strengths;
    addProduct(
        *totals, green,
        Complex<V>{
            (read(s.dipoleRe) * inverseDistance + read(s.waveRe)) * cosine + read(s.chargeRe),
            (read(s.dipoleIm) * inverseDistance + read(s.waveIm)) * cosine + read(s.chargeIm)});
  } else {
    const Complex<V> slope = green * Complex<V>{cosine * (inverseDistance + k.im), cosine * -k.re};
#pragma GCC unroll 8
    for (int density = 0; density < Width; ++density) {
      const Strengths& s = strengths[density];
      addProduct(totals[density], green, Strength{read(s.chargeRe), read(s.chargeIm)});
      if (Dipoles) addProduct(totals[density], slope, Strength{read(s.dipoleRe), read(s.dipoleIm)});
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
