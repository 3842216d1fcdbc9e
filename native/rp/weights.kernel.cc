// From moments to the correction's weights against nodal values.
#include <memory>

#include "rp/moments.h"
#include "rp/packing.h"

namespace scatterwave::SW_ISA {

using namespace rp;
using namespace quadrature;

namespace {

constexpr int kMaxNodes = kMaxOrder * kMaxOrder;
constexpr int kTargets = kLanes<double>;

// One of the two points of a row.
struct RowPoint {
  uint32_t row;
  const double* position;
  Complex<double> factor;
  // Its index among the nodes of the patch, or -1.
  int node;
  bool endsRow;
};

// Computes blocks with their integrals in precision T. The plain weights are always doubles,
// since they may be far larger than the accurate ones.
template <class T>
class BlockWeights {
 public:
  explicit BlockWeights(const Integrals& integrals)
      : integrals_(integrals), integrator_(integrals) {}

  void compute(const Block& block, StoredBlock& stored, const Execution& execution) {
    describe(block, stored);
    gatherNodes(stored);
    listPoints(block);
    clearWeights();
    for (size_t first = 0; first < points_.size(); first += kTargets) {
      if (execution.cancelled()) break;
      const int count = int(std::min<size_t>(kTargets, points_.size() - first));
      const Targets targets = startTargets(block, stored, &points_[first], count);
      for (const Cell& cell : block.cells) {
        anchors_.locate(cell, targets);
        for (int i = 0; i < count; ++i) integrator_.add(moments_[i], cell, anchors_, i);
      }
      for (int i = 0; i < count; ++i) {
        const RowPoint& point = points_[first + i];
        addPoint(moments_[i], point.position);
        if (!point.endsRow) continue;
        packRow(point.row);
        clearWeights();
      }
    }
    packer_.moveTo(stored);
  }

 private:
  using V = Vec<T>;
  static constexpr int kStride = 2 * kMaxNodes + kPadding;

  const double* nodesOf(int order) const {
    return integrals_.basisValues.data + integrals_.basisStarts[order];
  }

  void describe(const Block& block, StoredBlock& stored) {
    const int orderU = integrals_.orders[2 * block.patch],
              orderV = integrals_.orders[2 * block.patch + 1];
    stored.firstNode = integrals_.offsets[block.patch];
    stored.transposed = block.transposed;
    stored.orderS = block.transposed ? orderU : orderV;
    stored.orderT = block.transposed ? orderV : orderU;
    stored.operators = integrals_.operators;
    for (int c = 0; c < stored.operators; ++c) stored.units[c] = block.scales[c];
    nodeCount_ = orderU * orderV;

    const int orderS = stored.orderS, orderT = stored.orderT;
    for (int i = 0; i < orderS; ++i) {
      std::copy_n(nodesOf(orderS) + (i + 1) * orderS, orderS, matrixS_[i]);
    }
    std::copy_n(nodesOf(orderT) + orderT, orderT * orderT, matrixT_);
  }

  void gatherNodes(const StoredBlock& stored) {
    const int padded = (nodeCount_ + kTargets - 1) / kTargets * kTargets;
    for (int i = 0; i < padded; ++i) {
      const int own = std::min(i, nodeCount_ - 1);
      const size_t node = stored.node(own % stored.orderS, own / stored.orderS);
      const auto copy = [&](Point<Real>& to, const double* from) {
        to.x[i % kTargets] = from[0];
        to.y[i % kTargets] = from[1];
        to.z[i % kTargets] = from[2];
      };
      Nodes& nodes = nodes_[i / kTargets];
      copy(nodes.position, &integrals_.points[3 * node]);
      copy(nodes.normal, &integrals_.normals[3 * node]);
      nodes.weight[i % kTargets] = i == own ? integrals_.weights[node] / (4 * kPi) : 0;
    }
  }

