// The product of one block's weights with a density.
#include <algorithm>
#include <cmath>

#include "rp/store.h"
#include "simd/vector.h"

namespace scatterwave::SW_ISA {

using namespace rp;

namespace {

// Hardware prefetching alone leaves a core well short of the memory's bandwidth.
constexpr int kPrefetchBytes = 2048;

SW_INLINE void prefetchAfter(const void* place) {
  __builtin_prefetch(reinterpret_cast<const void*>(uintptr_t(place) + kPrefetchBytes));
}

template <class T>
SW_INLINE Vec<T> loadWeights(const T* from) {
  return load(from);
}

SW_INLINE Vec<float> loadWeights(const int16_t* from) {
#if defined(__AVX512F__)
  const __m256i packed = _mm256_loadu_si256(reinterpret_cast<const __m256i*>(from));
  const auto wide = Vec<int32_t>(_mm512_maskz_cvtepi16_epi32(0xffff, packed));
#elif defined(__AVX2__)
  const __m128i packed = _mm_loadu_si128(reinterpret_cast<const __m128i*>(from));
  const auto wide = Vec<int32_t>(_mm256_cvtepi16_epi32(packed));
#else
  const Vec<int32_t> wide = {from[0], from[1], from[2], from[3]};
#endif
  return __builtin_convertvector(wide, Vec<float>);
}

// A patch's density, arranged so that the real and the imaginary part of a product are each one
// dot product with a pair's weights.
template <class T>
struct Density {
  alignas(64) T forReal[2 * kMaxOrder * kMaxOrder + kPadding];
  alignas(64) T forImaginary[2 * kMaxOrder * kMaxOrder + kPadding];
  double unit = 1e-300;

  Density(const StoredBlock& block, const double* density) {
    const int nodes = block.orderS * block.orderT;
    for (int i = 0; i < 2 * nodes; ++i) {
      unit = std::max(unit, std::abs(density[2 * block.firstNode + i]));
    }
    const double perUnit = 1 / unit;
    for (int q = 0, i = 0; q < block.orderT; ++q) {
      for (int p = 0; p < block.orderS; ++p, ++i) {
        const double* value = density + 2 * block.node(p, q);
        forReal[i] = forImaginary[nodes + i] = T(value[0] * perUnit);
        forImaginary[i] = T(value[1] * perUnit);
        forReal[nodes + i] = -forImaginary[i];
      }
    }
    store(forReal + 2 * nodes, Vec<T>{});
    store(forImaginary + 2 * nodes, Vec<T>{});
  }
};

// The imaginary parts go `block.pairs()` after the real ones.
template <class Weight, class T>
void applyPairs(const StoredBlock& block, const Pairs<Weight>& pairs, const Density<T>& density,
                int layers, double* results) {
  const int length = 2 * block.nodes();
  for (size_t pair = 0; pair < pairs.count; ++pair) {
    const Weight* weights = pairs.weights + (pair * block.operators + layers) * length;
    Vec<T> re{}, im{};
    for (int i = 0; i < length; i += kLanes<T>) {
      prefetchAfter(weights + i);
      const Vec<T> weight = loadWeights(weights + i);
      re += weight * load(density.forReal + i);
      im += weight * load(density.forImaginary + i);
    }
    double unit = density.unit * block.units[layers];
    if constexpr (std::is_integral_v<Weight>) unit *= block.steps[layers * pairs.count + pair];
    results[pair] = unit * sum(re);
    results[block.pairs() + pair] = unit * sum(im);
  }
}

// The same for fixed weights in columns. Each lane follows one pair.
void applyColumns(const StoredBlock& block, const Density<float>& density, int layers,
                  double* results) {
  constexpr size_t lanes = kLanes<float>;
  const size_t count = block.fixed.count, length = 2 * block.nodes();
  const int16_t* columns = block.fixed.weights + layers * length * count;
  alignas(64) float sums[2][kMostBlockPairs + lanes];
  for (size_t first = 0; first < count; first += lanes) {
    Vec<float> re{}, im{};
    for (size_t i = 0; i < length; ++i) {
      prefetchAfter(columns + first * length + i * lanes);
      const Vec<float> weight = loadWeights(columns + i * count + first);
      re += weight * density.forReal[i];
      im += weight * density.forImaginary[i];
    }
    store(sums[0] + first, re);
    store(sums[1] + first, im);
  }
  const double unit = density.unit * block.units[layers];
  const float* steps = block.steps + layers * count;
  for (int part = 0; part < 2; ++part, results += block.pairs()) {
    for (size_t pair = 0; pair < count; ++pair) {
      results[pair] = unit * steps[pair] * sums[part][pair];
    }
  }
}

}  // namespace

void applyWeights(const StoredBlock& block, const Product& product, double* results) {
  const size_t fixed = block.fixed.count, single = block.single.count;
  if (fixed + single > 0) {
    const Density<float> density(block, product.density);
    if (block.hasColumns()) {
      applyColumns(block, density, product.layers, results);
    } else {
      applyPairs(block, block.fixed, density, product.layers, results);
    }
    applyPairs(block, block.single, density, product.layers, results + fixed);
  }
  if (block.full.count > 0) {
    const Density<double> density(block, product.density);
    applyPairs(block, block.full, density, product.layers, results + fixed + single);
  }
}

}  // namespace scatterwave::SW_ISA
