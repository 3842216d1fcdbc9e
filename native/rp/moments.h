// Integrals of the kernel times T_i(s) T_j(t) over a cell, for one target. Each lane follows one
// line.
#pragma once

#include "rp/anchor.h"
#include "rp/sinh-rule.h"

namespace scatterwave::SW_ISA::quadrature {

// The operator singleLayer S + doubleLayer D.
template <class T>
struct Factors {
  Complex<T> singleLayer, doubleLayer;
};

// G (singleLayer area + doubleLayer slant (1 - i phase)), where slant is (x - y)·n area / r².
template <class V, class T>
SW_INLINE Complex<V> combine(const Factors<T>& factors, Complex<V> green, V area, V slant,
                             V phase) {
  const auto& [a, b] = factors;
  return green * Complex<V>{a.re * area + slant * (b.re + b.im * phase),
                            a.im * area + slant * (b.im - b.re * phase)};
}

// Moments that are being summed for one target.
template <class T>
struct Moments {
  static constexpr int kWidth = rp::kMaxOrder / kLanes<T>;

  int orderS, orderT, operators;
  // The sign of the normal relative to ∂t × ∂s.
  T orientation;
  Factors<double> factors[rp::kMaxOperators];
  // Row 2 (c orderT + j) has the real parts for operator c and T_j(t), the next the imaginary
  // parts. A row runs over T_i(s), in `width()` vectors.
  Vec<T> values[2 * rp::kMaxOperators * rp::kMaxOrder * kWidth];

  int width() const { return (orderS + kLanes<T> - 1) / kLanes<T>; }
  int rows() const { return 2 * operators * orderT; }
};

template <class T>
class CellIntegrator {
 public:
  explicit CellIntegrator(const rp::Integrals& integrals)
      : integrals_(integrals), lines_(integrals), decay_(T(-std::log(integrals.tolerance))) {}

  void add(Moments<T>& moments, const rp::Cell& cell, const Anchors& anchors, int target) {
    const double s = anchors.s[target], t = anchors.t[target];
    Singularity<double> points[3];
    for (int i = 0; i < 3; ++i) {
      points[i] = {anchors.singularities[i].at[target], anchors.singularities[i].height[target]};
    }
    const size_t count = anchors.lineMeetsTarget[target] ? 3 : 2;
    lines_.build(-1 - s, 1 - s, {points, count}, anchors.cutoff[target], cell.s.smoothCount);
    for (int i = 0; i < (cell.s.taylorDegree + 1) * (cell.t.taylorDegree + 1); ++i) {
      const Point<Real>& term = anchors.series[i];
      series_[i] = {T(term.x[target]), T(term.y[target]), T(term.z[target])};
    }
    const bool graded = integrals_.gradedNodes.size > 0;
    if (graded) placeGradedPoints(t);
    const T peak = T(anchors.elevation[target] * anchors.speed[target]);
    for (int first = 0; first < lines_.count; first += kLanes<T>) {
      const V step = load(&lines_.steps[first]), weight = load(&lines_.weights[first]);
      moveToLines(cell, step);
      if (!graded) placePoints(cell, t, weight, T(1 / anchors.thinness[target]), peak);
      sampleKernel(moments, cell);
      sumLines(moments, T(cell.t.centre + cell.t.half * t), T(cell.t.half));
      const V parameter = T(cell.s.centre + cell.s.half * s) + T(cell.s.half) * step;
      addLines(moments, parameter, weight, std::min(lines_.count - first, kLanes<T>));
    }
  }

 private:
  using V = Vec<T>;
  // Points are summed this many at a time, so that their polynomials stay in registers.
  static constexpr int kGroup = 4;
  // The double layer's peak is a double pole, which a rule misses by this much more than a kink.
  static constexpr T kPeakError = 6;

  struct Sample {
    V step, weight, amplitude, phase, area, slant;
    Complex<V> values[rp::kMaxOperators];
  };

  void moveToLines(const rp::Cell& cell, V step) {
    const int width = cell.t.taylorDegree + 1;
    for (int j = 0; j < width; ++j) {
      Point<V> value = spread(series_[cell.s.taylorDegree * width + j]), slope{};
      for (int i = cell.s.taylorDegree - 1; i >= 0; --i) {
        slope = slope * step + value;
        value = value * step + series_[i * width + j];
      }
      line_[j] = value;
      lineSlope_[j] = slope;
    }
  }

