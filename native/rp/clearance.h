// How large a plain Gauss rule over a cell must be for a target. Each lane follows one target.
// packages/rp-quadrature/src/typescript/clearance.ts explains the bound.
#pragma once

#include "rp/sinh-rule.h"

namespace scatterwave::SW_ISA::quadrature {

// The most nodes of such a rule along one parameter.
constexpr int kLargestTensorRule = 48;

// A cell along the lines of constant s, one in each lane.
template <class T>
class CellLines {
 public:
  using V = Vec<T>;

  struct Jet {
    Point<V> point, alongS, alongT;
  };

  void moveTo(const rp::Cell& cell, V s) {
    degree_ = cell.t.degree;
    const auto term = [&](int i, int j) {
      const double* from = cell.powers + 3 * (i * (degree_ + 1) + j);
      return spread<T>({T(from[0]), T(from[1]), T(from[2])});
    };
    for (int j = 0; j <= degree_; ++j) {
      Point<V> value = term(cell.s.degree, j), slope{};
      for (int i = cell.s.degree - 1; i >= 0; --i) {
        slope = slope * s + value;
        value = value * s + term(i, j);
      }
      powers_[j] = value;
      slopes_[j] = slope;
    }
  }

  SW_INLINE Jet at(T parameter) const {
    const V t = broadcast(parameter);
    Jet jet{powers_[degree_], slopes_[degree_], {}};
    for (int j = degree_ - 1; j >= 0; --j) {
      jet.alongT = jet.alongT * t + jet.point;
      jet.point = jet.point * t + powers_[j];
      jet.alongS = jet.alongS * t + slopes_[j];
    }
    return jet;
  }

 private:
  int degree_ = 0;
  Point<V> powers_[rp::kMaxDegree + 1], slopes_[rp::kMaxDegree + 1];
};

class Clearance {
 public:
  using V = Vec<float>;

  explicit Clearance(double tolerance) : decay_(float(-std::log(tolerance))) {}

  void moveTo(const rp::Cell& cell) {
    Point<float> samples[kLines][kLines];
    for (int first = 0; first < kLines; first += kLanes<double>) {
      lines_.moveTo(cell, load(kStations + first));
      for (int j = 0; j < kLines; ++j) {
        const Point<Real> point = lines_.at(kStations[j]).point;
        for (int i = 0; i < kLanes<double>; ++i) {
          samples[first + i][j] = {float(point.x[i]), float(point.y[i]), float(point.z[i])};
        }
      }
    }
    alongS_.measure(samples[0], kLines, 1, cell.s);
    alongT_.measure(samples[0], 1, kLines, cell.t);
    mostNodes_ = kBreakEven + 2 * decay_ * decay_ + 2 * alongS_.smoothCount * alongT_.smoothCount;
  }

  // The nodes along s and along t for targets in the cell's coordinates. Both are 0 where the
  // target is so close that the sinh rule is the cheaper.
  SW_INLINE std::pair<Vec<int32_t>, Vec<int32_t>> counts(const Point<V>& target) const {
    const V alongS = alongS_.nodesFor(target, decay_), alongT = alongT_.nodesFor(target, decay_);
    const auto isClear =
        (max(alongS, alongT) < float(kLargestTensorRule)) & (alongS * alongT < mostNodes_);
    return {__builtin_convertvector(isClear ? alongS + 1 : V{}, Vec<int32_t>),
            __builtin_convertvector(isClear ? alongT + 1 : V{}, Vec<int32_t>)};
  }

 private:
  static constexpr int kLines = 8;
  // -cos(π i / 7).
  static constexpr double kStations[kLines] = {-1,     -0.901, -0.6235, -0.2225,
                                               0.2225, 0.6235, 0.901,   1};
  // Placing a sinh rule costs as much as this many nodes. On faceted meshes, 500 is no faster.
  static constexpr float kBreakEven = 300;
  static constexpr float kLeastSemiMajor = 1.01f;

  // The sampled lines along one parameter.
  struct Family {
    struct End {
      Point<float> point;
      float gapSquared;
    };
    End ends[kLines][2];
    float perLength[kLines];
    float bulge, smoothCount;

    void measure(const Point<float>* samples, int step, int lineStep, const rp::CellAxis& axis) {
      const auto squared = [](const Point<float>& a) { return dot(a, a); };
      float bulgeSquared = 0;
      for (int line = 0; line < kLines; ++line) {
        const Point<float>* first = samples + line * lineStep;
        for (int side = 0; side < 2; ++side) {
          const Point<float>* end = first + side * (kLines - 1) * step;
          const float before = line > 0 ? squared(*end - end[-lineStep]) : 0;
          const float after = line < kLines - 1 ? squared(*end - end[lineStep]) : 0;
          ends[line][side] = {*end, 0.25f * std::max(before, after)};
        }
        const Point<float> chord = ends[line][1].point - *first;
        const float perSquare = 1 / (squared(chord) + 1e-8f);
        perLength[line] = std::sqrt(perSquare);
        for (int i = 1; axis.degree > 1 && i < kLines - 1; ++i) {
          const float x = float(kStations[i]), scale = 2 / (1 - x * x);
          const float stray = squared(first[i * step] - *first - chord * (0.5f + 0.5f * x));
          bulgeSquared = std::max(bulgeSquared, stray * scale * scale * perSquare);
        }
      }
      bulge = std::sqrt(bulgeSquared);
      smoothCount = float(axis.smoothCount);
    }

    SW_INLINE V nodesFor(const Point<V>& target, float decay) const {
      V semiMajor = broadcast(1e6f);
      for (int line = 0; line < kLines; ++line) {
        V total{};
        for (const End& end : ends[line]) {
          const Point<V> offset = target - end.point;
          total += squareRoot(max(dot(offset, offset) - end.gapSquared, V{}));
        }
        semiMajor = min(semiMajor, total * perLength[line]);
      }
      semiMajor = 2 * semiMajor / (1 + squareRoot(1 + 4 * bulge * semiMajor));
      const V least = broadcast(kLeastSemiMajor);
      const V needed =
          nodesNeeded(max(semiMajor, least), broadcast(decay), broadcast(1.0f), smoothCount);
      return semiMajor > least ? needed : broadcast(float(kLargestTensorRule));
    }
  };

  const float decay_;
  float mostNodes_ = 0;
  Family alongS_, alongT_;
  CellLines<double> lines_;
};

}  // namespace scatterwave::SW_ISA::quadrature
