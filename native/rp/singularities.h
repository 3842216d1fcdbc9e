// The integral along a line is a function of s. It is singular, for complex s, where a line passes
// through the target and where an end of the lines does. Each lane follows one target.
#pragma once

#include "rp/integrals.h"
#include "rp/lanes.h"

namespace scatterwave::SW_ISA::quadrature {

using Real = Vec<double>;

// A singularity at `at ± i height`.
template <class V>
struct Singularity {
  V at, height;
};

// The sum of powers[3 (i (degreeT + 1) + j) + axis] s^i t^j.
struct Polynomial {
  const double* powers;
  int degreeS, degreeT;
};

// A point of a cell, and how a target lies from it.
struct Approach {
  Real s, t, distance;
  // The point less the target, and the tangents there.
  Point<Real> offset, alongS, alongT;
  Singularity<Real> singularity;

  SW_INLINE void evaluate(const Polynomial& surface, const Point<Real>& target) {
    const auto* terms = reinterpret_cast<const Point<double>*>(surface.powers);
    Point<Real> value{}, slopeS{}, slopeT{};
    for (int i = surface.degreeS; i >= 0; --i) {
      const Point<double>* row = terms + i * (surface.degreeT + 1);
      Point<Real> line = spread(row[surface.degreeT]), slope{};
      for (int j = surface.degreeT - 1; j >= 0; --j) {
        slope = slope * t + line;
        line = line * t + row[j];
      }
      slopeS = slopeS * s + value;
      value = value * s + line;
      slopeT = slopeT * s + slope;
    }
    offset = value - target;
    alongS = slopeS;
    alongT = slopeT;
    distance = squareRoot(dot(offset, offset));
  }

  // From the tangents: the singularity of the line through the target or, where there is no
  // tangent along t, that of the point itself as it moves along s.
  SW_INLINE void placeSingularity() {
    const Real perLength = 1 / (dot(alongT, alongT) + kTiny<double>);
    const Point<Real> across = offset - alongT * (dot(offset, alongT) * perLength);
    const Point<Real> motion = alongS - alongT * (dot(alongS, alongT) * perLength);
    const Real perSpeed = 1 / (dot(motion, motion) + kTiny<double>);
    const Real step = -dot(across, motion) * perSpeed;
    const Point<Real> miss = across + motion * step;
    singularity = {s + step, squareRoot(dot(miss, miss) * perSpeed)};
  }
};

// A search stops here until it knows that the edge is not collapsed, with lines of no direction.
constexpr double kInside = 1 - 1e-9;

// Gauss-Newton steps from (s, t) to the line closest to the target, and along it. The search ends
// on an edge if that line comes closest past its end. Lanes where `fixed` is set do not move.
inline Approach approachTarget(const Polynomial& surface, const Point<Real>& target, Real s, Real t,
                               BitsOf<Real> fixed = BitsOf<Real>{}) {
  constexpr int kMaxSteps = 24;
  // A singularity is placed to within this part of its height.
  constexpr double kPrecision = 0.03;
  const double inside = surface.degreeT == 0 ? 1 : kInside;
  Approach here;
  here.s = s;
  here.t = t;
  for (int steps = 0;; ++steps) {
    here.evaluate(surface, target);
    here.placeSingularity();
    const auto [at, height] = here.singularity;
    const Real speed = dot(here.alongT, here.alongT) + kTiny<double>;
    const Real limit =
        (abs(here.s) >= inside) & (speed > 1e-14) ? broadcast(1.0) : broadcast(inside);
    s = min(max(at, -limit), limit);
    t = clamp(here.t - dot(here.offset + here.alongS * (s - here.s), here.alongT) / speed, -1, 1);
    const Real slackS = kPrecision * (height + abs(at - s)) - abs(s - here.s);
    const Real slackT = kPrecision * here.distance - abs(t - here.t) * squareRoot(speed);
    const Real wasOnEdge = abs(here.t) == 1 ? broadcast(1.0) : Real{};
    const Real isOnEdge = abs(t) == 1 ? broadcast(1.0) : Real{};
    Real slack = min(min(slackS, slackT), -abs(isOnEdge - wasOnEdge)) + 1e-15;
    slack = fixed | (here.distance < 1e-15) ? Real{} : slack;
    if (steps == kMaxSteps || !lanesBelow(slack, Real{})) return here;
    here.s = slack < 0 ? s : here.s;
    here.t = slack < 0 ? t : here.t;
  }
}

// Farther singularities than this are moved in, which spares the sinh map from cancellation.
constexpr double kFar = 8;

// Makes a singularity of the tangent line safe to use on the bent interval [low, high].
template <class V>
SW_INLINE Singularity<V> temper(Singularity<V> point, V low, V high, LaneOf<V> bend) {
  using T = LaneOf<V>;
  const V nearest = min(max(point.at, low), high);
  const V gap = abs(point.at - nearest);
  const V shrink = 1 / (1 + T(0.5) * bend * min(gap + point.height, broadcast(T(kFar))));
  return {nearest + clamp((point.at - nearest) * shrink, -kFar, kFar),
          clamp(max(point.height, T(0.25) * gap) * shrink, 1e-15, kFar)};
}

}  // namespace scatterwave::SW_ISA::quadrature
