// The SIMD vocabulary. A file named *.kernel.cc is compiled once per instruction set, with SW_ISA
// naming the namespace that the copy lives in.
#pragma once

#include <cstdint>
#include <cstring>
#include <type_traits>

#if defined(__AVX2__)
#include <immintrin.h>
#endif

#define SW_INLINED __attribute__((always_inline))
#define SW_INLINE inline SW_INLINED

namespace scatterwave::SW_ISA {

#if defined(__AVX512F__)
constexpr int kVectorBytes = 64;
#elif defined(__AVX2__)
constexpr int kVectorBytes = 32;
#else
constexpr int kVectorBytes = 16;
#endif

template <class T>
struct VectorOf {
  typedef T Type __attribute__((vector_size(kVectorBytes)));
};

// Arithmetic, comparisons, `mask ? a : b` and indexing work lane by lane; scalars broadcast.
template <class T>
using Vec = typename VectorOf<T>::Type;

template <class T>
constexpr int kLanes = kVectorBytes / sizeof(T);

template <class V>
using LaneOf = std::decay_t<decltype(V{}[0])>;

// Integers as wide as the lanes of V: the type of a comparison's result.
template <class V>
using BitsOf = decltype(V{} < V{});

template <class T>
SW_INLINE Vec<T> broadcast(T value) {
  return value - Vec<T>{};
}

template <class T>
SW_INLINE Vec<T> load(const T* from) {
  Vec<T> value;
  std::memcpy(&value, from, sizeof value);
  return value;
}

template <class T>
SW_INLINE void store(T* to, Vec<T> value) {
  std::memcpy(to, &value, sizeof value);
}

template <class V>
SW_INLINE LaneOf<V> sum(V value) {
  constexpr int lanes = kLanes<LaneOf<V>>;
  BitsOf<V> index{};
  for (int lane = 0; lane < lanes; ++lane) index[lane] = lane;
#pragma GCC unroll 4
  for (int step = lanes / 2; step > 0; step /= 2) {
#if defined(__clang__)
    for (int lane = 0; lane < step; ++lane) value[lane] += value[index[lane] + step];
#else
    value += __builtin_shuffle(value, index ^ step);
#endif
  }
  return value[0];
}

template <class V>
SW_INLINE V min(V a, V b) {
  return a < b ? a : b;
}

template <class V>
SW_INLINE V max(V a, V b) {
  return a > b ? a : b;
}

template <class V>
SW_INLINE V abs(V value) {
  return V(BitsOf<V>(value) & ~BitsOf<V>(-V{}));
}

// Bit i is set where a[i] < b[i].
template <class V>
SW_INLINE unsigned lanesBelow(V a, V b) {
  constexpr bool single = sizeof(LaneOf<V>) == 4;
#if defined(__AVX512F__)
  if constexpr (single) {
    return _mm512_cmp_ps_mask(a, b, _CMP_LT_OQ);
  } else {
    return _mm512_cmp_pd_mask(a, b, _CMP_LT_OQ);
  }
#elif defined(__AVX2__)
  return single ? _mm256_movemask_ps(__m256(a < b)) : _mm256_movemask_pd(__m256d(a < b));
#else
  unsigned lanes = 0;
  for (int lane = 0; lane < (single ? 4 : 2); ++lane) lanes |= unsigned(a[lane] < b[lane]) << lane;
  return lanes;
#endif
}

// Calls body(0) to body(Count - 1), unrolled.
template <int Count, class Body>
SW_INLINE void sideBySide(const Body& body) {
#pragma GCC unroll 16
  for (int i = 0; i < Count; ++i) body(i);
}

// Makes the compiler find a value here. Left alone, it finishes one chain of steps before it starts
// the next, and the processor cannot look far enough ahead to overlap them.
template <class V>
SW_INLINE V inTurn(V value) {
#if defined(__AVX2__)
  asm volatile("" : "+v"(value));
#endif
  return value;
}

template <class V>
struct Complex {
  V re, im;
};

template <class A, class B>
SW_INLINE auto operator*(Complex<A> a, Complex<B> b) -> Complex<decltype(a.re * b.re)> {
  return {a.re * b.re - a.im * b.im, a.re * b.im + a.im * b.re};
}

// total += a b, in four fused steps.
template <class V, class A, class B>
SW_INLINE void addProduct(Complex<V>& total, Complex<A> a, Complex<B> b) {
  total.re += a.re * b.re;
  total.im += a.re * b.im;
  total.re -= a.im * b.im;
  total.im += a.im * b.re;
}

}  // namespace scatterwave::SW_ISA
