// The Taylor series of a cell about the point closest to the target. In it x - y has no
// cancellation, so (x - y)·n keeps its digits however close y comes. Each lane follows one target.
#pragma once

#include <algorithm>

#include "rp/singularities.h"

namespace scatterwave::SW_ISA::quadrature {

struct Targets {
  Point<Real> position;
  // The patch's parameters of a target that is one of its nodes; far outside [-1, 1] otherwise.
  Real nodeS, nodeT;
};

struct Anchors {
  Real s, t;
  // The target's distance from the tangent plane, and the speed of s.
  Real elevation, speed;
  // As the cell's, but at the anchor.
  Real thinness;
  // In steps of s from the anchor. The last counts only if `lineMeetsTarget`.
  Singularity<Real> singularities[3];
  BitsOf<Real> lineMeetsTarget;
  // Singularities no higher than this stand for a logarithm on the real axis.
  Real cutoff;
  // y - x in powers of the steps from the anchor: s^i t^j at i (t.taylorDegree + 1) + j.
  Point<Real> series[(rp::kMaxDegree + 1) * (rp::kMaxDegree + 1)];

  void locate(const rp::Cell& cell, const Targets& targets) {
    const Point<double> origin{cell.origin[0], cell.origin[1], cell.origin[2]};
    const Point<Real> target = (targets.position - origin) * broadcast(1 / cell.size);
    const Polynomial surface{cell.powers, cell.s.degree, cell.t.degree};
    const Real nodeS = (targets.nodeS - cell.s.centre) / cell.s.half;
    const Real nodeT = (targets.nodeT - cell.t.centre) / cell.t.half;
    const auto isNode = max(abs(nodeS), abs(nodeT)) <= 1;
    const Approach inner =
        approachTarget(surface, target, isNode ? nodeS : Real{}, isNode ? nodeT : Real{}, isNode);
    const Approach lower = approachEdge(surface, target, -1);
    const Approach upper = approachEdge(surface, target, 1);

    const auto isLower = lower.distance < upper.distance;
    const auto isInner = isNode | (inner.distance <= min(lower.distance, upper.distance));
    s = isInner ? inner.s : isLower ? lower.s : upper.s;
    t = isInner ? inner.t : isLower ? broadcast(-1.0) : broadcast(1.0);
    expand(cell);
    settleOffset(cell, choose(isNode, Point<Real>{}, series[0] - target));

    // The cutoff must not blur an edge's singularity into the logarithm, unless they are one.
    const Real usual = cell.logCutoff * thinness;
    const Real apart = min(abs(lower.singularity.at - s) + lower.singularity.height,
                           abs(upper.singularity.at - s) + upper.singularity.height);
    cutoff = elevation == 0 ? min(max(0.2 * apart, 0.02 * usual), usual) : Real{};
    const Singularity<Real> found[] = {
        lower.singularity,
        upper.singularity,
        {isNode ? s : inner.singularity.at, isNode ? Real{} : inner.singularity.height}};
    for (int i = 0; i < 3; ++i) {
      singularities[i] =
          temper<Real>({found[i].at - s, found[i].height}, -1 - s, 1 - s, cell.s.bend);
      singularities[i].height = max(singularities[i].height, cutoff);
    }
    lineMeetsTarget = isNode | (abs(inner.t) < 1);
  }

 private:
  static Approach approachEdge(const Polynomial& surface, const Point<Real>& target, double t) {
    double powers[3 * (rp::kMaxDegree + 1)];
    for (int i = 0; i <= surface.degreeS; ++i) {
      const double* row = surface.powers + 3 * i * (surface.degreeT + 1);
      for (int axis = 0; axis < 3; ++axis) {
        double even = 0, odd = 0;
        for (int j = 0; j <= surface.degreeT; j += 2) even += row[3 * j + axis];
        for (int j = 1; j <= surface.degreeT; j += 2) odd += row[3 * j + axis];
        powers[3 * i + axis] = even + t * odd;
      }
    }
    return approachTarget({powers, surface.degreeS, 0}, target, Real{}, Real{});
  }

  // Horner's rule, repeated, makes the first `kept + 1` terms those of the series about `at`.
  SW_INLINE static void shift(Point<Real>* terms, int stride, int degree, int kept, Real at) {
    for (int low = 0; low <= std::min(kept, degree - 1); ++low) {
      Point<Real> value = terms[degree * stride];
      for (int i = degree - 1; i >= low; --i) {
        terms[i * stride] = value = value * at + terms[i * stride];
      }
    }
  }

  void expand(const rp::Cell& cell) {
    const auto* terms = reinterpret_cast<const Point<double>*>(cell.powers);
    const int width = cell.t.taylorDegree + 1;
    // Each row is shifted in place, and the next one overwrites the terms that it drops.
    for (int i = 0; i <= cell.s.degree; ++i) {
      Point<Real>* row = series + i * width;
      for (int j = 0; j <= cell.t.degree; ++j) row[j] = spread(*terms++);
      shift(row, 1, cell.t.degree, cell.t.taylorDegree, t);
    }
    for (int j = 0; j < width; ++j) shift(series + j, width, cell.s.degree, cell.s.taylorDegree, s);
  }

  // Puts a target that is within rounding of the tangent plane exactly on it.
  void settleOffset(const rp::Cell& cell, const Point<Real>& offset) {
    // Likewise, a line within rounding of a point is collapsed.
    const auto isCollapsed = dot(series[1], series[1]) <= cell.noise * cell.noise;
    for (int j = 1; j <= cell.t.taylorDegree; ++j)
      series[j] = choose(isCollapsed, Point<Real>{}, series[j]);
    const Point<Real>& alongS = series[cell.t.taylorDegree + 1];
    const Point<Real> normal = cross(alongS, series[1]);
    const Real perArea = inverseSqrt(dot(normal, normal) + kTiny<double>);
    const Real distance = squareRoot(dot(offset, offset));
    // A collapsed edge has no tangent plane.
    const auto hasPlane = perArea < 1e13;
    const Real height = hasPlane ? dot(offset, normal) * perArea : distance;
    const auto isLevel = abs(height) <= cell.noise;
    const Real excess = isLevel & hasPlane ? height * perArea : Real{};
    series[0] = choose(distance <= cell.noise, Point<Real>{}, offset - normal * excess);
    elevation = isLevel ? Real{} : abs(height);
    speed = squareRoot(dot(alongS, alongS));
    // Bent lines that shrink to a point form a cone, whose curvature has no bound.
    thinness = broadcast(cell.thinness);
    if (cell.t.bend > 1e-6) thinness = min(thinness, squareRoot(dot(series[1], series[1])) + 1e-8);
  }
};

}  // namespace scatterwave::SW_ISA::quadrature
