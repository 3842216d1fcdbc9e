// Weights by a plain Gauss rule over a cell, for targets that are near but not close. Each lane
// follows one target.
#pragma once

#include "rp/clearance.h"
#include "rp/moments.h"

namespace scatterwave::SW_ISA::quadrature {

// A node of a rule, in the coordinates of a cell. The normal is times the area.
template <class T>
struct Source {
  Point<T> position, normal;
  T area;
};

template <class T>
class TensorRule {
 public:
  using V = Vec<T>;

  explicit TensorRule(const rp::Integrals& integrals) : integrals_(integrals) {}

  // `factors` has the operators in the units of their weights.
  void moveTo(const rp::Cell& cell, const rp::StoredBlock& block, const Factors<double>* factors) {
    cell_ = &cell;
    orientation_ = block.transposed ? -1 : 1;
    operators_ = block.operators;
    s_.order = block.orderS;
    t_.order = block.orderT;
    s_.count = t_.count = 0;
    wavenumber_ = T(integrals_.wavenumber * cell.size);
    const double single = cell.size / (4 * kPi), twofold = 1 / (4 * kPi);
    for (int c = 0; c < operators_; ++c) {
      const auto& [a, b] = factors[c];
      factors_[c] = {{T(single * a.re), T(single * a.im)}, {T(twofold * b.re), T(twofold * b.im)}};
    }
  }

  // Sets `weights` by the rule with at least these many nodes along s and t.
  void integrate(const Point<V>& target, int alongS, int alongT) {
    const GaussRule ruleS(integrals_, alongS - 0.5), ruleT(integrals_, alongT - 0.5);
    if (ruleS.size != s_.count || ruleT.size != t_.count) {
      if (ruleS.size != s_.count) interpolate(s_, ruleS, cell_->s);
      if (ruleT.size != t_.count) interpolate(t_, ruleT, cell_->t);
      placeSources(ruleS, ruleT);
    }
    for (int j = 0; j < t_.count; ++j) {
      const Line& line = lines_[j];
      sampleKernel(target, s_.count, [&](int i) {
        return Source<T>{{line.x[i], line.y[i], line.z[i]},
                         {line.normalX[i], line.normalY[i], line.normalZ[i]},
                         line.area[i]};
      });
      for (int c = 0; c < operators_; ++c) {
        for (int p = 0; p < s_.order; ++p) {
          lineSums_[c][p][j] = weightedSum(s_.basis[p], values_[c], s_.count);
        }
      }
    }
    for (int c = 0; c < operators_; ++c) {
      for (int q = 0, node = 0; q < t_.order; ++q) {
        for (int p = 0; p < s_.order; ++p, ++node) {
          weights[c][node] = weightedSum(t_.basis[q], lineSums_[c][p], t_.count);
        }
      }
    }
  }

  // Takes the plain weights of the patch's own nodes off `weights`.
  void subtractPlain(const Point<V>& target, const Source<T>* nodes) {
    for (int first = 0, total = s_.order * t_.order; first < total; first += kLargestTensorRule) {
      const int count = std::min(total - first, kLargestTensorRule);
      sampleKernel(target, count, [&](int i) { return nodes[first + i]; });
      for (int c = 0; c < operators_; ++c) {
        for (int i = 0; i < count; ++i) {
          weights[c][first + i].re -= values_[c][i].re;
          weights[c][first + i].im -= values_[c][i].im;
        }
      }
    }
  }

  // For each operator and node, with s running faster than t.
  Complex<V> weights[rp::kMaxOperators][rp::kMaxOrder * rp::kMaxOrder];

 private:
  using Row = T[kLargestTensorRule];

  struct Axis {
    int order, count;
    // Each Lagrange polynomial of the patch at the nodes of the rule, times their weights.
    alignas(64) Row basis[rp::kMaxOrder];
  };

  // The sources of one value of t.
  struct alignas(64) Line {
    Row x, y, z, normalX, normalY, normalZ, area;
  };