  void listPoints(const Block& block) {
    points_.clear();
    const size_t firstNode = integrals_.offsets[block.patch];
    for (size_t pair = 0; pair < block.rows.size; ++pair) {
      const size_t row = block.rows[pair];
      const bool folded = block.nearPoints[pair] & kFoldedIsNear;
      if (block.nearPoints[pair] & kTargetIsNear) {
        const bool isNode = integrals_.targetsAreNodes && row - firstNode < size_t(nodeCount_);
        const int node = isNode ? int(row - firstNode) : -1;
        points_.push_back({uint32_t(row), &integrals_.targets[3 * row], {1, 0}, node, !folded});
      }
      if (!folded) continue;
      const Complex<double> factor{integrals_.foldedFactors[2 * row],
                                   integrals_.foldedFactors[2 * row + 1]};
      points_.push_back({uint32_t(row), &integrals_.foldedPoints[3 * row], factor, -1, true});
    }
  }

  Targets startTargets(const Block& block, const StoredBlock& stored, const RowPoint* points,
                       int count) {
    const int orderU = integrals_.orders[2 * block.patch],
              orderV = integrals_.orders[2 * block.patch + 1];
    Point<Real> position{};
    Real u{}, v{};
    for (int i = 0; i < kTargets; ++i) {
      const RowPoint& point = points[std::min(i, count - 1)];
      position.x[i] = point.position[0];
      position.y[i] = point.position[1];
      position.z[i] = point.position[2];
      u[i] = point.node < 0 ? 9 : nodesOf(orderU)[point.node % orderU];
      v[i] = point.node < 0 ? 9 : nodesOf(orderV)[point.node / orderU];

      Moments<T>& moments = moments_[i];
      moments.orderS = stored.orderS;
      moments.orderT = stored.orderT;
      moments.operators = stored.operators;
      moments.orientation = block.transposed ? -1 : 1;
      for (int c = 0; c < stored.operators; ++c) {
        const auto scaled = [&](const Span<const double>& layer) {
          const double* value = &layer[2 * block.patch];
          const double perUnit = 1 / stored.units[c];
          return point.factor * Complex<double>{value[0] * perUnit, value[1] * perUnit};
        };
        moments.factors[c] = {scaled(integrals_.singleLayer[c]), scaled(integrals_.doubleLayer[c])};
      }
      std::fill_n(moments.values, moments.rows() * moments.width(), V{});
    }
    return {position, block.transposed ? u : v, block.transposed ? v : u};
  }

  void clearWeights() {
    for (int c = 0; c < integrals_.operators; ++c) {
      for (int i = 0; i < nodeCount_; i += kTargets) sums_[c][i / kTargets] = Complex<Real>{};
    }
  }

  // Turns moments of Chebyshev polynomials into moments of the nodes' Lagrange polynomials.
  void toNodes(const Moments<T>& moments, int firstRow, T* weights) const {
    const int orderS = moments.orderS, orderT = moments.orderT, width = moments.width();
    V lines[kMaxOrder][Moments<T>::kWidth];
    for (int part = 0; part < width; ++part) {
      for (int j = 0; j < orderT; ++j) {
        const T* row = reinterpret_cast<const T*>(moments.values + (firstRow + 2 * j) * width);
        V total{};
        for (int i = 0; i < orderS; ++i) total += row[i] * load(matrixS_[i] + part * kLanes<T>);
        lines[j][part] = total;
      }
    }
    // Each store overwrites the spare lanes of the one before.
    for (int q = 0; q < orderT; ++q) {
      for (int part = 0; part < width; ++part) {
        V total{};
        for (int j = 0; j < orderT; ++j) total += matrixT_[j * orderT + q] * lines[j][part];
        store(weights + q * orderS + part * kLanes<T>, total);
      }
    }
    store(weights + nodeCount_, V{});
  }

