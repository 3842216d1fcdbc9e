// The Galerkin matrix of a layer operator, on modes that each live on one cluster of nodes. The
// layouts are those of packages/helmholtz-solver/src/dense/backend.ts.
#pragma once

#include "dense/matrix.h"

namespace scatterwave::dense {

// Rows after the last, so that a vector may be loaded from any row.
constexpr size_t kRowPadding = 16;

struct Source {
  double position[3], normal[3], charge[2], dipole[2];
};

// Entries of one row, at `count` nodes of the cluster from its `first`, that add to the plain rule.
struct Run {
  uint32_t row, first, count, offset;
};

struct Projection {
  double wavenumber, unit;
  size_t clusters;
  const uint32_t *nodeStarts, *modeStarts, *basisStarts;
  const float* basis;
  const double* rowWeights;
  // For each sample: x, y, z and the complex factor, as five arrays of `sampleStride` rows.
  Span<const double> samples;
  size_t sampleStride;
  const Source* sources;

  size_t nodesOf(size_t cluster) const { return nodeStarts[cluster + 1] - nodeStarts[cluster]; }
  size_t modesOf(size_t cluster) const { return modeStarts[cluster + 1] - modeStarts[cluster]; }
};

// The columns of one cluster's modes.
struct Columns {
  size_t cluster;
  // By ascending row.
  Span<const Run> runs;
  const double* entries;
};

}  // namespace scatterwave::dense

namespace scatterwave {

SW_DECLARE_KERNEL(void project(const dense::Projection& projection, const dense::Columns& columns,
                               const dense::Matrix& matrix, const Execution& execution))

}  // namespace scatterwave
