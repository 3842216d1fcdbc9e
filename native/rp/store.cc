#include "rp/store.h"

#include <algorithm>
#include <type_traits>

namespace scatterwave::rp {

namespace {

// Products of this many pairs for each thread wait, in cache, to be added to their rows.
constexpr size_t kWaveResults = 1 << 14;
constexpr size_t kBlocksPerTask = 8;

template <class Weight>
size_t weightBytes(const StoredBlock& block, const Pairs<Weight>& pairs) {
  const size_t weights = pairs.count * block.operators * 2 * block.nodes();
  return weights ? sizeof(Weight) * (weights + kPadding) : 0;
}

template <class Weight>
char* place(const StoredBlock& block, Pairs<Weight>& pairs, char* at) {
  const size_t bytes = weightBytes(block, pairs);
  pairs.weights = reinterpret_cast<Weight*>(at);
  if (bytes > 0) std::fill_n(reinterpret_cast<Weight*>(at + bytes) - kPadding, kPadding, Weight{});
  return at + bytes;
}

void addToRows(const StoredBlock& block, const double* results, double* output) {
  const size_t pairs = block.pairs();
  for (size_t pair = 0; pair < pairs; ++pair) {
    double* row = output + 2 * size_t(block.rows[pair]);
    const double re = row[0] + results[pair], im = row[1] + results[pairs + pair];
    row[0] = re;
    row[1] = im;
  }
}

template <class Weight>
double* readPairs(const StoredBlock& block, const Pairs<Weight>& pairs, double* weights) {
  constexpr bool isFixed = std::is_integral_v<Weight>;
  const bool inColumns = isFixed && block.hasColumns();
  const size_t nodes = block.nodes(), stride = inColumns ? pairs.count : 1;
  for (size_t pair = 0; pair < pairs.count; ++pair, weights += 2 * nodes) {
    const double unit = block.units[0] * (isFixed ? block.steps[pair] : 1);
    const Weight* from = pairs.weights + (inColumns ? pair : 2 * nodes * block.operators * pair);
    for (int q = 0; q < block.orderT; ++q) {
      for (int p = 0; p < block.orderS; ++p, from += stride) {
        double* to = weights + 2 * (block.node(p, q) - block.firstNode);
        to[0] = unit * from[0];
        to[1] = unit * from[nodes * stride];
      }
    }
  }
  return weights;
}

}  // namespace

size_t StoredBlock::bytes() const {
  return weightBytes(*this, full) + weightBytes(*this, single) + weightBytes(*this, fixed) +
         4 * (pairs() + fixed.count * operators);
}

void StoredBlock::allocate() {
  memory.reset(new char[bytes()]);
  // From the widest to the narrowest, so that each is aligned.
  char* at = place(*this, single, place(*this, full, memory.get()));
  rows = reinterpret_cast<uint32_t*>(at);
  steps = reinterpret_cast<float*>(rows + pairs());
  place(*this, fixed, reinterpret_cast<char*>(steps + fixed.count * operators));
}

void Store::add(const Integrals& integrals, Span<const Block> blocks, Isa isa,
                const Execution& execution) {
  const size_t first = blocks_.size();
  blocks_.resize(first + blocks.size);
  SW_KERNEL(isa, computeWeights)(integrals, blocks, blocks_.data() + first, execution);
  for (size_t index = first; index < blocks_.size(); ++index) {
    const StoredBlock& block = blocks_[index];
    bytes_ += sizeof block + block.bytes();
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
    rows.data = std::copy_n(block.rows, block.pairs(), rows.data);
    weights.data = readPairs(block, block.fixed, weights.data);
    weights.data = readPairs(block, block.single, weights.data);
    weights.data = readPairs(block, block.full, weights.data);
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
      if (count >= least && starts.back() >= 2 * kWaveResults * execution.threads) break;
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
        addToRows(blocks_[index], next, product.output);
        next += 2 * blocks_[index].pairs();
      }
    }
  }
}

}  // namespace scatterwave::rp
