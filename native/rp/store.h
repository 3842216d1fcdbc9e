// The weights of a correction, and their product with densities.
#pragma once

#include <map>
#include <memory>
#include <vector>

#include "rp/integrals.h"
#include "simd/isa.h"
#include "simd/parallel.h"

namespace scatterwave::rp {

// Zeros after the last weight, so that a vector may be loaded from any of them.
constexpr int kPadding = 16;

// On a patch of up to this many nodes, a pair has too few weights to fill vectors.
constexpr int kMostColumnNodes = 16;

// The pairs of a block that are kept in one format. A pair has, for each operator, the real parts
// of its weights and then the imaginary parts, with s running faster than t.
template <class Weight>
struct Pairs {
  size_t count = 0;
  Weight* weights = nullptr;
};

struct StoredBlock {
  size_t firstNode;
  int orderS, orderT, operators;
  bool transposed;
  // Weights are stored in these units, one per operator, to stay within the range of a float.
  double units[kMaxOperators];
  Pairs<int16_t> fixed;
  Pairs<float> single;
  Pairs<double> full;
  // Of the fixed pairs, then the single ones, then the full ones.
  uint32_t* rows = nullptr;
  // The size of a fixed weight's unit, for each operator and, within that, each pair.
  float* steps = nullptr;
  // Holds all of those arrays, so that a product reads one stretch of memory.
  std::unique_ptr<char[]> memory;

  // Makes room for the counts of the three formats, and sets the padding.
  void allocate();
  size_t bytes() const;

  size_t pairs() const { return fixed.count + single.count + full.count; }
  int nodes() const { return orderS * orderT; }

  // Whether the fixed weights are the other way round: the first of every pair, then the second.
  bool hasColumns() const { return nodes() <= kMostColumnNodes; }

  // The grid's index of the node that is p-th along s and q-th along t.
  size_t node(int p, int q) const {
    return firstNode + (transposed ? q * orderS + p : p * orderT + q);
  }
};

// `output` gains the correction of operator number `layers`, applied to `density`.
struct Product {
  int layers;
  const double* density;
  double* output;
};

class Store {
 public:
  // Both stop early, with their results incomplete, if the execution is cancelled.
  void add(const Integrals& integrals, Span<const Block> blocks, Isa isa,
           const Execution& execution);
  void apply(Span<const Product> products, Isa isa, const Execution& execution) const;

  // Gives the number of pairs of the patch that starts at `firstNode`. If they fit, it writes their
  // rows, and the first operator's weights as a re, im pair for each node.
  size_t read(size_t firstNode, Span<uint32_t> rows, Span<double> weights);

  size_t bytes() const { return bytes_; }

 private:
  std::vector<StoredBlock> blocks_;
  // From a patch's first node to its blocks. Made by the first read.
  std::multimap<size_t, size_t> blocksAt_;
  size_t bytes_ = 0;
};

}  // namespace scatterwave::rp

namespace scatterwave {

SW_DECLARE_KERNEL(void computeWeights(const rp::Integrals& integrals, Span<const rp::Block> blocks,
                                      rp::StoredBlock* results, const Execution& execution))

// Writes a real part for each of the block's rows, and then an imaginary part for each.
SW_DECLARE_KERNEL(void applyWeights(const rp::StoredBlock& block, const rp::Product& product,
                                    double* results))

}  // namespace scatterwave
