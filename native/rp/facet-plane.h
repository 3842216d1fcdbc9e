// A flat cell's double layer vanishes in its plane, so a hard facet needs no integral at its own
// nodes, nor at those of the rest of its face.
#pragma once

#include <cmath>

#include "rp/integrals.h"
#include "rp/lanes.h"

namespace scatterwave::SW_ISA::quadrature {

class FacetPlane {
 public:
  explicit FacetPlane(const rp::Cell& cell) : cell_(cell) {
    if (cell.s.degree > 1 || cell.t.degree > 1) return;
    const auto* terms = reinterpret_cast<const Point<double>*>(cell.powers);
    const Point<double> normal = cross(terms[1], terms[2]);
    normal_ = normal * (1 / std::sqrt(dot(normal, normal)));
    exists = std::abs(dot(normal_, terms[3])) <= cell.noise;
  }

  bool exists = false;

  // To rounding, as `Anchors` judges it.
  bool holds(const double* point) const {
    const double* origin = cell_.origin;
    const Point<double> offset{point[0] - origin[0], point[1] - origin[1], point[2] - origin[2]};
    return std::abs(dot(offset, normal_)) <= cell_.noise * cell_.size;
  }

 private:
  const rp::Cell& cell_;
  Point<double> normal_{};
};

}  // namespace scatterwave::SW_ISA::quadrature
