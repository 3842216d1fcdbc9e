#include "rp/store.h"

#include <algorithm>

namespace scatterwave::rp {

namespace {

// Products of this many pairs wait, in cache, to be added to their rows.
constexpr size_t kWaveResults = 1 << 16;
constexpr size_t kBlocksPerTask = 8;

const double* addToRows(const std::vector<uint32_t>& rows, const double* results, double* output) {
  for (const size_t row : rows) {
    output[2 * row] += *results++;
    output[2 * row + 1] += *results++;
  }
  return results;
}

template <class Weight>
void readPairs(const StoredBlock& block, const Pairs<Weight>& pairs, uint32_t*& rows,
               double*& weights) {
  const size_t nodes = block.orderS * block.orderT;
  for (size_t pair = 0; pair < pairs.rows.size(); ++pair, weights += 2 * nodes) {
    *rows++ = pairs.rows[pair];
    const size_t entry = pair * block.operators;
    const double unit = block.units[0] * (pairs.steps.empty() ? 1 : pairs.steps[entry]);
    const Weight* from = pairs.weights.data() + 2 * nodes * entry;
    for (int q = 0; q < block.orderT; ++q) {
      for (int p = 0; p < block.orderS; ++p, ++from) {
        double* to = weights + 2 * (block.node(p, q) - block.firstNode);
        to[0] = unit * from[0];
        to[1] = unit * from[nodes];
      }
    }
  }
}

}  // namespace

void Store::add(const Integrals& integrals, Span<const Block> blocks, Isa isa,
                const Execution& execution) {
  const size_t first = blocks_.size();
  blocks_.resize(first + blocks.size);
  SW_KERNEL(isa, computeWeights)(integrals, blocks, blocks_.data() + first, execution);
  for (size_t index = first; index < blocks_.size(); ++index) {
    const StoredBlock& block = blocks_[index];
    bytes_ += sizeof block + block.fixed.bytes() + block.single.bytes() + block.full.bytes();
  }
}

size_t Store::read(size_t firstNode, Span<uint32_t> rows, Span<double> weights) {
  for (size_t index = blocksAt_.size(); index < blocks_.size(); ++index) {
    blocksAt_.emplace(blocks_[index].firstNode, index);
  }
  size_t pairs = 0, numbers = 0;
  const auto [first, end] = blocksAt_.equal_range(firstNode);
  for (auto at = first; at != end; ++at) {
    const StoredBlock& block = blocks_[at->second];
    pairs += block.pairs();
    numbers += 2 * block.pairs() * block.orderS * block.orderT;
    if (pairs > rows.size || numbers > weights.size) continue;
    readPairs(block, block.fixed, rows.data, weights.data);
    readPairs(block, block.single, rows.data, weights.data);
    readPairs(block, block.full, rows.data, weights.data);
  }
  return pairs;
}

// Blocks share rows. So threads only form the products, and one thread adds them up in a fixed
// order, which also makes the bits of the result independent of the number of threads.
void Store::apply(Span<const Product> products, Isa isa, const Execution& execution) const {
  const auto kernel = SW_KERNEL(isa, applyWeights);
  std::vector<size_t> starts;
  std::vector<double> results;
  for (size_t first = 0, count; first < blocks_.size(); first += count) {
    starts.assign(1, 0);
    const size_t least = kBlocksPerTask * execution.threads;
    for (count = 0; first + count < blocks_.size(); ++count) {
      if (count >= least && starts.back() >= 2 * kWaveResults) break;
      starts.push_back(starts.back() + 2 * products.size * blocks_[first + count].pairs());
    }
    results.resize(std::max(results.size(), starts.back()));
    parallelFor(execution, (count + kBlocksPerTask - 1) / kBlocksPerTask, [&](size_t task, int) {
      const size_t end = std::min(count, (task + 1) * kBlocksPerTask);
      for (size_t index = task * kBlocksPerTask; index < end; ++index) {
        const StoredBlock& block = blocks_[first + index];
        for (size_t p = 0; p < products.size; ++p) {
          kernel(block, products[p], results.data() + starts[index] + 2 * p * block.pairs());
        }
      }
    });
    if (execution.cancelled()) return;
    const double* next = results.data();
    for (size_t index = first; index < first + count; ++index) {
      for (const Product& product : products) {
        next = addToRows(blocks_[index].fixed.rows, next, product.output);
        next = addToRows(blocks_[index].single.rows, next, product.output);
        next = addToRows(blocks_[index].full.rows, next, product.output);
      }
    }
  }
}

}  // namespace scatterwave::rp
