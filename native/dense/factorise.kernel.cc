// Blocked LU with partial pivoting. Each column is worked on by one thread at a time, in a fixed
// order, so the bits of the result do not depend on the number of threads.
#include <algorithm>
#include <cmath>
#include <vector>

#include "dense/matrix.h"
#include "simd/vector.h"

namespace scatterwave::SW_ISA {
namespace {

using namespace dense;
using Entries = Complex<Vec<float>>;

constexpr size_t kWidth = kLanes<float>;
// The tile of the product that stays in registers, of which AVX-512 has twice as many.
constexpr size_t kTileVectors = kVectorBytes == 64 ? 2 : 1;
constexpr size_t kTileRows = kTileVectors * kWidth;
constexpr size_t kTileColumns = 4;
// One tile's rows of a panel fill the first-level cache.
constexpr size_t kPanel = 128;
constexpr size_t kColumnsPerTask = 64;

SW_INLINE Entries loadEntries(const Matrix& a, size_t row, size_t column) {
  return {load(a.re(column) + row), load(a.im(column) + row)};
}

SW_INLINE void storeEntries(const Matrix& a, size_t row, size_t column, Entries value) {
  store(a.re(column) + row, value.re);
  store(a.im(column) + row, value.im);
}

// Subtracts column `step` times a(step, column) from the rows of `column` between `step` and `end`.
SW_INLINE void eliminate(const Matrix& a, size_t step, size_t column, size_t end) {
  const Complex<float> factor{-a.re(column)[step], -a.im(column)[step]};
  Vec<float> lanes{};
  for (size_t lane = 0; lane < kWidth; ++lane) lanes[lane] = float(lane);
  const auto isBelow = lanes > float(step % kWidth);
  size_t row = step - step % kWidth;
  Entries lower = loadEntries(a, row, step);
  lower = {isBelow ? lower.re : Vec<float>{}, isBelow ? lower.im : Vec<float>{}};
  while (true) {
    Entries value = loadEntries(a, row, column);
    addProduct(value, lower, factor);
    storeEntries(a, row, column, value);
    if ((row += kWidth) == end) return;
    lower = loadEntries(a, row, step);
  }
}

class Factoriser {
 public:
  Factoriser(const Matrix& matrix, uint32_t* pivots, const Execution& execution)
      : a_(matrix), pivots_(pivots), execution_(execution) {}

  // Factorises columns [first, end), which are up to date with all earlier ones.
  void factorise(size_t first, size_t end) {
    if (end - first == kSizeStep) return factoriseNarrow(first, end);
    const size_t width = end - first > kPanel ? kPanel : kSizeStep;
    for (size_t start = first; start < end; start += width) {
      const size_t stop = std::min(start + width, end);
      factorise(start, stop);
      if (execution_.cancelled()) return;
      if (stop < end) update(start, stop, end);
    }
    for (size_t column = first; column < end; ++column) {
      swapRows(column, column + width - (column - first) % width, end);
    }
  }

 private:
  void swapRows(size_t column, size_t firstStep, size_t endStep) const {
    for (size_t step = firstStep; step < endStep; ++step) {
      std::swap(a_.re(column)[step], a_.re(column)[pivots_[step]]);
      std::swap(a_.im(column)[step], a_.im(column)[pivots_[step]]);
    }
  }

  void factoriseNarrow(size_t first, size_t end) const {
    for (size_t step = first; step < end; ++step) {
      for (size_t earlier = first; earlier < step; ++earlier) eliminate(a_, earlier, step, a_.size);
      float *re = a_.re(step), *im = a_.im(step), largest = -1;
      pivots_[step] = uint32_t(step);
      for (size_t row = step; row < a_.size; ++row) {
        const float size = std::abs(re[row]) + std::abs(im[row]);
        if (size > largest) largest = size, pivots_[step] = uint32_t(row);
      }
      for (size_t column = first; column < end; ++column) swapRows(column, step, step + 1);
      const double square = double(re[step]) * re[step] + double(im[step]) * im[step];
      const Complex<float> inverse{float(re[step] / square), float(-im[step] / square)};
      for (size_t row = step + 1; row < a_.size; ++row) {
        const Complex<float> value = Complex<float>{re[row], im[row]} * inverse;
        re[row] = value.re;
        im[row] = value.im;
      }
    }
  }

