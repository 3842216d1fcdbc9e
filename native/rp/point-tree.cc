#include "rp/point-tree.h"

#include <algorithm>
#include <cmath>

namespace scatterwave::rp {

namespace {

constexpr uint32_t kLeafSize = 32;
constexpr size_t kWidestVector = 16;

}  // namespace

PointTree::PointTree(const double* points, Span<const uint32_t> numbers)
    : rows(numbers.begin(), numbers.end()) {
  for (int axis = 0; axis < 3; ++axis) {
    coordinates[axis].resize(rows.size() + kWidestVector);
    for (size_t i = 0; i < rows.size(); ++i) {
      coordinates[axis][i] = points[3 * size_t(rows[i]) + axis];
    }
  }
  addNode({0, uint32_t(rows.size())});
}

void PointTree::addNode(Range range) {
  Node node{{}, range, kUnvisited};
  for (int axis = 0; axis < 3; ++axis) {
    double low = INFINITY, high = -INFINITY;
    for (uint32_t i = range.start; i < range.end; ++i) {
      low = std::min(low, coordinates[axis][i]);
      high = std::max(high, coordinates[axis][i]);
    }
    node.box[axis] = low;
    node.box[3 + axis] = high;
  }
  nodes_.push_back(node);
}

int64_t PointTree::split(Node node) {
  const auto [start, end] = node.range;
  if (end - start <= kLeafSize) return 0;
  int axis = 0;
  for (int other = 1; other < 3; ++other) {
    if (node.box[3 + other] - node.box[other] > node.box[3 + axis] - node.box[axis]) axis = other;
  }
  const double plane = node.box[axis] / 2 + node.box[3 + axis] / 2;
  uint32_t middle = start;
  // Without branches, which would go either way at random.
  for (uint32_t i = start; i < end; ++i) {
    const bool isBelow = coordinates[axis][i] < plane;
    for (std::vector<double>& values : coordinates) std::swap(values[i], values[middle]);
    std::swap(rows[i], rows[middle]);
    middle += isBelow;
  }
  // Points that coincide cannot be parted.
  if (middle == start || middle == end) return 0;
  addNode({start, middle});
  addNode({middle, end});
  return int64_t(nodes_.size()) - 2;
}

const std::vector<PointTree::Range>& PointTree::search(const double* box) {
  ranges_.clear();
  pending_.assign(1, 0);
  while (!pending_.empty()) {
    const int64_t index = pending_.back();
    pending_.pop_back();
    bool meets = true;
    for (int axis = 0; axis < 3; ++axis) {
      const double* own = nodes_[index].box;
      meets &= (own[axis] <= box[3 + axis]) & (own[3 + axis] >= box[axis]);
    }
    if (!meets) continue;
    if (nodes_[index].child == kUnvisited) {
      const int64_t child = split(nodes_[index]);
      nodes_[index].child = child;
    }
    const Node& node = nodes_[index];
    if (node.child > 0) {
      pending_.push_back(node.child + 1);
      pending_.push_back(node.child);
    } else if (!ranges_.empty() && ranges_.back().end == node.range.start) {
      ranges_.back().end = node.range.end;
    } else {
      ranges_.push_back(node.range);
    }
  }
  return ranges_;
}

}  // namespace scatterwave::rp
