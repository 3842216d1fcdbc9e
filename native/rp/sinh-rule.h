// Gauss rules under x = at + height sinh τ, which moves a singularity at `at ± i height` out to
// τ = ± iπ/2 however close it was. packages/rp-quadrature/src/typescript/sinh-rule.ts is the
// same rule, one line at a time.
#pragma once

#include <algorithm>
#include <vector>

#include "rp/singularities.h"

namespace scatterwave::SW_ISA::quadrature {

// The semi-major axis of the Bernstein ellipse of [from, to] that passes through re + i im.
template <class V>
SW_INLINE V semiMajorAxis(V re, V im, V from, V to) {
  const V first = squareRoot((re - from) * (re - from) + im * im);
  return (first + squareRoot((re - to) * (re - to) + im * im)) / (to - from);
}

// The size of a rule. `decay` is ln(1 / tolerance); `slope`, the steepest slope of the map, is
// how much it thins the nodes.
template <class V>
SW_INLINE V nodesNeeded(V semiMajor, V decay, V slope, LaneOf<V> smoothCount) {
  using T = LaneOf<V>;
  const V minor = squareRoot(max(semiMajor * semiMajor - 1, broadcast(T(1e-6))));
  const V singularCount = T(0.55) * (decay + 1) / logarithm(semiMajor + minor);
  return squareRoot(singularCount * singularCount + smoothCount * smoothCount * slope) + T(0.5);
}

struct GaussRule {
  const double *nodes, *weights;
  int size;

  GaussRule(const rp::Integrals& integrals, double needed) {
    // Written so that a NaN gives the largest rule.
    const int index = needed > 0 && needed < rp::kLargestRule ? int(needed) + 1 : rp::kLargestRule;
    nodes = integrals.gaussNodes.data + integrals.gaussStarts[index];
    weights = integrals.gaussWeights.data + integrals.gaussStarts[index];
    size = integrals.gaussSizes[index];
  }
};

// Calls add(step, weight) for each node of the rectangular-polar rule on [low, high], which is
// graded towards 0.
template <class Add>
void forGradedNodes(const rp::Integrals& integrals, double low, double high, Add add) {
  const size_t count = integrals.gradedNodes.size / 2;
  const bool atEnd = std::min(-low, high) < 1e-8;
  for (size_t i = atEnd ? count : 0, end = i + count; i < end; ++i) {
    const double reach = (atEnd ? high > -low : integrals.gradedNodes[i] > 0) ? high : low;
    add(std::abs(integrals.gradedNodes[i]) * reach, integrals.gradedWeights[i] * std::abs(reach));
  }
}

// The rule across the lines, for one target. Its nodes are steps from the anchor.
template <class T>
class OuterRule {
 public:
  explicit OuterRule(const rp::Integrals& integrals)
      : integrals_(integrals), decay_(-std::log(integrals.tolerance)) {}

  std::vector<T> steps, weights;
  int count = 0;

  void build(double low, double high, Span<const Singularity<double>> points, double cutoff,
             double smoothCount) {
    count = 0;
    points_ = points;
    cutoff_ = cutoff;
    smoothCount_ = smoothCount;
    if (integrals_.gradedNodes.size > 0) {
      reserve(integrals_.gradedNodes.size);
      forGradedNodes(integrals_, low, high, [&](double step, double weight) {
        steps[count] = T(step);
        weights[count++] = T(weight);
      });
    } else {
      addPanels(low, high, 0);
    }
    // The last vector is filled with lines of no weight, far enough away to be cheap.
    store(&steps[count], broadcast(steps[count - 1]));
    store(&weights[count], Vec<T>{});
  }

 private:
  // Below this height relative to the interval, two rules that meet under it are the cheaper.
  static constexpr double kSplitHeight = 0.01;
  // A logarithm within this part of its cutoff from an end counts as at that end.
  static constexpr double kMinMargin = 1e-4;
  static constexpr int kMaxDepth = 6;

  void reserve(size_t more) {
    if (steps.size() >= count + more + 2 * kLanes<T>) return;
    steps.resize(2 * (count + more + kLanes<T>));
    weights.resize(steps.size());
  }

