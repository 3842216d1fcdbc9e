#pragma once

#include <cstddef>

namespace scatterwave {

// An array that someone else owns.
template <class T>
struct Span {
  T* data = nullptr;
  size_t size = 0;

  T& operator[](size_t index) const { return data[index]; }
  T* begin() const { return data; }
  T* end() const { return data + size; }
};

}  // namespace scatterwave