  // The lanes past the end of a rule repeat its last number.
  static SW_INLINE V loadPart(const double* from, int first, int count) {
    V part{};
    for (int lane = 0; lane < kLanes<T>; ++lane) {
      part[lane] = T(from[std::min(first + lane, count - 1)]);
    }
    return part;
  }

  void interpolate(Axis& axis, const GaussRule& rule, const rp::CellAxis& range) const {
    const int order = axis.order;
    const double* matrix = integrals_.basisValues.data + integrals_.basisStarts[order] + order;
    axis.count = rule.size;
    for (int first = 0; first < rule.size; first += kLanes<T>) {
      const V x = T(range.centre) + T(range.half) * loadPart(rule.nodes, first, rule.size);
      V terms[rp::kMaxOrder + 1];
      terms[0] = loadPart(rule.weights, first, rule.size);
      terms[1] = terms[0] * x;
      for (int m = 2; m < order; ++m) terms[m] = 2 * x * terms[m - 1] - terms[m - 2];
      for (int p = 0; p < order; ++p) {
        V total{};
        for (int m = 0; m < order; ++m) total += T(matrix[m * order + p]) * terms[m];
        store(axis.basis[p] + first, total);
      }
    }
  }

  void placeSources(const GaussRule& ruleS, const GaussRule& ruleT) {
    for (int first = 0; first < ruleS.size; first += kLanes<T>) {
      surface_.moveTo(*cell_, loadPart(ruleS.nodes, first, ruleS.size));
      for (int j = 0; j < ruleT.size; ++j) {
        const auto [point, alongS, alongT] = surface_.at(T(ruleT.nodes[j]));
        const Point<V> normal = cross(alongT, alongS) * broadcast(orientation_);
        Line& line = lines_[j];
        store(line.x + first, point.x);
        store(line.y + first, point.y);
        store(line.z + first, point.z);
        store(line.normalX + first, normal.x);
        store(line.normalY + first, normal.y);
        store(line.normalZ + first, normal.z);
        store(line.area + first, squareRoot(dot(normal, normal)));
      }
    }
  }

  // Two short loops overlap their iterations better than one long chain of dependent steps.
  template <class SourceAt>
  SW_INLINE void sampleKernel(const Point<V>& target, int count, SourceAt sourceAt) {
    for (int i = 0; i < count; ++i) {
      const Source<T> source = sourceAt(i);
      const Point<V> offset = target - source.position;
      const V squared = dot(offset, offset), inverse = inverseSqrt(squared);
      samples_[i] = {inverse, wavenumber_ * squared * inverse,
                     dot(offset, spread(source.normal)) * inverse * inverse};
    }
    for (int i = 0; i < count; ++i) {
      const auto [inverse, phase, slant] = samples_[i];
      const V area = broadcast(sourceAt(i).area);
      const Complex<V> green = polar(inverse, phase * T(1 / kPi));
      values_[0][i] = combine(factors_[0], green, area, slant, phase);
      if (operators_ > 1) values_[1][i] = combine(factors_[1], green, area, slant, phase);
    }
  }

  static SW_INLINE Complex<V> weightedSum(const T* factors, const Complex<V>* values, int count) {
    Complex<V> total{};
    for (int i = 0; i < count; ++i) {
      total.re += factors[i] * values[i].re;
      total.im += factors[i] * values[i].im;
    }
    return total;
  }

  struct Sample {
    V inverse, phase, slant;
  };

  const rp::Integrals& integrals_;
  const rp::Cell* cell_ = nullptr;
  int operators_ = 0;
  T orientation_ = 1, wavenumber_ = 0;
  Factors<T> factors_[rp::kMaxOperators];
  Axis s_, t_;
  CellLines<T> surface_;
  Line lines_[kLargestTensorRule];
  Sample samples_[kLargestTensorRule];
  Complex<V> values_[rp::kMaxOperators][kLargestTensorRule];
  Complex<V> lineSums_[rp::kMaxOperators][rp::kMaxOrder][kLargestTensorRule];
};

}  // namespace scatterwave::SW_ISA::quadrature
