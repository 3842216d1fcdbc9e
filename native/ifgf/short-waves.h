// exp(ikr) / r between neighbours. While kr is small, cos(kr) and sin(kr) / r are short polynomials
// in r², which need no reduction of the angle and do not wait for the root.
#pragma once

#include <cmath>
#include <initializer_list>

#include "simd/functions.h"

namespace scatterwave::SW_ISA {

struct WaveSeries {
  // Past this degree, `polar` takes no longer.
  static constexpr int kMaxDegree = 7;
  // 0 if no series will do.
  int degree = 0;
  float cosine[kMaxDegree + 1], sine[kMaxDegree + 1];
};

class ShortWaves {
 public:
  // `error` is the largest that a cosine or sine may have.
  explicit ShortWaves(double error) {
    for (int range = 0; range < kRanges; ++range) fit(kStep * (range + 1), error, series_[range]);
  }

  // The series in r² for a real k, up to a distance.
  WaveSeries seriesFor(float k, float distance) const {
    const float range = std::abs(k) * distance / float(kStep);
    // At 1 or more, the distance keeps the powers of k in range.
    if (!(range < kRanges && distance >= 1)) return {};
    WaveSeries series = series_[int(range)];
    float power = 1;
    for (int i = 0; i <= series.degree; ++i, power *= k * k) {
      series.cosine[i] *= power;
      series.sine[i] *= power * k;
    }
    return series;
  }

 private:
  static constexpr int kRanges = 16;
  static constexpr double kStep = 0.5;

  // Interpolates in x² at Chebyshev nodes, and at 0, where the largest terms of a sum lie.
  static void fit(double range, double error, WaveSeries& series) {
    // The terms cancel, and each is rounded.
    if (2e-8 * std::cosh(range) > error) return;
    int degree = 1;
    for (double bound = std::pow(range / 2, 4) / 6; bound > error; ++degree) {
      bound *= range * range / (4 * (2 * degree + 3) * (2 * degree + 4));
    }
    if (degree > WaveSeries::kMaxDegree) return;
    double nodes[WaveSeries::kMaxDegree + 1], values[WaveSeries::kMaxDegree + 1];
    for (float* coefficients : {series.cosine, series.sine}) {
      for (int i = 0; i <= degree; ++i) {
        const double x = range * std::sin(kPi * i / (2 * degree + 1));
        nodes[i] = x * x;
        values[i] = coefficients == series.cosine ? std::cos(x) : i == 0 ? 1 : std::sin(x) / x;
      }
      // Newton's divided differences, and then their powers (Björck and Pereyra).
      for (int step = 1; step <= degree; ++step) {
        for (int i = degree; i >= step; --i) {
          values[i] = (values[i] - values[i - 1]) / (nodes[i] - nodes[i - step]);
        }
      }
      for (int step = degree - 1; step >= 0; --step) {
        for (int i = step; i < degree; ++i) values[i] -= nodes[step] * values[i + 1];
      }
      for (int i = 0; i <= degree; ++i) coefficients[i] = float(values[i]);
    }
    series.degree = degree;
  }

  WaveSeries series_[kRanges];
};

}  // namespace scatterwave::SW_ISA
