// Which points lie in a near zone. Each lane follows one point, in single precision about the
// zone's middle: nothing depends on exactly where its border runs.
#include <algorithm>

#include "rp/lanes.h"
#include "rp/point-tree.h"
#include "simd/lanes.h"

namespace scatterwave::SW_ISA {

using namespace rp;
using namespace quadrature;

namespace {

using V = Vec<float>;

// LEVEL in packages/rp-quadrature/src/near-zone.ts.
constexpr float kLevel = 0.15f;

class LocalZone {
 public:
  LocalZone(const Zone& zone, int spheroids) : count_(spheroids) {
    double size = 0;
    for (int axis = 0; axis < 3; ++axis) {
      middle_[axis] = zone.probes[2].point[axis];
      size = std::max(size, zone.box[3 + axis] - zone.box[axis]);
    }
    scale_ = 1 / size;
    low_ = place(zone.box);
    high_ = place(zone.box + 3);
    for (int i = 0; i < Zone::kProbes; ++i) {
      probes_[i] = {place(zone.probes[i].point), scaled(zone.probes[i].normal, 1)};
    }
    for (int i = 0; i < count_; ++i) {
      const auto& [centre, toFocus, level, full] = zone.spheroids[i];
      const Point<float> focus = scaled(toFocus, scale_);
      spheroids_[i] = {place(centre), focus, dot(focus, focus), float(level * scale_),
                       float((full - level) * scale_)};
    }
  }

  // The lanes, from point number `first`, that are in the zone.
  SW_INLINE unsigned lanesInside(const PointTree& tree, size_t first) const {
    const auto along = [&](int axis) {
      return loadRelative<float>(&tree.coordinates[axis][first], middle_[axis], scale_);
    };
    const Point<V> point{along(0), along(1), along(2)};
    const Point<V> above = point - high_, below = spread(low_) - point;
    const V excess = max(max(max(above.x, below.x), max(above.y, below.y)), max(above.z, below.z));
    const unsigned inBox = lanesBelow(excess, V{});
    if (!inBox) return 0;

    V sineSquared{};
    for (const Probe& probe : probes_) {
      const Point<V> offset = point - probe.point;
      const V height = dot(offset, spread(probe.normal));
      sineSquared = max(sineSquared, height * height / (dot(offset, offset) + kTiny<float>));
    }
    const V raised =
        min(1.3f * squareRoot(max(squareRoot(sineSquared) - kLevel / 2, V{})), 1 + V{});
    unsigned inside = 0;
    for (const Spheroid* one = spheroids_; one < spheroids_ + count_ && inBox & ~inside; ++one) {
      const Point<V> offset = point - one->centre;
      const V semiMajor = one->level + raised * one->rise, square = semiMajor * semiMajor;
      const V axial = dot(offset, spread(one->toFocus));
      inside |=
          lanesBelow(square * (dot(offset, offset) + one->focusSquared - square), axial * axial);
    }
    return inBox & inside;
  }

 private:
  struct Probe {
    Point<float> point, normal;
  };

  struct Spheroid {
    Point<float> centre, toFocus;
    float focusSquared, level, rise;
  };

  static Point<float> scaled(const double* vector, double scale) {
    return {float(vector[0] * scale), float(vector[1] * scale), float(vector[2] * scale)};
  }

  Point<float> place(const double* point) const {
    const double offset[] = {point[0] - middle_[0], point[1] - middle_[1], point[2] - middle_[2]};
    return scaled(offset, scale_);
  }

  const int count_;
  double middle_[3], scale_;
  Point<float> low_, high_;
  Probe probes_[Zone::kProbes];
  Spheroid spheroids_[Zone::kMostSpheroids];
};

}  // namespace

void markNear(PointTree& tree, const Zone& zone, int spheroids, uint8_t bit, NearRows& near) {
  const std::vector<PointTree::Range>& ranges = tree.search(zone.box);
  if (ranges.empty()) return;
  const LocalZone local(zone, spheroids);
  // Copies, since a store of bytes could change anything that is read through a pointer.
  const auto [found, before, nearPoints] = near;
  const uint32_t* rows = tree.rows.data();
  size_t count = before;
  for (const auto [start, end] : ranges) {
    for (size_t first = start; first < end; first += kLanes<float>) {
      const unsigned held = firstLanes<float>(int(std::min<size_t>(end - first, kLanes<float>)));
      for (unsigned lanes = held & local.lanesInside(tree, first); lanes; lanes &= lanes - 1) {
        const uint32_t row = rows[first + __builtin_ctz(lanes)];
        found[count] = 4 * row;
        count += nearPoints[row] == 0;
        nearPoints[row] |= bit;
      }
    }
  }
  near.count = count;
}

}  // namespace scatterwave::SW_ISA