  // Brings columns [stop, end) up to date with the factorised panel [start, stop).
  void update(size_t start, size_t stop, size_t end) {
    const size_t depth = stop - start;
    lower_.resize(std::max(lower_.size(), (a_.size - stop) / kWidth * depth));
    for (size_t step = 0; step < depth; ++step) {
      for (size_t row = 0; row < a_.size - stop; row += kWidth) {
        const size_t at = (row / kTileRows * depth + step) * kTileVectors;
        lower_[at + row / kWidth % kTileVectors] = loadEntries(a_, stop + row, start + step);
      }
    }
    const size_t tasks = (end - stop + kColumnsPerTask - 1) / kColumnsPerTask;
    parallelFor(execution_, tasks, [&](size_t task, int) {
      const size_t first = stop + task * kColumnsPerTask;
      updateColumns(start, stop, first, std::min(first + kColumnsPerTask, end));
    });
  }

  void updateColumns(size_t start, size_t stop, size_t first, size_t end) const {
    const size_t depth = stop - start;
    // Minus the panel's rows of U, tile by tile.
    Complex<float> upper[kColumnsPerTask * kPanel];
    for (size_t tile = first; tile < end; tile += kTileColumns) {
      for (size_t j = 0; j < kTileColumns; ++j) swapRows(tile + j, start, stop);
      Complex<float>* to = upper + (tile - first) * depth;
      for (size_t step = start; step < stop; ++step) {
        for (size_t column = tile; column < tile + kTileColumns; ++column) {
          *to++ = {-a_.re(column)[step], -a_.im(column)[step]};
          eliminate(a_, step, column, stop);
        }
      }
    }
    for (size_t row = stop; row < a_.size; row += kTileRows) {
      for (size_t tile = first; tile < end; tile += kTileColumns) {
        addTile(row, tile, &lower_[(row - stop) / kWidth * depth], upper + (tile - first) * depth,
                depth);
      }
    }
  }

  SW_INLINE void addTile(size_t row, size_t column, const Entries* lower,
                         const Complex<float>* upper, size_t depth) const {
    for (size_t j = 0; j < kTileColumns; ++j) {
      for (size_t i = 0; i <= kTileRows; i += kWidth) {
        __builtin_prefetch(a_.re(column + j) + row + i);
        __builtin_prefetch(a_.im(column + j) + row + i);
      }
    }
    Entries totals[kTileColumns * kTileVectors] = {};
    for (size_t step = 0; step < depth; ++step, lower += kTileVectors, upper += kTileColumns) {
#pragma GCC unroll 8
      for (size_t i = 0; i < kTileColumns * kTileVectors; ++i) {
        addProduct(totals[i], lower[i % kTileVectors], upper[i / kTileVectors]);
      }
    }
#pragma GCC unroll 8
    for (size_t i = 0; i < kTileColumns * kTileVectors; ++i) {
      const size_t atRow = row + i % kTileVectors * kWidth, atColumn = column + i / kTileVectors;
      const Entries old = loadEntries(a_, atRow, atColumn);
      storeEntries(a_, atRow, atColumn, {old.re + totals[i].re, old.im + totals[i].im});
    }
  }

  const Matrix a_;
  uint32_t* const pivots_;
  const Execution& execution_;
  // The panel's columns of L, tile by tile.
  std::vector<Entries> lower_;
};

}  // namespace

void factorise(const Matrix& matrix, uint32_t* pivots, const Execution& execution) {
  Factoriser(matrix, pivots, execution).factorise(0, matrix.size);
}

}  // namespace scatterwave::SW_ISA
