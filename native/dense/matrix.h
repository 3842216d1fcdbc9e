// A square complex matrix in single precision, and its LU factors.
#pragma once

#include <cstdint>

#include "simd/isa.h"
#include "simd/parallel.h"
#include "simd/span.h"

namespace scatterwave::dense {

// The size of a matrix is a multiple of this, so that no loop has a ragged end.
constexpr size_t kSizeStep = 32;

// Column by column: the real parts, and then the imaginary parts.
struct Matrix {
  float* entries;
  size_t size;

  float* re(size_t column) const { return entries + 2 * column * size; }
  float* im(size_t column) const { return re(column) + size; }
};

}  // namespace scatterwave::dense

namespace scatterwave {

// Overwrites A with L and U of P A = L U. Step j swaps row j with row pivots[j].
SW_DECLARE_KERNEL(void factorise(const dense::Matrix& matrix, uint32_t* pivots,
                                 const Execution& execution))

// Overwrites each vector, which is laid out as a column, with A⁻¹ or its adjoint times it.
SW_DECLARE_KERNEL(void substitute(const dense::Matrix& factors, const uint32_t* pivots,
                                  Span<double> vectors, bool adjoint, const Execution& execution))

}  // namespace scatterwave
