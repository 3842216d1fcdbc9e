// What packages/rp-quadrature hands over. Its options.ts, batch.ts and rules.ts explain each field.
#pragma once

#include <cstdint>

#include "simd/span.h"

namespace scatterwave::rp {

constexpr int kMaxOrder = 32;
constexpr int kMaxDegree = 64;
constexpr int kMaxOperators = 2;
constexpr int kLargestRule = 384;
constexpr size_t kMostBlockPairs = 256;

// A near pair is 4 times its row, plus these bits.
constexpr uint8_t kTargetIsNear = 1;
constexpr uint8_t kFoldedIsNear = 2;
constexpr uint32_t rowOf(uint32_t pair) { return pair >> 2; }

struct Integrals {
  double wavenumber;
  double tolerance, roundingLimit;
  Span<const double> points, normals, weights;
  Span<const uint32_t> offsets;
  Span<const uint8_t> orders;
  Span<const double> targets, foldedPoints, foldedFactors;
  bool targetsAreNodes;

  int operators;
  Span<const double> singleLayer[kMaxOperators], doubleLayer[kMaxOperators];

  Span<const int32_t> gaussStarts, gaussSizes, basisStarts;
  Span<const double> gaussNodes, gaussWeights, basisValues;
  // Empty unless the rule is the rectangular-polar one.
  Span<const double> gradedNodes, gradedWeights;
};

struct CellAxis {
  int degree, taylorDegree;
  double centre, half, smoothCount, bend;
};

struct Cell {
  CellAxis s, t;
  double thinness, logCutoff, noise, size;
  const double* origin;
  const double* powers;
};

// A patch with some of the rows that are near it.
struct Block {
  int patch;
  bool transposed, singlePrecision;
  Span<const Cell> cells;
  Span<const uint32_t> pairs;
  // For each operator, the size of its potential for a density of 1.
  const double* scales;
};

}  // namespace scatterwave::rp
