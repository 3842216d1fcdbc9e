// Works on strips of rows, one to a lane. A strip with stored entries is done in double precision,
// since those cancel the plain rule's largest terms.
#include "dense/projection.h"

#include <algorithm>
#include <vector>

#include "simd/functions.h"
#include "simd/lanes.h"

namespace scatterwave::SW_ISA {
namespace {

using namespace dense;

// The kernel's values at this many sources stay in the first-level cache.
constexpr size_t kChunk = 128;
// Modes whose sums stay in registers together.
constexpr size_t kModeTile = kVectorBytes == 64 ? 8 : 4;
// Points closer than the root of this, in units, are the same node.
template <class T>
constexpr T kCoincident = sizeof(T) == 4 ? 1e-20 : 1e-60;

constexpr size_t roundUp(size_t count, size_t step) { return (count + step - 1) / step * step; }

// The cluster whose columns are formed, about its first node and in the projection's unit.
template <class T>
struct Radiator {
  struct Node {
    T position[3], normal[3];
    Complex<T> charge, dipole;
  };
  const double* origin;
  std::vector<Node> nodes;
  size_t modes, stride;
  // A row of `stride` for each node, padded with zeros.
  std::vector<T> basis;

  Radiator(const Projection& projection, size_t cluster)
      : nodes(projection.nodesOf(cluster)),
        modes(projection.modesOf(cluster)),
        stride(roundUp(modes, std::max<size_t>(kModeTile, kLanes<double>))),
        basis(nodes.size() * stride) {
    const Source* sources = projection.sources + projection.nodeStarts[cluster];
    const float* values = projection.basis + projection.basisStarts[cluster];
    const double perCharge = 1 / (4 * kPi * projection.unit);
    const double perDipole = perCharge / projection.unit;
    origin = sources->position;
    for (size_t i = 0; i < nodes.size(); ++i) {
      const Source& source = sources[i];
      for (int axis = 0; axis < 3; ++axis) {
        nodes[i].position[axis] = T((source.position[axis] - origin[axis]) * (1 / projection.unit));
        nodes[i].normal[axis] = T(source.normal[axis]);
      }
      nodes[i].charge = {T(source.charge[0] * perCharge), T(source.charge[1] * perCharge)};
      nodes[i].dipole = {T(source.dipole[0] * perDipole), T(source.dipole[1] * perDipole)};
      std::copy_n(values + i * modes, modes, &basis[i * stride]);
    }
  }
};

// The block of the radiator's modes and one target cluster's, as far as its strips have been added.
template <class T>
class Block {
  using V = Vec<T>;

 public:
  Block(const Projection& projection, const Radiator<T>& radiator, size_t target)
      : projection_(projection),
        radiator_(radiator),
        target_(target),
        vectors_(roundUp(projection.modesOf(target), kLanes<T>) / kLanes<T>),
        fields_(radiator.stride),
        tests_(vectors_ * kLanes<T>),
        totals_(vectors_ * radiator.stride) {}

  // Starts a strip with the field of each mode by the plain rule.
  void radiate(size_t row) {
    std::fill(fields_.begin(), fields_.end(), Complex<V>{});
    for (size_t first = 0; first < radiator_.nodes.size(); first += kChunk) {
      const size_t count = std::min(kChunk, radiator_.nodes.size() - first);
      Complex<V> values[kChunk];
      std::fill_n(values, count, Complex<V>{});
      for (size_t at = row; at < projection_.samples.size; at += 5 * projection_.sampleStride) {
        addSample(&projection_.samples[at], &radiator_.nodes[first], {values, count});
      }
      for (size_t mode = 0; mode < radiator_.modes; mode += kModeTile) {
        Complex<V> tile[kModeTile];
        std::copy_n(&fields_[mode], kModeTile, tile);
        const T* basis = &radiator_.basis[first * radiator_.stride + mode];
        for (size_t i = 0; i < count; ++i, basis += radiator_.stride) {
#pragma GCC unroll 8
          for (size_t j = 0; j < kModeTile; ++j) addScaled(tile[j], values[i], basis[j]);
        }
        std::copy_n(tile, kModeTile, &fields_[mode]);
      }
    }
  }

  // Adds the runs of the row in one lane.
  void correct(int lane, Span<const Run> runs, const double* entries) {
    for (size_t mode = 0; mode < radiator_.modes; mode += kLanes<T>) {
      Complex<V> total{};
      for (const Run& run : runs) {
        const T* basis = &radiator_.basis[run.first * radiator_.stride + mode];
        const double* entry = entries + run.offset;
        for (size_t i = 0; i < run.count; ++i, basis += radiator_.stride, entry += 2) {
          total.re += load(basis) * entry[0];
          total.im += load(basis) * entry[1];
        }
      }
      for (int j = 0; j < kLanes<T>; ++j) {
        fields_[mode + j].re[lane] += total.re[j];
        fields_[mode + j].im[lane] += total.im[j];
      }
    }
  }

