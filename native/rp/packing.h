// Keeps each pair's weights in the narrowest format whose rounding the tolerance allows.
#pragma once

#include <algorithm>

#include "rp/rows.h"

namespace scatterwave::SW_ISA::quadrature {

class Packer {
 public:
  // `allowed` is the error that rounding may add to a pair, in the block's units.
  void pack(const rp::Block& block, Rows& rows, double allowed, rp::StoredBlock& stored) {
    chooseFormats(int(block.pairs.size), rows, allowed);
    stored.fixed.count = counts_[kFixed];
    stored.single.count = counts_[kSingle];
    stored.full.count = counts_[kFull];
    stored.allocate();
    uint32_t* row = stored.rows;
    for (const Format format : {kFixed, kSingle, kFull}) {
      for (int i = 0; i < counts_[format]; ++i)
        *row++ = rp::rowOf(block.pairs[members_[format][i]]);
    }
    round(rows, stored);
    copy(rows, kSingle, stored.single.weights);
    copy(rows, kFull, stored.full.weights);
  }

 private:
  enum Format { kFixed, kSingle, kFull };
  static constexpr double kLargestFixed = 32767;
  // NEGLIGIBLE in packages/rp-quadrature/src/precision.ts.
  static constexpr double kNegligible = 1e-6;

  void chooseFormats(int pairs, Rows& rows, double allowed) {
    const int length = 2 * rows.nodes;
    // The errors of the weights are independent, and each is even over one step.
    const double mostFixed = kLargestFixed * allowed * std::sqrt(12.0 / length);
    std::fill_n(counts_, 3, 0);
    for (int pair = 0; pair < pairs; ++pair) {
      bool fitsFixed = true, isNegligible = true;
      for (int c = 0; c < rows.operators; ++c) {
        const double* weights = rows.weights(pair, c);
        Vec<double> peak = broadcast(1e-30);
        for (int i = 0; i < length; i += kLanes<double>) peak = max(peak, abs(load(weights + i)));
        peaks_[c][pair] = largest(peak);
        fitsFixed &= peaks_[c][pair] <= mostFixed;
        isNegligible &= peaks_[c][pair] <= kNegligible * allowed;
      }
      if (isNegligible) continue;
      const Format format = fitsFixed ? kFixed : fitsSingle(rows, pair, allowed) ? kSingle : kFull;
      members_[format][counts_[format]++] = pair;
    }
  }

  static bool fitsSingle(Rows& rows, int pair, double allowed) {
    for (int c = 0; c < rows.operators; ++c) {
      Vec<double> squares{};
      for (int i = 0; i < 2 * rows.nodes; i += kLanes<double>) {
        const Vec<double> weight = load(rows.weights(pair, c) + i);
        squares += weight * weight;
      }
      // Products are summed in single precision too, which triples the error.
      if (!(0x1p-45 * sum(squares) <= allowed * allowed)) return false;
    }
    return true;
  }

  // The offset makes truncation round to the nearest.
  static SW_INLINE int16_t nearest(double steps) { return int16_t(int(steps + 32768.5) - 32768); }

  void round(Rows& rows, rp::StoredBlock& stored) const {
    const int count = counts_[kFixed], length = 2 * rows.nodes, operators = rows.operators;
    const int* members = members_[kFixed];
    for (int c = 0; c < operators; ++c) {
      double perStep[rp::kMostBlockPairs];
      float* steps = stored.steps + c * count;
      for (int i = 0; i < count; ++i) steps[i] = float(peaks_[c][members[i]] * (1 / kLargestFixed));
      for (int i = 0; i < count; ++i) perStep[i] = 1 / double(steps[i]);
      for (int i = 0; i < count; ++i) {
        const double* from = rows.weights(members[i], c);
        if (stored.hasColumns()) {
          int16_t* to = stored.fixed.weights + c * length * count + i;
          for (int j = 0; j < length; ++j) to[j * count] = nearest(from[j] * perStep[i]);
        } else {
          int16_t* to = stored.fixed.weights + size_t(i * operators + c) * length;
          for (int j = 0; j < length; ++j) to[j] = nearest(from[j] * perStep[i]);
        }
      }
    }
  }

  template <class Weight>
  void copy(Rows& rows, Format format, Weight* to) const {
    for (int i = 0; i < counts_[format]; ++i) {
      for (int c = 0; c < rows.operators; ++c) {
        to = std::copy_n(rows.weights(members_[format][i], c), 2 * rows.nodes, to);
      }
    }
  }

  // The pairs that take each format, and each pair's largest weight.
  int members_[3][rp::kMostBlockPairs], counts_[3];
  double peaks_[rp::kMaxOperators][rp::kMostBlockPairs];
};

}  // namespace scatterwave::SW_ISA::quadrature
