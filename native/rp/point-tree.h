// The search for the points in a patch's near zone.
#pragma once

#include <cstdint>
#include <vector>

#include "simd/isa.h"
#include "simd/span.h"

namespace scatterwave::rp {

// A k-d tree that splits a node only when a search reaches it, so that millions of points far from
// the surface cost little.
class PointTree {
 public:
  struct Range {
    uint32_t start, end;
  };

  // Holds the points that `numbers` picks from x, y, z triples.
  PointTree(const double* points, Span<const uint32_t> numbers);

  // Covers the points in a box (least x, y, z, then greatest), until the next search.
  const std::vector<Range>& search(const double* box);

  // In the order of the ranges, and padded so that a vector may be loaded from any point.
  std::vector<double> coordinates[3];
  std::vector<uint32_t> rows;

 private:
  struct Node {
    double box[6];
    Range range;
    // The first of two; 0 for a leaf, and kUnvisited until a search first comes by.
    int64_t child;
  };

  static constexpr int64_t kUnvisited = -1;

  void addNode(Range range);
  int64_t split(Node node);

  std::vector<Node> nodes_;
  std::vector<int64_t> pending_;
  std::vector<Range> ranges_;
};

// As packages/rp-quadrature/src/near-zone.ts lays it out and explains it.
struct Zone {
  static constexpr int kProbes = 5, kMostSpheroids = 64;

  double box[6];
  struct Probe {
    double point[3], normal[3];
  } probes[kProbes];
  struct Spheroid {
    double centre[3], toFocus[3], level, full;
  } spheroids[kMostSpheroids];
};

// The rows that are near a patch so far, each times 4, and for every row its `k…IsNear` bits.
struct NearRows {
  uint32_t* found;
  size_t count;
  uint8_t* nearPoints;
};

}  // namespace scatterwave::rp

namespace scatterwave {

// Sets `bit` for each row whose point is in the zone, and lists the rows that had no bit before.
SW_DECLARE_KERNEL(void markNear(rp::PointTree& tree, const rp::Zone& zone, int spheroids,
                                uint8_t bit, rp::NearRows& near))

}  // namespace scatterwave