  void placeGradedPoints(double anchor) {
    sampleCount_ = 0;
    forGradedNodes(integrals_, -1 - anchor, 1 - anchor, [&](double step, double weight) {
      samples_[sampleCount_].step = broadcast(T(step));
      samples_[sampleCount_++].weight = broadcast(T(weight));
    });
  }

  // Finds where each line comes closest to the target, and maps a rule about that.
  void placePoints(const rp::Cell& cell, double anchor, V lineWeight, T background, T peak) {
    const V low = broadcast(T(-1 - anchor)), high = broadcast(T(1 - anchor));
    const T bend = T(cell.t.bend);
    Singularity<V> root;
    V t{}, distanceSquared;
    for (int steps = 0; steps < 8; ++steps) {
      Point<V> offset = line_[cell.t.taylorDegree], tangent{};
      for (int j = cell.t.taylorDegree - 1; j >= 0; --j) {
        tangent = tangent * t + offset;
        offset = offset * t + line_[j];
      }
      const V speed = dot(tangent, tangent) + kTiny<T>, perSpeed = inverseSqrt(speed);
      const V step = -dot(offset, tangent) * perSpeed * perSpeed;
      const Point<V> miss = offset + tangent * step;
      root = {t + step, squareRoot(dot(miss, miss)) * perSpeed};
      const V next = min(max(root.at, low), high), gap = abs(root.at - next);
      distanceSquared = dot(miss, miss) + speed * gap * gap;
      if (!lanesBelow(T(0.02) * (root.height + gap), (next - t) * (next - t) * bend)) break;
      t = next;
    }
    const auto [at, height] = temper(root, low, high, bend);

    // A line that carries little of the integral may be less accurate.
    const V relative = lineWeight * T(lines_.count), one = broadcast(T(1));
    const V share = min(relative * background, one) +
                    kPeakError * min(relative * peak / (distanceSquared + kTiny<T>), one);
    const V decay = max(decay_ + logarithm(share + kTiny<T>), 2 * one);
    const V perHeight = 1 / height;
    const V from = inverseSinh((low - at) * perHeight), to = inverseSinh((high - at) * perHeight);
    const V half = T(0.5) * (to - from), reach = max(at - low, high - at);
    const V slope = half * squareRoot(reach * reach + height * height);
    const V semiMajor = semiMajorAxis(V{}, broadcast(T(kPi / 2)), from, to);
    const GaussRule rule(integrals_,
                         largest(nodesNeeded(semiMajor, decay, slope, cell.t.smoothCount)));

    // Mirrored nodes share one exponential.
    const V middle = exponential(from + half);
    const V up = T(0.5) * height * middle, down = T(0.5) * height / middle;
    for (int i = 0, mirror = rule.size - 1; i <= mirror; ++i, --mirror) {
      const V grown = exponential(half * T(rule.nodes[i])), shrunk = 1 / grown;
      const V weight = half * T(rule.weights[i]);
      samples_[i].step = at + (up * grown - down * shrunk);
      samples_[i].weight = weight * (up * grown + down * shrunk);
      samples_[mirror].step = at + (up * shrunk - down * grown);
      samples_[mirror].weight = weight * (up * shrunk + down * grown);
    }
    sampleCount_ = rule.size;
  }

