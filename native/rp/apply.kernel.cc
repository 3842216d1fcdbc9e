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

template <class Weight, class T>
void applyPairs(const StoredBlock& block, const Pairs<Weight>& pairs, const Density<T>& density,
                int layers, double* results) {
  const int length = 2 * block.orderS * block.orderT;
  for (size_t pair = 0; pair < pairs.rows.size(); ++pair) {
    const size_t entry = pair * block.operators + layers;
    const Weight* weights = pairs.weights.data() + entry * length;
    Vec<T> re{}, im{};
    for (int i = 0; i < length; i += kLanes<T>) {
      __builtin_prefetch(reinterpret_cast<const void*>(uintptr_t(weights + i) + kPrefetchBytes));
      const Vec<T> weight = loadWeights(weights + i);
      re += weight * load(density.forReal + i);
      im += weight * load(density.forImaginary + i);
    }
    double unit = density.unit * block.units[layers];
    if constexpr (std::is_integral_v<Weight>) unit *= pairs.steps[entry];
    results[2 * pair] = unit * sum(re);
    results[2 * pair + 1] = unit * sum(im);
  }
}

}  // namespace

void applyWeights(const StoredBlock& block, const Product& product, double* results) {
  const size_t fixed = block.fixed.rows.size();
  const size_t single = block.single.rows.size();
  if (fixed + single > 0) {
    const Density<float> density(block, product.density);
    applyPairs(block, block.fixed, density, product.layers, results);
    applyPairs(block, block.single, density, product.layers, results + 2 * fixed);
  }
  if (!block.full.rows.empty()) {
    const Density<double> density(block, product.density);
    applyPairs(block, block.full, density, product.layers, results + 2 * (fixed + single));
  }
}

}  // namespace scatterwave::SW_ISA
