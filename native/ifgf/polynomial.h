// Evaluates the polynomial of a cone. packages/ifgf/src/cones/terms.ts gives the order of its
// terms.
#pragma once

#include "ifgf/stages.h"

namespace scatterwave::SW_ISA {

// Points in cone coordinates, and room for a complex result at each.
template <class T>
struct ConePoints {
  T *radial, *a, *b;
  // The real parts of the value, then the imaginary parts, then the same for the derivatives by
  // radial, a and b: each `capacity` long.
  T* results;
  size_t capacity;
};

// Points [first, end) lie in one cone; `first` starts a vector.
template <class T>
struct ConeRun {
  int cone, first, end;
  const T* coefficients;
};

template <class T>
void evaluateValues(const Level& level, Span<const ConeRun<T>> runs, int density,
                    const ConePoints<T>& points);

template <class T>
void evaluateSlopes(const Level& level, Span<const ConeRun<T>> runs, int density,
                    const ConePoints<T>& points);

}  // namespace scatterwave::SW_ISA