  void sampleKernel(const Moments<T>& moments, const rp::Cell& cell) {
    const int degree = cell.t.taylorDegree, operators = moments.operators;
    const T wavenumber = T(integrals_.wavenumber * cell.size);
    const double single = cell.size / (4 * kPi), twofold = -moments.orientation / (4 * kPi);
    Factors<T> factors[rp::kMaxOperators];
    for (int c = 0; c < operators; ++c) {
      const auto& [a, b] = moments.factors[c];
      factors[c] = {{T(single * a.re), T(single * a.im)}, {T(twofold * b.re), T(twofold * b.im)}};
    }
    // Two short loops overlap their iterations better than one long chain of dependent steps.
    for (Sample* sample = samples_; sample < samples_ + sampleCount_; ++sample) {
      const V t = sample->step;
      Point<V> alongT = line_[degree];
      Point<V> offset = alongT * t + line_[degree - 1];
      Point<V> alongS = lineSlope_[degree] * t + lineSlope_[degree - 1];
      for (int j = degree - 2; j >= 0; --j) {
        alongT = alongT * t + offset;
        offset = offset * t + line_[j];
        alongS = alongS * t + lineSlope_[j];
      }
      const Point<V> normal = cross(alongT, alongS);
      const V squared = dot(offset, offset) + kTiny<T>, inverse = inverseSqrt(squared);
      sample->phase = wavenumber * squared * inverse;
      sample->amplitude = sample->weight * inverse;
      sample->area = squareRoot(dot(normal, normal));
      sample->slant = dot(offset, normal) * inverse * inverse;
    }
    for (Sample* sample = samples_; sample < samples_ + sampleCount_; ++sample) {
      const V area = sample->area, slant = sample->slant, phase = sample->phase;
      const Complex<V> green = polar(sample->amplitude, phase * T(1 / kPi));
      sample->values[0] = combine(factors[0], green, area, slant, phase);
      if (operators > 1) sample->values[1] = combine(factors[1], green, area, slant, phase);
    }
    for (Sample* spare = samples_ + sampleCount_; (spare - samples_) % kGroup != 0; ++spare) {
      spare->step = V{};
      spare->values[0] = spare->values[1] = Complex<V>{};
    }
  }

  // The patch's parameter is `anchor + scale * step`.
  void sumLines(const Moments<T>& moments, T anchor, T scale) {
    const int order = moments.orderT;
    for (int c = 0; c < moments.operators; ++c) {
      V* sums = lineMoments_ + 2 * c * order;
      for (int first = 0; first < sampleCount_; first += kGroup) {
        V twice[kGroup], basis[kGroup], previous[kGroup];
        Complex<V> values[kGroup];
        for (int i = 0; i < kGroup; ++i) {
          previous[i] = anchor + scale * samples_[first + i].step;
          twice[i] = 2 * previous[i];
          basis[i] = broadcast(T(1));
          values[i] = samples_[first + i].values[c];
        }
        for (int j = 0; j < order; ++j) {
          V re = first ? sums[2 * j] : V{}, im = first ? sums[2 * j + 1] : V{};
          for (int i = 0; i < kGroup; ++i) {
            re += basis[i] * values[i].re;
            im += basis[i] * values[i].im;
            const V next = twice[i] * basis[i] - previous[i];
            previous[i] = basis[i];
            basis[i] = next;
          }
          sums[2 * j] = re;
          sums[2 * j + 1] = im;
        }
      }
    }
  }

  void addLines(Moments<T>& moments, V parameter, V weight, int count) {
    V basis = weight, previous = weight * parameter;
    for (int i = 0; i < moments.orderS; ++i) {
      for (int line = 0; line < kLanes<T>; ++line) lineBasis_[line][i] = basis[line];
      const V next = 2 * parameter * basis - previous;
      previous = basis;
      basis = next;
    }
    const int width = moments.width();
    for (int part = 0; part < width; ++part) {
      for (int row = 0; row < moments.rows(); row += 2) {
        V re = moments.values[row * width + part], im = moments.values[(row + 1) * width + part];
        for (int line = 0; line < count; ++line) {
          const V polynomials = load(lineBasis_[line] + part * kLanes<T>);
          re += lineMoments_[row][line] * polynomials;
          im += lineMoments_[row + 1][line] * polynomials;
        }
        moments.values[row * width + part] = re;
        moments.values[(row + 1) * width + part] = im;
      }
    }
  }

  const rp::Integrals& integrals_;
  OuterRule<T> lines_;
  const T decay_;
  int sampleCount_ = 0;
  // y - x on the current lines in powers of t, and its derivative along s.
  Point<V> line_[rp::kMaxDegree + 1], lineSlope_[rp::kMaxDegree + 1];
  V lineMoments_[2 * rp::kMaxOperators * rp::kMaxOrder];
  alignas(64) T lineBasis_[kLanes<T>][rp::kMaxOrder] = {};
  Sample samples_[rp::kLargestRule + kGroup];
  Point<T> series_[(rp::kMaxDegree + 1) * (rp::kMaxDegree + 1)];
};

}  // namespace scatterwave::SW_ISA::quadrature
