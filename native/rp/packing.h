// Keeps each pair's weights in the narrowest format whose rounding the tolerance allows.
#pragma once

#include <algorithm>

#include "rp/lanes.h"
#include "rp/store.h"

namespace scatterwave::SW_ISA::quadrature {

class Packer {
 public:
  // `weights` has `length` numbers for each operator, `stride` apart, in the block's units.
  // The rest of each stride is zero.
  void add(uint32_t row, const double* weights, int length, int stride, int operators,
           double allowed) {
    double peaks[rp::kMaxOperators];
    bool fitsFixed = true, fitsSingle = true;
    for (int c = 0; c < operators; ++c) {
      Vec<double> peak{}, squares{};
      for (int i = 0; i < length; i += kLanes<double>) {
        const Vec<double> weight = load(weights + c * stride + i);
        peak = max(peak, abs(weight));
        squares += weight * weight;
      }
      peaks[c] = std::max(largest(peak), 1e-30);
      // The errors of the weights are independent, and each is even over one step.
      const double step = peaks[c] / kLargestFixed;
      fitsFixed &= step * step * length <= 12 * allowed * allowed;
      // Products are summed in single precision too, which triples the error.
      fitsSingle &= 0x1p-45 * sum(squares) <= allowed * allowed;
    }
    for (int c = 0; c < operators; ++c) {
      const double* from = weights + c * stride;
      if (fitsFixed) {
        const float step = float(peaks[c] / kLargestFixed);
        fixed_.steps.push_back(step);
        const double perStep = 1 / double(step);
        int16_t* to = fixed_.extend(length);
        // The offset makes truncation round to the nearest.
        for (int i = 0; i < length; ++i) to[i] = int16_t(int(from[i] * perStep + 32768.5) - 32768);
      } else if (fitsSingle) {
        std::copy_n(from, length, single_.extend(length));
      } else {
        std::copy_n(from, length, full_.extend(length));
      }
    }
    (fitsFixed ? fixed_.rows : fitsSingle ? single_.rows : full_.rows).push_back(row);
  }

  void moveTo(rp::StoredBlock& block) {
    fixed_.moveTo(block.fixed);
    single_.moveTo(block.single);
    full_.moveTo(block.full);
  }

 private:
  static constexpr double kLargestFixed = 32767;

  // Reused from block to block, so that what is stored is allocated once, at its exact size.
  template <class Weight>
  struct Pending : rp::Pairs<Weight> {
    size_t used = 0;

    Weight* extend(size_t length) {
      used += length;
      if (this->weights.size() < used) this->weights.resize(2 * used);
      return this->weights.data() + used - length;
    }

    void moveTo(rp::Pairs<Weight>& stored) {
      if (used == 0) return;
      std::fill_n(extend(rp::kPadding), rp::kPadding, Weight{});
      stored.weights.assign(this->weights.data(), this->weights.data() + used);
      stored.rows = this->rows;
      stored.steps = this->steps;
      this->rows.clear();
      this->steps.clear();
      used = 0;
    }
  };

  Pending<int16_t> fixed_;
  Pending<float> single_;
  Pending<double> full_;
};

}  // namespace scatterwave::SW_ISA::quadrature