  // Ends a strip of `count` rows, by testing its fields with the target's modes.
  void test(size_t row, size_t count) {
    const size_t modes = projection_.modesOf(target_);
    const float* basis = projection_.basis + projection_.basisStarts[target_] +
                         (row - projection_.nodeStarts[target_]) * modes;
    for (size_t lane = 0; lane < count; ++lane) {
      T* to = reinterpret_cast<T*>(&tests_[lane * vectors_]);
      const T weight = T(projection_.rowWeights[row + lane]);
      for (size_t mode = 0; mode < modes; ++mode) to[mode] = weight * basis[lane * modes + mode];
    }
    for (size_t vector = 0; vector < vectors_; ++vector) {
      for (size_t mode = 0; mode < radiator_.modes; mode += kModeTile) {
        Complex<V> tile[kModeTile];
        std::copy_n(&totals_[vector * radiator_.stride + mode], kModeTile, tile);
        for (size_t lane = 0; lane < count; ++lane) {
          const V test = tests_[lane * vectors_ + vector].lanes;
#pragma GCC unroll 8
          for (size_t j = 0; j < kModeTile; ++j) {
            tile[j].re += test * fields_[mode + j].re[lane];
            tile[j].im += test * fields_[mode + j].im[lane];
          }
        }
        std::copy_n(tile, kModeTile, &totals_[vector * radiator_.stride + mode]);
      }
    }
  }

  Complex<T> at(size_t row, size_t column) const {
    const Complex<V>& total = totals_[row / kLanes<T> * radiator_.stride + column];
    return {total.re[row % kLanes<T>], total.im[row % kLanes<T>]};
  }

 private:
  // A bare vector type would lose its alignment as a template's argument.
  struct Test {
    V lanes;
  };

  static SW_INLINE void addScaled(Complex<V>& total, const Complex<V>& value, T factor) {
    total.re += value.re * factor;
    total.im += value.im * factor;
  }

  // The kernel is exp(ikr) / r (charge + dipole (1 - ikr) n · (x - y) / r²).
  SW_INLINE void addSample(const double* sample, const typename Radiator<T>::Node* nodes,
                           Span<Complex<V>> values) const {
    const size_t stride = projection_.sampleStride;
    const auto coordinate = [&](int axis) {
      return loadRelative<T>(sample + axis * stride, radiator_.origin[axis], 1 / projection_.unit);
    };
    const V x = coordinate(0), y = coordinate(1), z = coordinate(2);
    const Complex<V> factor{loadRelative<T>(sample + 3 * stride, 0, 1),
                            loadRelative<T>(sample + 4 * stride, 0, 1)};
    const T wavenumber = T(projection_.wavenumber * projection_.unit);
    // Two short loops overlap their steps better than one long one.
    V distances[kChunk], inverses[kChunk], cosines[kChunk];
    for (size_t i = 0; i < values.size; ++i) {
      const auto& node = nodes[i];
      const V u = x - node.position[0], v = y - node.position[1], w = z - node.position[2];
      const V square = u * u + v * v + w * w;
      inverses[i] = square < kCoincident<T> ? V{} : inverseSqrt(square);
      distances[i] = square * inverses[i];
      cosines[i] = (u * node.normal[0] + v * node.normal[1] + w * node.normal[2]) * inverses[i];
    }
    for (size_t i = 0; i < values.size; ++i) {
      const Complex<V> green = polar(inverses[i], distances[i] * T(wavenumber / kPi));
      Complex<V> strength{broadcast(nodes[i].charge.re), broadcast(nodes[i].charge.im)};
      addProduct(strength, nodes[i].dipole,
                 Complex<V>{cosines[i] * inverses[i], cosines[i] * -wavenumber});
      addProduct(values[i], green, strength * factor);
    }
  }

  const Projection& projection_;
  const Radiator<T>& radiator_;
  const size_t target_, vectors_;
  std::vector<Complex<V>> fields_;
  std::vector<Test> tests_;
  std::vector<Complex<V>> totals_;
};

// Adds rows [first, end) with their runs, and gives the first run of a later row.
const Run* addCorrected(Block<double>& block, size_t first, size_t end, const Run* run,
                        const Columns& columns) {
  for (size_t row = first; row < end; row += kLanes<double>) {
    const size_t count = std::min<size_t>(kLanes<double>, end - row);
    block.radiate(row);
    while (run < columns.runs.end() && run->row < row + count) {
      const Run* start = run;
      while (run < columns.runs.end() && run->row == start->row) ++run;
      block.correct(int(start->row - row), {start, size_t(run - start)}, columns.entries);
    }
    block.test(row, count);
  }
  return run;
}

}  // namespace

void project(const Projection& projection, const Columns& columns, const Matrix& matrix,
             const Execution& execution) {
  const Radiator<float> single(projection, columns.cluster);
  const Radiator<double> full(projection, columns.cluster);
  parallelFor(execution, projection.clusters, [&](size_t target, int) {
    Block<float> far(projection, single, target);
    Block<double> near(projection, full, target);
    const size_t first = projection.nodeStarts[target], end = projection.nodeStarts[target + 1];
    const Run* run = std::partition_point(columns.runs.begin(), columns.runs.end(),
                                          [&](const Run& one) { return one.row < first; });
    for (size_t row = first; row < end; row += kLanes<float>) {
      const size_t stop = std::min(row + kLanes<float>, end);
      if (run < columns.runs.end() && run->row < stop) {
        run = addCorrected(near, row, stop, run, columns);
      } else {
        far.radiate(row);
        far.test(row, stop - row);
      }
    }
    for (size_t j = 0; j < single.modes; ++j) {
      const size_t column = projection.modeStarts[columns.cluster] + j;
      for (size_t i = 0; i < projection.modesOf(target); ++i) {
        const size_t row = projection.modeStarts[target] + i;
        matrix.re(column)[row] = float(far.at(i, j).re + near.at(i, j).re);
        matrix.im(column)[row] = float(far.at(i, j).im + near.at(i, j).im);
      }
    }
  });
}

}  // namespace scatterwave::SW_ISA
