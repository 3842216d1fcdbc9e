// Moving values between lanes, and between precisions.
#pragma once

#include <utility>

#include "simd/vector.h"

namespace scatterwave::SW_ISA {

// As many doubles as a vector of T has lanes.
template <class T>
struct WideOf {
  typedef double Type __attribute__((vector_size(8 * kLanes<T>), aligned(8), may_alias));
};

// (from - origin) × scale, rounded to T only at the end.
template <class T>
SW_INLINE Vec<T> loadRelative(const double* from, double origin, double scale) {
#if defined(__AVX2__) && !defined(__AVX512F__)
  // GCC builds the wide vector's constants on the stack, lane by lane.
  if constexpr (sizeof(T) == 4) {
    return _mm256_set_m128(_mm256_cvtpd_ps((load(from + 4) - origin) * scale),
                           _mm256_cvtpd_ps((load(from) - origin) * scale));
  }
#endif
  using Wide = typename WideOf<T>::Type;
  return __builtin_convertvector((*reinterpret_cast<const Wide*>(from) - origin) * scale, Vec<T>);
}

// to += value × scale, in double precision.
template <class V>
SW_INLINE void addWide(double* to, V value, double scale) {
#if defined(__AVX2__) && !defined(__AVX512F__)
  if constexpr (sizeof(LaneOf<V>) == 4) {
    store(to, load(to) + _mm256_cvtps_pd(_mm256_castps256_ps128(value)) * scale);
    store(to + 4, load(to + 4) + _mm256_cvtps_pd(_mm256_extractf128_ps(value, 1)) * scale);
    return;
  }
#endif
  using Wide = typename WideOf<LaneOf<V>>::Type;
  *reinterpret_cast<Wide*>(to) += __builtin_convertvector(value, Wide) * scale;
}

template <class T>
SW_INLINE Vec<T> laneNumbers() {
  Vec<T> numbers{};
  for (int lane = 0; lane < kLanes<T>; ++lane) numbers[lane] = T(lane);
  return numbers;
}

// The mask of the first `count` lanes.
template <class T>
SW_INLINE unsigned firstLanes(int count) {
  return (1u << (count < kLanes<T> ? count : kLanes<T>)) - 1;
}

template <class V>
SW_INLINE LaneOf<V> greatest(V value) {
  LaneOf<V> most = value[0];
  for (int lane = 1; lane < kLanes<LaneOf<V>>; ++lane)
    most = value[lane] > most ? value[lane] : most;
  return most;
}

// Zero in the lanes that `mask` does not pick.
template <class V>
SW_INLINE V onlyLanes(V value, unsigned mask) {
  BitsOf<V> bits{};
  for (int lane = 0; lane < kLanes<LaneOf<V>>; ++lane) bits[lane] = 1 << lane;
  return (bits & int(mask)) != 0 ? value : V{};
}

// Of each 2 × Step lanes, the lower (or upper) half of a and then that of b.
template <int Step, bool Upper, class V, int... Lane>
SW_INLINE V interleave(V a, V b, std::integer_sequence<int, Lane...>) {
  constexpr int other = sizeof...(Lane) - Step, shift = Upper ? Step : 0;
#if defined(__clang__)
  return __builtin_shufflevector(a, b, (Lane + shift + (Lane & Step ? other : 0))...);
#else
  return __builtin_shuffle(a, b, BitsOf<V>{(Lane + shift + (Lane & Step ? other : 0))...});
#endif
}

// Exchanges the rows and the lanes of as many vectors as each has lanes.
template <int Step = 1, class V, int Size>
SW_INLINE void transpose(V (&rows)[Size]) {
  constexpr auto lanes = std::make_integer_sequence<int, Size>{};
#pragma GCC unroll 16
  for (int row = 0; row < Size; ++row) {
    if (row & Step) continue;
    const V a = rows[row], b = rows[row | Step];
    rows[row] = interleave<Step, false>(a, b, lanes);
    rows[row | Step] = interleave<Step, true>(a, b, lanes);
  }
  if constexpr (2 * Step < Size) transpose<2 * Step>(rows);
}

// The sums of as many vectors as each has lanes, one in each lane. The vectors are spoilt.
template <int Step = 1, class V, int Size>
SW_INLINE V sumEach(V (&rows)[Size]) {
  constexpr auto lanes = std::make_integer_sequence<int, Size>{};
#pragma GCC unroll 8
  for (int row = 0; row < Size; row += 2 * Step) {
    const V a = rows[row], b = rows[row + Step];
    rows[row] = interleave<Step, false>(a, b, lanes) + interleave<Step, true>(a, b, lanes);
  }
  if constexpr (2 * Step < Size) return sumEach<2 * Step>(rows);
  return rows[0];
}

template <class V>
SW_INLINE unsigned lanesEqual(V a, V b) {
#if defined(__AVX512F__)
  if constexpr (sizeof(LaneOf<V>) == 4) {
    return _mm512_cmp_ps_mask(a, b, _CMP_EQ_OQ);
  } else {
    return _mm512_cmp_pd_mask(a, b, _CMP_EQ_OQ);
  }
#else
  return lanesBelow(abs(a - b), broadcast(LaneOf<V>(1e-30)));
#endif
}

#if defined(__AVX512F__)

// The lanes that `mask` picks, moved to the front.
template <class V>
SW_INLINE V compress(V value, unsigned mask) {
  if constexpr (sizeof(LaneOf<V>) == 4) {
    return _mm512_maskz_compress_ps(mask, value);
  } else {
    return _mm512_maskz_compress_pd(mask, value);
  }
}

// The reverse: `into`, with the lanes that `mask` picks taken from the front of `value`.
template <class V>
SW_INLINE V expand(V into, unsigned mask, V value) {
  if constexpr (sizeof(LaneOf<V>) == 4) {
    return _mm512_mask_expand_ps(into, mask, value);
  } else {
    return _mm512_mask_expand_pd(into, mask, value);
  }
}

#else

// For each mask, the lane that each lane takes its value from; -1 where it takes none.
template <class T>
struct LaneTables {
  using Index = std::conditional_t<sizeof(T) == 4, int32_t, int64_t>;
  Index compress[1 << kLanes<T>][kLanes<T>] = {};
  Index expand[1 << kLanes<T>][kLanes<T>] = {};

  constexpr LaneTables() {
    for (int mask = 0; mask < 1 << kLanes<T>; ++mask) {
      for (int lane = 0, picked = 0; lane < kLanes<T>; ++lane) {
        expand[mask][lane] = mask >> lane & 1 ? picked : -1;
        if (mask >> lane & 1) compress[mask][picked++] = lane;
      }
    }
  }
};

template <class T>
inline constexpr LaneTables<T> kLaneTables{};

template <class V, class Indices>
SW_INLINE V permute(V value, Indices from) {
#if defined(__clang__)
  V moved{};
  for (int lane = 0; lane < kLanes<LaneOf<V>>; ++lane) {
    moved[lane] = value[from[lane] & (kLanes<LaneOf<V>> - 1)];
  }
  return moved;
#else
  return __builtin_shuffle(value, from);
#endif
}

template <class V>
SW_INLINE V compress(V value, unsigned mask) {
  return permute(value, load(kLaneTables<LaneOf<V>>.compress[mask]));
}

template <class V>
SW_INLINE V expand(V into, unsigned mask, V value) {
  const auto from = load(kLaneTables<LaneOf<V>>.expand[mask]);
  return from < 0 ? into : permute(value, from);
}

#endif

}  // namespace scatterwave::SW_ISA