  void addPanels(double low, double high, int depth) {
    double feet[3] = {}, squares[3] = {};
    size_t nearest = 0;
    for (size_t i = 0; i < points_.size; ++i) {
      const auto [at, height] = points_[i];
      feet[i] = std::clamp(at, low, high);
      squares[i] = (at - feet[i]) * (at - feet[i]) + height * height;
      // Among equals the last wins, which is the logarithm.
      if (squares[i] <= squares[nearest]) nearest = i;
    }
    const double under = feet[nearest];
    const auto [at, height] = points_[nearest];
    const double margin = std::min(under - low, high - under);
    const bool isLogarithm = height <= cutoff_ && margin > kMinMargin * cutoff_;
    bool split = isLogarithm || height < kSplitHeight * margin;
    double cut = under;
    for (size_t i = 0; i < points_.size; ++i) {
      if (squares[i] >= 0.2 * (feet[i] - under) * (feet[i] - under)) continue;
      split = true;
      cut = (feet[i] + under) / 2;
    }
    if (split && depth < kMaxDepth) {
      addPanels(low, cut, depth + 1);
      addPanels(cut, high, depth + 1);
    } else {
      addPanel(low, high, at, std::max(height, 0.25 * std::abs(at - under)));
    }
  }

  void addPanel(double low, double high, double at, double height) {
    const double perHeight = 1 / height;
    Real ends{};
    ends[0] = (low - at) * perHeight;
    ends[1] = (high - at) * perHeight;
    ends = inverseSinh(ends);
    const double from = ends[0], to = ends[1], half = (to - from) / 2;

    // Lane i solves sinh τ = x + iy for singularity i, and the other lanes do for the centre.
    // With τ, iπ - τ is a solution too.
    using Rough = Vec<float>;
    Rough x{}, y = broadcast(1.0f);
    for (size_t i = 0; i < points_.size; ++i) {
      if (points_[i].at == at && points_[i].height <= height) continue;
      x[i] = float((points_[i].at - at) * perHeight);
      y[i] = float(points_[i].height * perHeight);
    }
    const Rough above = squareRoot(x * x + (y + 1) * (y + 1));
    const Rough cosh = max(0.5f * (above + squareRoot(x * x + (y - 1) * (y - 1))), 1 + Rough{});
    const Rough re = logarithm(cosh + squareRoot(cosh * cosh - 1));
    const Rough sine = min(y / cosh, 1 + Rough{});
    // The inverse sine, to 1 %.
    const Rough im = float(kPi / 2) - squareRoot(1 - sine) * (float(kPi / 2) - 0.18f * sine);
    const double reach = std::max(at - low, high - at);
    const float slope = float(half * std::sqrt(reach * reach + height * height));
    const Rough first = broadcast(float(from)), last = broadcast(float(to));
    Rough semiMajor = min(semiMajorAxis(x < 0 ? -re : re, im, first, last),
                          semiMajorAxis(x < 0 ? re : -re, float(kPi) - im, first, last));
    // Past the end of skewed lines more singularities lie in wait, on the far side of the centre's.
    if (height > cutoff_) {
      semiMajor = min(semiMajor, broadcast(float(std::sqrt(1 + kPi * kPi / (4 * half * half)))));
    }
    const Rough needed =
        nodesNeeded(semiMajor, broadcast(float(decay_)), broadcast(slope), float(smoothCount_));

    const GaussRule rule(integrals_, largest(needed));
    reserve(rule.size);
    // The table is padded, and so are the arrays that are written.
    for (int i = 0; i < rule.size; i += kLanes<double>) {
      const Real grown = exponential(from + half * (1 + load(rule.nodes + i)));
      const Real shrunk = 1 / grown;
      const Real step = at + 0.5 * height * (grown - shrunk);
      const Real weight = 0.5 * height * half * (grown + shrunk) * load(rule.weights + i);
      for (int lane = 0; lane < kLanes<double>; ++lane) steps[count + i + lane] = T(step[lane]);
      for (int lane = 0; lane < kLanes<double>; ++lane) weights[count + i + lane] = T(weight[lane]);
    }
    count += rule.size;
  }

  const rp::Integrals& integrals_;
  const double decay_;
  Span<const Singularity<double>> points_;
  double cutoff_ = 0, smoothCount_ = 0;
};

}  // namespace scatterwave::SW_ISA::quadrature
