// From moments to the correction's weights against nodal values.
#include <memory>

#include "rp/clear-pairs.h"
#include "rp/facet-plane.h"
#include "rp/packing.h"

namespace scatterwave::SW_ISA {

using namespace rp;
using namespace quadrature;

namespace {

constexpr int kMaxNodes = kMaxOrder * kMaxOrder;
constexpr int kTargets = kLanes<double>;

// Computes blocks with their integrals in precision T. The plain weights of close points are
// always doubles, since they may be far larger than the accurate ones.
template <class T>
class BlockWeights {
 public:
  explicit BlockWeights(const Integrals& integrals)
      : integrals_(integrals), clear_(integrals), integrator_(integrals) {}

  void compute(const Block& block, StoredBlock& stored, const Execution& execution) {
    describe(block, stored);
    rows_.start(integrals_, block, nodeCount_);
    const bool graded = integrals_.gradedNodes.size > 0, isOneCell = block.cells.size == 1;
    gatherNodes(stored);
    if (isOneCell && !rows_.hasSingleLayer()) settleLevelPoints(FacetPlane(block.cells[0]));
    const size_t total = rows_.points.size();
    isClose_.assign(block.cells.size * total, 1);
    for (size_t i = 0; !graded && i < block.cells.size && !execution.cancelled(); ++i) {
      clear_.add(block.cells[i], stored, isOneCell, rows_, isClose_.data() + i * total);
    }

    close_.clear();
    for (size_t point = 0; point < total; ++point) {
      bool isClose = false;
      for (size_t at = point; at < isClose_.size(); at += total) isClose |= isClose_[at];
      if (isClose) close_.push_back(int(point));
      if (isClose || !isOneCell) subtractPlain(rows_.points[point]);
    }
    for (size_t first = 0; first < close_.size() && !execution.cancelled(); first += kTargets) {
      addClose(block, stored, &close_[first],
               int(std::min<size_t>(kTargets, close_.size() - first)));
    }

    packer_.pack(block, rows_, integrals_.roundingLimit, stored);
  }

 private:
  using V = Vec<T>;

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

  // Takes the points in a plane off the list. Their plain weights are rounding errors, which are
  // large right beside a node.
  void settleLevelPoints(const FacetPlane& plane) {
    if (!plane.exists) return;
    size_t kept = 0;
    for (const RowPoint& point : rows_.points) {
      if (plane.holds(point.position)) {
        subtractPlain(point);
      } else {
        rows_.points[kept++] = point;
      }
    }
    rows_.points.resize(kept);
  }

  // Integrates by the sinh rule over the cells that some points are close to.
  void addClose(const Block& block, const StoredBlock& stored, const int* members, int count) {
    const Targets targets = startTargets(block, stored, members, count);
    for (size_t index = 0; index < block.cells.size; ++index) {
      const uint8_t* isClose = &isClose_[index * rows_.points.size()];
      if (std::none_of(members, members + count, [&](int i) { return isClose[i]; })) continue;
      anchors_.locate(block.cells[index], targets);
      for (int i = 0; i < count; ++i) {
        if (isClose[members[i]]) integrator_.add(moments_[i], block.cells[index], anchors_, i);
      }
    }
    for (int i = 0; i < count; ++i) addAccurate(moments_[i], rows_.points[members[i]].pair);
  }

  Targets startTargets(const Block& block, const StoredBlock& stored, const int* members,
                       int count) {
    const int orderU = integrals_.orders[2 * block.patch],
              orderV = integrals_.orders[2 * block.patch + 1];
    Point<Real> position{};
    Real u{}, v{};
    for (int i = 0; i < kTargets; ++i) {
      const RowPoint& point = rows_.points[members[std::min(i, count - 1)]];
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
        const auto& [single, twofold] = rows_.factors[c];
        moments.factors[c] = {point.factor * single, point.factor * twofold};
      }
      std::fill_n(moments.values, moments.rows() * moments.width(), V{});
    }
    return {position, block.transposed ? u : v, block.transposed ? v : u};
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

  // The spare lanes of `terms` must be zero.
  static SW_INLINE void addTo(double* sums, Real terms) { store(sums, load(sums) + terms); }

  void addAccurate(const Moments<T>& moments, int pair) {
    for (int c = 0; c < moments.operators; ++c) {
      for (int part = 0; part < 2; ++part) {
        toNodes(moments, 2 * c * moments.orderT + part, accurate_);
        double* row = rows_.weights(pair, c) + part * nodeCount_;
        for (int i = 0; i < nodeCount_; i += kTargets) addTo(row + i, widen(accurate_ + i));
      }
    }
  }

  void subtractPlain(const RowPoint& point) {
    const double* position = point.position;
    const Point<Real> target = spread<double>({position[0], position[1], position[2]});
    for (int i = 0; i < nodeCount_; i += kTargets) {
      const Nodes& nodes = nodes_[i / kTargets];
      const Point<Real> offset = target - nodes.position;
      const Real squared = dot(offset, offset);
      const Real inverse = squared > 0x1p-1000 ? inverseSqrt(squared) : Real{};
      const Real phase = integrals_.wavenumber * squared * inverse;
      const Complex<Real> green = polar(nodes.weight * inverse, phase * (1 / kPi)) * point.factor;
      const Real slant = dot(offset, nodes.normal) * inverse * inverse;
      for (int c = 0; c < rows_.operators; ++c) {
        const Complex<Real> plain = combine(rows_.factors[c], green, broadcast(1.0), slant, phase);
        double* row = rows_.weights(point.pair, c) + i;
        addTo(row, -plain.re);
        addTo(row + nodeCount_, -plain.im);
      }
    }
  }

  struct Nodes {
    Point<Real> position, normal;
    Real weight;
  };

  const Integrals& integrals_;
  Rows rows_;
  // For each cell and point, whether the sinh rule is needed; and the points that ever need it.
  std::vector<uint8_t> isClose_;
  std::vector<int> close_;
  int nodeCount_ = 0;
  Packer packer_;
  alignas(64) T matrixS_[kMaxOrder][kMaxOrder] = {};
  T matrixT_[kMaxNodes];
  Nodes nodes_[kMaxNodes / kTargets];
  alignas(64) T accurate_[kMaxNodes + kPadding];
  ClearPairs<T> clear_;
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
