// The loops of one evaluation, as planned in TypeScript. packages/ifgf/src/scheme.ts describes each
// field.
#pragma once

#include <cstdint>
#include <vector>

#include "simd/isa.h"
#include "simd/parallel.h"
#include "simd/span.h"

namespace scatterwave::ifgf {

constexpr int kPacket = 16;
constexpr int kTile = 16;
constexpr int kPadding = 16;
constexpr int kMaxDensities = 8;
constexpr int kMaxSlabDegree = 10;
constexpr int kMaxOrder = 40;

enum class StepKind : int32_t { upward, cousins, direct, moments };

struct Step {
  StepKind kind;
  int32_t level, firstTask, endTask;
};

struct BoxTask {
  int32_t firstBox, endBox, firstCone, endCone;
};

struct TileTask {
  int32_t tile, firstVisit, endVisit, unused;
};

struct Visit {
  int32_t box, packets;
};

struct Box {
  int32_t first, count, cones, expansion, children[8];
};

struct Level {
  double side, pivot;
  int angular, radial, terms, order;
  Span<const int32_t> shape;
  const double* nodes;
  const double* fit;
  // The cones and moments that are alive: floats if the scheme is single, else doubles.
  void* pool;

  int stride() const { return (terms + kPadding - 1) / kPadding * kPadding; }
};

struct Scheme {
  double wavenumberRe, wavenumberIm, rounding, closeness, length, innerRadius;
  bool farField, single;
  size_t sourceStride;
  const double *sources, *targets, *tileBounds, *centres;
  std::vector<Level> levels;
  const Box* boxes;
  const int32_t* coneWords;
  Span<const Step> steps;
  const int32_t* tasks;
  const Visit* visits;

  int densities;
  bool dipoles, gradient;
  const double* strengths;
  double* sums;

  int components() const { return gradient ? 4 : 1; }

  const double* packet(int tile, int index) const {
    return targets + (size_t(tile) * kTile + index) * 3 * kPacket;
  }

  // The real parts of a packet's sums. The imaginary parts, and then the next component, follow.
  double* sumsOf(int tile, int index, int density) const {
    return sums +
           ((size_t(tile) * kTile + index) * densities + density) * components() * 2 * kPacket;
  }
};

}  // namespace scatterwave::ifgf

namespace scatterwave {

SW_DECLARE_KERNEL(void evaluateScheme(const ifgf::Scheme& scheme, const Execution& execution))

}  // namespace scatterwave