  static SW_INLINE Real widen(const T* from) {
    typedef T Narrow __attribute__((vector_size(kTargets * sizeof(T))));
    Narrow narrow;
    std::memcpy(&narrow, from, sizeof narrow);
    return __builtin_convertvector(narrow, Real);
  }

  // Adds a point's accurate weights to the row, less its plain ones.
  void addPoint(const Moments<T>& moments, const double* position) {
    for (int c = 0; c < moments.operators; ++c) {
      toNodes(moments, 2 * c * moments.orderT, accurate_[c][0]);
      toNodes(moments, 2 * c * moments.orderT + 1, accurate_[c][1]);
    }
    const Point<Real> target = spread<double>({position[0], position[1], position[2]});
    for (int i = 0; i < nodeCount_; i += kTargets) {
      const Nodes& nodes = nodes_[i / kTargets];
      const Point<Real> offset = target - nodes.position;
      const Real squared = dot(offset, offset);
      const Real inverse = squared > 0x1p-1000 ? inverseSqrt(squared) : Real{};
      const Real phase = integrals_.wavenumber * squared * inverse;
      const Complex<Real> green = polar(nodes.weight * inverse, phase * (1 / kPi));
      const Real slant = dot(offset, nodes.normal) * inverse * inverse;
      for (int c = 0; c < moments.operators; ++c) {
        const Complex<Real> plain =
            combine(moments.factors[c], green, broadcast(1.0), slant, phase);
        sums_[c][i / kTargets].re += widen(accurate_[c][0] + i) - plain.re;
        sums_[c][i / kTargets].im += widen(accurate_[c][1] + i) - plain.im;
      }
    }
  }

  void packRow(uint32_t row) {
    for (int c = 0; c < integrals_.operators; ++c) {
      double* to = row_ + c * kStride;
      for (int i = 0; i < nodeCount_; i += kTargets) store(to + i, sums_[c][i / kTargets].re);
      to += nodeCount_;
      for (int i = 0; i < nodeCount_; i += kTargets) store(to + i, sums_[c][i / kTargets].im);
      store(to + nodeCount_, Real{});
    }
    packer_.add(row, row_, 2 * nodeCount_, kStride, integrals_.operators, integrals_.roundingLimit);
  }

  struct Nodes {
    Point<Real> position, normal;
    Real weight;
  };

  const Integrals& integrals_;
  std::vector<RowPoint> points_;
  int nodeCount_ = 0;
  Packer packer_;
  alignas(64) T matrixS_[kMaxOrder][kMaxOrder] = {};
  T matrixT_[kMaxNodes];
  Nodes nodes_[kMaxNodes / kTargets];
  alignas(64) T accurate_[kMaxOperators][2][kMaxNodes + kPadding];
  Complex<Real> sums_[kMaxOperators][kMaxNodes / kTargets];
  alignas(64) double row_[kMaxOperators * kStride];
  Moments<T> moments_[kTargets];
  CellIntegrator<T> integrator_;
  Anchors anchors_;
};

template <class T>
void computeIn(std::unique_ptr<BlockWeights<T>>& worker, const Integrals& integrals,
               const Block& block, StoredBlock& result, const Execution& execution) {
  if (!worker) worker = std::make_unique<BlockWeights<T>>(integrals);
  worker->compute(block, result, execution);
}

}  // namespace

void computeWeights(const Integrals& integrals, Span<const Block> blocks, StoredBlock* results,
                    const Execution& execution) {
  std::vector<std::unique_ptr<BlockWeights<float>>> single(execution.threads);
  std::vector<std::unique_ptr<BlockWeights<double>>> full(execution.threads);
  parallelFor(execution, blocks.size, [&](size_t index, int thread) {
    if (blocks[index].singlePrecision) {
      computeIn(single[thread], integrals, blocks[index], results[index], execution);
    } else {
      computeIn(full[thread], integrals, blocks[index], results[index], execution);
    }
  });
}

}  // namespace scatterwave::SW_ISA
