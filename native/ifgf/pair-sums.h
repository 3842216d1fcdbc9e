// One target's sum over a block of sources, term by term, with a source in each lane.
#pragma once

#include "ifgf/short-waves.h"
#include "ifgf/sources.h"

namespace scatterwave::SW_ISA {
namespace {

// Some lanes of the vector of sources that starts at a place in a block.
struct Lanes {
  int at;
  unsigned mask;
};

struct Selection {
  Lanes vectors[SourceBlock<double>::kCapacity / kLanes<float>];
  int size = 0;
};

// A target in the frame of a block.
template <class T>
struct Target {
  T position[3], normal[3];
  double* sums;
};

// What a vector of sources and one target have in common, whatever the strengths.
template <class V>
struct Pairs {
  V offset[3], square, inverse, cosine;
  Complex<V> green;
};

// Adds the potential, green (charge - dipole cosine α) with α = ik - 1 / r, and its derivative
// along the target's normal or along each axis.
template <bool Dipoles, int Slopes, class T, class Strengths>
SW_INLINE void addWithSlopes(Complex<Vec<T>>* totals, const SourceBlock<T>& block,
                             const Strengths& s, int j, const Wave<T>& k,
                             const Pairs<Vec<T>>& pairs, const Target<T>& target) {
  using V = Vec<T>;
  const V inverse = pairs.inverse;
  const Complex<V> alpha{-k.im - inverse, broadcast(k.re)};
  Complex<V> strength{load(s.chargeRe + j), load(s.chargeIm + j)}, along{}, across{};
  if constexpr (Dipoles) {
    const Complex<V> dipole{load(s.dipoleRe + j), load(s.dipoleIm + j)};
    across = {dipole.re * inverse + load(s.waveRe + j), dipole.im * inverse + load(s.waveIm + j)};
    strength = {strength.re + across.re * pairs.cosine, strength.im + across.im * pairs.cosine};
    const V bend = -pairs.cosine * inverse;
    along = {(dipole.re * inverse + across.re) * bend, (dipole.im * inverse + across.im) * bend};
  }
  addProduct(along, alpha, strength);
  addProduct(totals[0], pairs.green, strength);
  const Complex<V> green{pairs.green.re * inverse, pairs.green.im * inverse};
  if constexpr (Slopes == 1) {
    const auto dot = [&](V x, V y, V z) {
      return x * target.normal[0] + y * target.normal[1] + z * target.normal[2];
    };
    const V rise = dot(pairs.offset[0], pairs.offset[1], pairs.offset[2]);
    Complex<V> slope{along.re * rise, along.im * rise};
    if constexpr (Dipoles) {
      const V facing =
          dot(load(block.normal[0] + j), load(block.normal[1] + j), load(block.normal[2] + j));
      slope = {slope.re + across.re * facing, slope.im + across.im * facing};
    }
    addProduct(totals[1], green, slope);
  } else {
    along = along * green;
    across = across * green;
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; ++axis) {
      totals[1 + axis].re += along.re * pairs.offset[axis];
      totals[1 + axis].im += along.im * pairs.offset[axis];
      if (!Dipoles) continue;
      totals[1 + axis].re += across.re * load(block.normal[axis] + j);
      totals[1 + axis].im += across.im * load(block.normal[axis] + j);
    }
  }
}

// The sums of Width densities over a block.
template <class T, bool Dipoles, int Width, int Slopes>
struct PairSum {
  using V = Vec<T>;
  static constexpr int kRows = Width * (1 + Slopes);
  // One target's chain of steps is too long for the processor to overlap with the next on its own.
  static constexpr int kTargets = kRows > 2 ? 1 : kVectorBytes == 64 && kRows == 1 ? 4 : 2;

  const Scheme& scheme;
  const SourceBlock<T>& block;
  double unit;
  int density;
  T closeSquare;
  const WaveSeries& series;

