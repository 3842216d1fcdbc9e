// Integrates a cell for the points that are clear of it, in groups that need like rules.
#pragma once

#include "rp/rows.h"
#include "rp/tensor-rule.h"

namespace scatterwave::SW_ISA::quadrature {

template <class T>
class ClearPairs {
 public:
  explicit ClearPairs(const rp::Integrals& integrals)
      : integrals_(integrals), clearance_(integrals.tolerance), rule_(integrals) {}

  // Adds the cell's weights to `rows`, less the plain weights if `isWholePatch`. Sets `isClose` to
  // 1 for each point that it leaves out, and to 0 for the others.
  void add(const rp::Cell& cell, const rp::StoredBlock& block, bool isWholePatch, Rows& rows,
           uint8_t* isClose) {
    if (rows.points.empty()) return;
    measure(cell, rows, isClose);
    sortByRule();
    if (order_.empty()) return;
    rule_.moveTo(cell, block, rows.factors);
    if (isWholePatch) gatherNodes(cell, block);
    for (size_t first = 0; first < order_.size(); first += kLanes<T>) {
      const int count = int(std::min<size_t>(kLanes<T>, order_.size() - first));
      addGroup(&order_[first], count, isWholePatch, rows);
    }
  }

 private:
  using V = Vec<T>;

  struct Target {
    Point<T> position;
    int alongS, alongT;
  };

  static Point<T> inCell(const rp::Cell& cell, const double* point, double perSize) {
    return {T((point[0] - cell.origin[0]) * perSize), T((point[1] - cell.origin[1]) * perSize),
            T((point[2] - cell.origin[2]) * perSize)};
  }

  void measure(const rp::Cell& cell, const Rows& rows, uint8_t* isClose) {
    constexpr int lanes = kLanes<float>;
    const int total = int(rows.points.size());
    const double perSize = 1 / cell.size;
    clearance_.moveTo(cell);
    targets_.resize(total);
    for (int i = 0; i < total; ++i) {
      targets_[i].position = inCell(cell, rows.points[i].position, perSize);
    }
    for (int first = 0; first < total; first += lanes) {
      float x[lanes], y[lanes], z[lanes];
      for (int lane = 0; lane < lanes; ++lane) {
        const Point<T>& position = targets_[std::min(first + lane, total - 1)].position;
        x[lane] = float(position.x);
        y[lane] = float(position.y);
        z[lane] = float(position.z);
      }
      const auto [alongS, alongT] = clearance_.counts({load(x), load(y), load(z)});
      for (int lane = 0; lane < std::min(lanes, total - first); ++lane) {
        targets_[first + lane].alongS = alongS[lane];
        targets_[first + lane].alongT = alongT[lane];
        isClose[first + lane] = alongS[lane] == 0;
      }
    }
  }

  // From the rules that are longest along s, through the small ones, to those longest along t.
  void sortByRule() {
    const auto keyOf = [](const Target& target) {
      return kLargestTensorRule + (target.alongS > target.alongT ? -target.alongS : target.alongT);
    };
    int starts[2 * kLargestTensorRule + 2] = {};
    for (const Target& target : targets_) starts[keyOf(target) + 1] += target.alongS > 0;
    for (int key = 0; key <= 2 * kLargestTensorRule; ++key) starts[key + 1] += starts[key];
    order_.resize(starts[2 * kLargestTensorRule + 1]);
    for (int i = 0; i < int(targets_.size()); ++i) {
      if (targets_[i].alongS > 0) order_[starts[keyOf(targets_[i])]++] = i;
    }
  }

  void gatherNodes(const rp::Cell& cell, const rp::StoredBlock& block) {
    const double perSize = 1 / cell.size;
    for (int q = 0, i = 0; q < block.orderT; ++q) {
      for (int p = 0; p < block.orderS; ++p, ++i) {
        const size_t node = block.node(p, q);
        const double area = integrals_.weights[node] * perSize * perSize;
        const double* normal = &integrals_.normals[3 * node];
        nodes_[i] = {inCell(cell, &integrals_.points[3 * node], perSize),
                     {T(area * normal[0]), T(area * normal[1]), T(area * normal[2])},
                     T(area)};
      }
    }
  }

  void addGroup(const int* members, int count, bool isWholePatch, Rows& rows) {
    Point<V> position{};
    Complex<V> factor{};
    int alongS = 0, alongT = 0;
    for (int lane = 0; lane < kLanes<T>; ++lane) {
      const int member = members[std::min(lane, count - 1)];
      const Target& target = targets_[member];
      position.x[lane] = target.position.x;
      position.y[lane] = target.position.y;
      position.z[lane] = target.position.z;
      factor.re[lane] = T(rows.points[member].factor.re);
      factor.im[lane] = T(rows.points[member].factor.im);
      alongS = std::max(alongS, target.alongS);
      alongT = std::max(alongT, target.alongT);
    }
    rule_.integrate(position, alongS, alongT);
    if (isWholePatch) rule_.subtractPlain(position, nodes_);
    const int nodes = rows.nodes;
    for (int c = 0; c < rows.operators; ++c) {
      Complex<V>* weights = rule_.weights[c];
      for (int node = 0; node < nodes; ++node) weights[node] = weights[node] * factor;
      for (int lane = 0; lane < count; ++lane) {
        double* row = rows.weights(rows.points[members[lane]].pair, c);
        for (int node = 0; node < nodes; ++node) {
          row[node] += weights[node].re[lane];
          row[nodes + node] += weights[node].im[lane];
        }
      }
    }
  }

  const rp::Integrals& integrals_;
  std::vector<Target> targets_;
  // The targets that are clear of the cell.
  std::vector<int> order_;
  Clearance clearance_;
  TensorRule<T> rule_;
  Source<T> nodes_[rp::kMaxOrder * rp::kMaxOrder];
};

}  // namespace scatterwave::SW_ISA::quadrature
