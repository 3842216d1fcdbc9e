// Large arrays that are read all over spend a tenth of their time on finding their pages.
#pragma once

#include <cstdint>

#include "simd/span.h"

#if defined(__linux__)
#include <sys/mman.h>
#endif

namespace scatterwave {

// Asks for huge pages, which the parts that are not yet touched then get. A refusal does no harm.
template <class T>
T* inHugePages(Span<T> array) {
#if defined(MADV_HUGEPAGE)
  constexpr uintptr_t page = 2 << 20;
  const uintptr_t first = (uintptr_t(array.data) + page - 1) & -page;
  const uintptr_t end = uintptr_t(array.data + array.size) & -page;
  if (first < end) madvise(reinterpret_cast<void*>(first), end - first, MADV_HUGEPAGE);
#endif
  return array.data;
}

}  // namespace scatterwave