  // Leaves out the pairs within `closeSquare`, which single precision lists in `close`. `chosen`
  // has a mask of the lanes that count in each vector.
  template <int Count>
  void add(const Target<T>* targets, Selection* close, const unsigned* chosen = nullptr) const {
    const Wave<T> k(scheme, unit);
    const int vectors = (block.size + kLanes<T> - 1) / kLanes<T>;
    Complex<V> totals[Count][kRows] = {};
    for (int vector = 0; vector < vectors; ++vector) {
      const int j = vector * kLanes<T>;
      Pairs<V> pairs[Count];
      V least{};
      sideBySide<Count>([&](int i) SW_INLINED {
        V* offset = pairs[i].offset;
        for (int axis = 0; axis < 3; ++axis) {
          offset[axis] = targets[i].position[axis] - load(block.position[axis] + j);
        }
        pairs[i].square = offset[0] * offset[0] + offset[1] * offset[1] + offset[2] * offset[2];
        pairs[i].inverse = inTurn(inverseSqrt(pairs[i].square));
        least = i == 0 ? pairs[i].square : min(least, pairs[i].square);
        pairs[i].cosine = offset[0] * load(block.normal[0] + j) +
                          offset[1] * load(block.normal[1] + j) +
                          offset[2] * load(block.normal[2] + j);
      });
      const bool anyClose = __builtin_expect(lanesBelow(least, broadcast(closeSquare)) != 0, 0);
      if (anyClose) {
        sideBySide<Count>([&](int i) SW_INLINED {
          pairs[i].inverse = pairs[i].square < closeSquare ? V{} : pairs[i].inverse;
          if (sizeof(T) == 8) return;
          const unsigned mask = lanesBelow(pairs[i].square, broadcast(closeSquare));
          close[i].vectors[close[i].size] = {j, mask};
          close[i].size += mask != 0;
        });
      }
      if (Count == 1 && sizeof(T) == 8 && chosen) {
        pairs[0].inverse = onlyLanes(pairs[0].inverse, chosen[vector]);
      }
      sideBySide<Count>([&](int i) SW_INLINED { pairs[i].cosine *= pairs[i].inverse; });
      findGreen(k, pairs, anyClose);
      sideBySide<Count>([&](int i) SW_INLINED {
        const auto* strengths = block.strengths + density;
        if constexpr (Slopes > 0) {
          addWithSlopes<Dipoles, Slopes>(totals[i], block, *strengths, j, k, pairs[i], targets[i]);
        } else {
          addSource<Dipoles, Width>(
              totals[i], strengths, [j](const T* column) { return load(column + j); }, k,
              pairs[i].green, pairs[i].cosine, pairs[i].inverse);
        }
      });
    }
    const double scale = 1 / unit;
    sideBySide<Count * kRows>([&](int at) SW_INLINED {
      const int i = at / kRows, row = at % kRows;
      double* sums = targets[i].sums + (density * (1 + Slopes) + row) * 2 * kPacket;
      const double factor = Slopes > 0 && row > 0 ? scale * scale : scale;
      sums[0] += sum(totals[i][row].re) * factor;
      sums[kPacket] += sum(totals[i][row].im) * factor;
    });
  }

  template <int Count>
  SW_INLINE void findGreen(const Wave<T>& k, Pairs<V> (&pairs)[Count], bool anyClose) const {
    if (sizeof(T) == 4 && series.degree > 0) {
      const auto step = [&](int power, bool first) SW_INLINED {
        const T cosine = series.cosine[power], sine = series.sine[power];
        sideBySide<Count>([&](int i) SW_INLINED {
          Complex<V>& green = pairs[i].green;
          if (first)
            green = {broadcast(T(series.cosine[power + 1])), broadcast(T(series.sine[power + 1]))};
          green = {green.re * pairs[i].square + cosine, green.im * pairs[i].square + sine};
        });
      };
      step(series.degree - 1, true);
#pragma GCC unroll 1
      for (int power = series.degree - 2; power >= 0; --power) step(power, false);
      sideBySide<Count>([&](int i) SW_INLINED {
        pairs[i].green.re *= pairs[i].inverse;
        if (anyClose) pairs[i].green.im = pairs[i].inverse > 0 ? pairs[i].green.im : V{};
      });
      return;
    }
    V distances[Count], amplitudes[Count];
    sideBySide<Count>([&](int i) SW_INLINED {
      amplitudes[i] = pairs[i].inverse;
      distances[i] = pairs[i].square * pairs[i].inverse;
    });
    if (k.damped) {
      sideBySide<Count>([&](int i)
                            SW_INLINED { amplitudes[i] = k.damp(amplitudes[i], distances[i]); });
    }
    sideBySide<Count>([&](int i) SW_INLINED { distances[i] *= k.halfTurns; });
    Complex<V> greens[Count];
    polar(amplitudes, distances, greens);
    sideBySide<Count>([&](int i) SW_INLINED { pairs[i].green = greens[i]; });
  }
};

// Calls body with a PairSum for each group of densities.
template <class T, class Body>
void forPairSums(const Scheme& scheme, const SourceBlock<T>& block, double unit, T closeSquare,
                 const WaveSeries& series, const Body& body) {
  forDensityGroups(scheme, [&](auto dipoles, auto width, int first) {
    if (scheme.slopes == 0) {
      return body(PairSum<T, dipoles, width, 0>{scheme, block, unit, first, closeSquare, series});
    }
    for (int density = first; density < first + width; ++density) {
      scheme.slopes == 1
          ? body(PairSum<T, dipoles, 1, 1>{scheme, block, unit, density, closeSquare, series})
          : body(PairSum<T, dipoles, 1, 3>{scheme, block, unit, density, closeSquare, series});
    }
  });
}

// The target is a direction d, and each term is exp(-ik d·y) (charge - ik d·n dipole).
template <bool Dipoles, int Width>
void sumFarField(const Scheme& scheme, const SourceBlock<double>& block,
                 const Target<double>& target, int density) {
  using V = Vec<double>;
  const Wave<double> k(scheme, 1);
  Complex<V> totals[Width] = {};
  for (int j = 0; j < block.size; j += kLanes<double>) {
    const auto read = [j](const double* column) { return load(column + j); };
    const auto along = [&](const auto& vector) {
      const double* d = target.position;
      return d[0] * read(vector[0]) + d[1] * read(vector[1]) + d[2] * read(vector[2]);
    };
    addSource<Dipoles, Width>(totals, block.strengths + density, read, k,
                              k.over(-along(block.position), broadcast(1.0)), along(block.normal),
                              V{});
  }
  for (int i = 0; i < Width; ++i) {
    target.sums[(density + i) * 2 * kPacket] += sum(totals[i].re);
    target.sums[(density + i) * 2 * kPacket + kPacket] += sum(totals[i].im);
  }
}

}  // namespace
}  // namespace scatterwave::SW_ISA
