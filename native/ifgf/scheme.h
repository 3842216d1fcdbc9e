// The loops of one evaluation, as planned in TypeScript. packages/ifgf/src/scheme.ts describes each
// field.
#pragma once

#include <algorithm>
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
constexpr int kMaxTranslatedOrder = 128;
constexpr int kLine = 16;

constexpr int momentCount(int order) { return (order + 1) * (order + 1); }

// Where one coordinate of a target is, among the packets.
constexpr size_t packed(size_t target, int axis) {
  return (target / kPacket * 3 + axis) * kPacket + target % kPacket;
}

enum class StepKind : int32_t { upward, cousins, direct, moments, leaves, translate, locals };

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

struct DirectTask {
  int32_t firstTarget, endTarget, firstRun, endRun;
};

struct LeafTask {
  int32_t first, end, line, centre;
};

struct TranslateTask {
  int32_t firstLine, endLine, firstShift, endShift;
};

struct Run {
  int32_t first, count;
};

struct Shift {
  int32_t coaxial, fromOrder, toOrder, firstPair, endPair;
};

struct BoxPair {
  int32_t from, code;

  int to() const { return code >> 12; }
};

struct Tier {
  double side;
  int order;
};

struct Coaxial {
  static constexpr int kWhole = -1;
  int fromOrder, toOrder;
  Span<const int32_t> ranks;
  // Floats if the scheme is single, else doubles.
  const void* factors;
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
  const double *sources, *targets, *targetNormals, *tileBounds, *centres;
  std::vector<Level> levels;
  const Box* boxes;
  const int32_t* coneWords;
  Span<const Step> steps;
  const int32_t* tasks;
  const Visit* visits;
  const Run* runs;
  std::vector<Tier> tiers;
  std::vector<Coaxial> coaxials;
  Span<const double> swaps;
  const Shift* shifts;
  const BoxPair* pairs;
  const double* leafCentres;
  size_t lines;

  int densities, slopes;
  bool dipoles;
  const double* strengths;
  double* sums;
  // Floats if the scheme is single, else doubles.
  void* expansions;

  int components() const { return 1 + slopes; }

  int highestOrder() const {
    int order = 0;
    for (const Tier& tier : tiers) order = std::max(order, tier.order);
    return order;
  }

  // Of the expansions that meet points.
  int highestLeafOrder() const {
    int order = 0;
    for (const Level& level : levels) order = std::max(order, level.order);
    for (const Step& step : steps) {
      if (step.kind != StepKind::leaves && step.kind != StepKind::locals) continue;
      order = std::max(order, tiers[step.level].order);
    }
    return order;
  }

  template <class T>
  T* expansion(int line, int density) const {
    return static_cast<T*>(expansions) + (density * lines + line) * kLine;
  }

  const double* packet(int tile, int index) const {
    return targets + (size_t(tile) * kTile + index) * 3 * kPacket;
  }

  // The real part of a target's first sum. The other parts follow, a packet apart.
  double* sumsOf(size_t target) const {
    return sums + target / kPacket * densities * components() * 2 * kPacket + target % kPacket;
  }
};

}  // namespace scatterwave::ifgf

namespace scatterwave {

SW_DECLARE_KERNEL(void evaluateScheme(const ifgf::Scheme& scheme, const Execution& execution))

}  // namespace scatterwave
