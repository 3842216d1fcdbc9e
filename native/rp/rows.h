// The rows of a block while their weights are being summed.
#pragma once

#include <algorithm>
#include <vector>

#include "rp/moments.h"
#include "rp/store.h"

namespace scatterwave::SW_ISA::quadrature {

// One of the two points of a row.
struct RowPoint {
  const double* position;
  Complex<double> factor;
  // The row's place in the block.
  int pair;
  // Its index among the nodes of the patch, or -1.
  int node;
};

struct Rows {
  std::vector<RowPoint> points;
  // The operators, in the units of their weights.
  Factors<double> factors[rp::kMaxOperators];
  int nodes, operators;
  // From one operator's weights to the next's: whole vectors, whose spare lanes stay zero.
  int stride;

  void start(const rp::Integrals& integrals, const rp::Block& block, int nodeCount) {
    nodes = nodeCount;
    operators = integrals.operators;
    stride = (2 * nodes + kLanes<double> - 1) / kLanes<double> * kLanes<double>;
    prefetchPoints(integrals, block);
    weights_.assign(block.pairs.size * operators * stride + kLanes<double>, 0);
    for (int c = 0; c < operators; ++c) {
      const auto scaled = [&](const Span<const double>& layer) {
        return Complex<double>{layer[2 * block.patch] / block.scales[c],
                               layer[2 * block.patch + 1] / block.scales[c]};
      };
      factors[c] = {scaled(integrals.singleLayer[c]), scaled(integrals.doubleLayer[c])};
    }
    listPoints(integrals, block);
  }

  bool hasSingleLayer() const {
    return std::any_of(factors, factors + operators, [](const Factors<double>& one) {
      return one.singleLayer.re != 0 || one.singleLayer.im != 0;
    });
  }

  // The real parts for each node, and then the imaginary parts.
  double* weights(int pair, int c) { return &weights_[size_t(pair * operators + c) * stride]; }

 private:
  // The rows near a patch lie all over the arrays. GCC drops a call that only prefetches.
  static SW_INLINE void prefetchPoints(const rp::Integrals& integrals, const rp::Block& block) {
    for (const uint32_t pair : block.pairs) {
      const size_t row = rp::rowOf(pair);
      __builtin_prefetch(integrals.targets.data + 3 * row + 1);
      if (integrals.foldedPoints.size == 0) continue;
      const size_t folded = pair & rp::kFoldedIsNear ? row : 0;
      __builtin_prefetch(integrals.foldedPoints.data + 3 * folded + 1);
      __builtin_prefetch(integrals.foldedFactors.data + 2 * folded);
    }
  }

  void listPoints(const rp::Integrals& integrals, const rp::Block& block) {
    points.resize(2 * block.pairs.size);
    RowPoint* next = points.data();
    const size_t firstNode = integrals.offsets[block.patch];
    for (int pair = 0; pair < int(block.pairs.size); ++pair) {
      const size_t row = rp::rowOf(block.pairs[pair]);
      if (block.pairs[pair] & rp::kTargetIsNear) {
        const bool isNode = integrals.targetsAreNodes && row - firstNode < size_t(nodes);
        *next++ = {&integrals.targets[3 * row], {1, 0}, pair, isNode ? int(row - firstNode) : -1};
      }
      if (block.pairs[pair] & rp::kFoldedIsNear) {
        const double* factor = &integrals.foldedFactors[2 * row];
        *next++ = {&integrals.foldedPoints[3 * row], {factor[0], factor[1]}, pair, -1};
      }
    }
    points.resize(next - points.data());
  }

  std::vector<double> weights_;
};

}  // namespace scatterwave::SW_ISA::quadrature
