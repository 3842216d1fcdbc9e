// Evaluates the cones of a box at vectors of points. The points are first sorted by cone, so that
// every lane of a polynomial's vectors does useful work.
#pragma once

#include "ifgf/cones.h"
#include "ifgf/polynomial.h"
#include "simd/lanes.h"

namespace scatterwave::SW_ISA {

template <class T>
class Interpolator {
  using V = Vec<T>;

 public:
  Interpolator(const Scheme& scheme, int maxVectors)
      : scheme_(scheme),
        locations_(maxVectors),
        unsorted_(maxVectors),
        values_(4 * maxVectors),
        runs_(maxVectors * kLanes<T>),
        pieces_(maxVectors * kLanes<T> + 1) {
    // At worst each point is alone in its cone.
    const size_t capacity = (maxVectors * kLanes<T> + 1) * kLanes<T>;
    T* memory = memory_.atLeast(11 * capacity);
    points_ = {memory, memory + capacity, memory + 2 * capacity, memory + 3 * capacity, capacity};
  }

  SW_INLINE void place(int vector, const Location<T>& location, unsigned lanes) {
    locations_[vector] = location;
    unsorted_[vector] = lanes;
  }

  // Sorts the first `vectors` that were placed.
  void sort(int vectors) {
    const Location<T>* locations = locations_.data();
    unsigned* unsorted = unsorted_.data();
    Piece* pieces = pieces_.data();
    int runCount = 0, pieceCount = 0, end = 0;
    for (int first = 0; first < vectors;) {
      const T cone = locations[first].cone[__builtin_ctz(unsorted[first])];
      const int start = end;
      int unfinished = vectors;
      // No branch here: which vectors meet a cone cannot be predicted.
      for (int vector = vectors - 1; vector >= first; --vector) {
        const unsigned lanes =
            lanesEqual(locations[vector].cone, broadcast(cone)) & unsorted[vector];
        pieces[pieceCount] = {vector, lanes, end};
        pieceCount += lanes != 0;
        end += __builtin_popcount(lanes);
        unsorted[vector] ^= lanes;
        unfinished = unsorted[vector] ? vector : unfinished;
      }
      runs_[runCount++] = {int(cone), start, end, nullptr};
      end = (end + kLanes<T> - 1) & -kLanes<T>;
      first = unfinished;
    }
    const ConePoints<T> to = points_;
    for (const Piece piece : Span<Piece>{pieces, size_t(pieceCount)}) {
      const Location<T>& from = locations[piece.vector];
      store(to.radial + piece.at, compress(from.radial, piece.lanes));
      store(to.a + piece.at, compress(from.a, piece.lanes));
      store(to.b + piece.at, compress(from.b, piece.lanes));
    }
    vectors_ = vectors;
    runCount_ = runCount;
    pieceCount_ = pieceCount;
  }

  // Chooses the box whose cones are evaluated.
  void use(const Level& level, const Box& box) {
    level_ = &level;
    for (int run = 0; run < runCount_; ++run) {
      runs_[run].coefficients = coefficientsOf<T>(scheme_, level, box, runs_[run].cone);
    }
    prefetch(0);
  }

  // One value per vector, in the order of placing. With slopes, as many follow for each of the
  // derivatives by radial, a and b.
  const Complex<V>* evaluate(int density, bool slopes) {
    if (density + 1 < scheme_.densities) prefetch(density + 1);
    (slopes ? evaluateSlopes<T> : evaluateValues<T>)(*level_, {runs_.data(), size_t(runCount_)},
                                                     density, points_);
    const size_t capacity = points_.capacity;
    for (int part = 0; part < (slopes ? 4 : 1); ++part) {
      const T* results = points_.results + 2 * part * capacity;
      Complex<V>* values = values_.data() + part * vectors_;
      for (const Piece piece : Span<Piece>{pieces_.data(), size_t(pieceCount_)}) {
        Complex<V>& value = values[piece.vector];
        value = {expand(value.re, piece.lanes, load(results + piece.at)),
                 expand(value.im, piece.lanes, load(results + capacity + piece.at))};
      }
    }
    return values_.data();
  }

 private:
  // The lanes of one vector that lie in one cone, and where they go among the sorted points.
  struct Piece {
    int vector;
    unsigned lanes;
    int at;
  };

  // Cones lie far apart in memory, where the processor does not look ahead by itself.
  SW_INLINE void prefetch(int density) const {
    const int length = 2 * level_->stride();
    for (const ConeRun<T>& run : Span<const ConeRun<T>>{runs_.data(), size_t(runCount_)}) {
      for (int i = 0; i < length; i += 64 / sizeof(T)) {
        __builtin_prefetch(run.coefficients + density * length + i);
      }
    }
  }

  const Scheme& scheme_;
  const Level* level_ = nullptr;
  std::vector<Location<T>> locations_;
  std::vector<unsigned> unsorted_;
  std::vector<Complex<V>> values_;
  std::vector<ConeRun<T>> runs_;
  std::vector<Piece> pieces_;
  int vectors_ = 0, runCount_ = 0, pieceCount_ = 0;
  Scratch<T> memory_;
  ConePoints<T> points_;
};

}  // namespace scatterwave::SW_ISA
