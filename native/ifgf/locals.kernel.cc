// Adds the field of a box's local expansion at its targets.
#include "ifgf/harmonics.h"
#include "ifgf/sources.h"

namespace scatterwave::SW_ISA {
namespace {

template <class T>
class LocalsStage : public Stage {
  using V = Vec<T>;

 public:
  explicit LocalsStage(const Scheme& scheme)
      : scheme_(scheme),
        harmonics_(scheme),
        values_(harmonics_.size(), broadcast(T(1))),
        solids_(harmonics_.size(), {broadcast(T(1)), V{}}) {}

  void run(int tier, const int32_t* numbers) override {
    const auto& leaf = *reinterpret_cast<const LeafTask*>(numbers);
    for (first_ = leaf.first; first_ < leaf.end; first_ += kLanes<T>) {
      count_ = std::min(kLanes<T>, leaf.end - first_);
      addTo(scheme_.tiers[tier], leaf);
    }
  }

 private:
  // One coordinate of the targets in hand, or of their normals.
  V gather(const double* points, int axis, double origin, double scale) const {
    T lanes[kLanes<T>] = {};
    for (int i = 0; i < count_; ++i)
      lanes[i] = T((points[packed(first_ + i, axis)] - origin) * scale);
    return load(lanes);
  }

  void scatter(int density, int component, Complex<V> values, double scale) const {
    const int row = (density * scheme_.components() + component) * 2 * kPacket;
    for (int i = 0; i < count_; ++i) {
      double* sums = scheme_.sumsOf(first_ + i) + row;
      sums[0] += values.re[i] * scale;
      sums[kPacket] += values.im[i] * scale;
    }
  }

  void addTo(const Tier& tier, const LeafTask& leaf) {
    const double* centre = scheme_.leafCentres + 3 * size_t(leaf.centre);
    const double scale = 1 / tier.side;
    V x[3];
    for (int axis = 0; axis < 3; ++axis)
      x[axis] = gather(scheme_.targets, axis, centre[axis], scale);
    const V square = x[0] * x[0] + x[1] * x[1] + x[2] * x[2];
    const Wave<T> k(scheme_, tier.side);
    const Complex<T> kSquare = Complex<T>{k.re, k.im} * Complex<T>{k.re, k.im};
    findInner(tier.order, kSquare, square, radial_);
    if (scheme_.slopes == 0) {
      harmonics_.fill(
          tier.order, x[0], x[1], x[2], [&](V n) { return n * square; }, values_.data());
      for (int density = 0; density < scheme_.densities; ++density) {
        scatter(density, 0, valueOf(tier.order, scheme_.expansion<T>(leaf.line, density)), scale);
      }
    }
    for (int slope = 0; slope < scheme_.slopes; ++slope) {
      V way[3];
      for (int axis = 0; axis < 3; ++axis) {
        way[axis] = scheme_.slopes == 1 ? gather(scheme_.targetNormals, axis, 0, 1)
                                        : broadcast(T(axis == slope));
      }
      const V height = x[0] * way[0] + x[1] * way[1] + x[2] * way[2];
      const Dual<V> rising{square, 2 * height};
      harmonics_.fill(
          tier.order, Dual<V>{x[0], way[0]}, Dual<V>{x[1], way[1]}, Dual<V>{x[2], way[2]},
          [&](Dual<V> n) { return n * rising; }, solids_.data());
      for (int density = 0; density < scheme_.densities; ++density) {
        const auto [value, derivative] =
            slopeOf(tier.order, scheme_.expansion<T>(leaf.line, density),
                    {kSquare.re * height, kSquare.im * height});
        if (slope == 0) scatter(density, 0, value, scale);
        scatter(density, 1 + slope, derivative, scale * scale);
      }
    }
  }

  Complex<V> valueOf(int order, const T* terms) const {
    const V* harmonic = values_.data();
    Complex<V> total{};
    for (int l = 0; l <= order; ++l) {
      Complex<V> part{};
      for (int i = 0; i <= 2 * l; ++i, ++harmonic, terms += 2) {
        part.re += *harmonic * terms[0];
        part.im += *harmonic * terms[1];
      }
      addProduct(total, radial_[l], part);
    }
    return total;
  }

  // The slope of J_l is -bend J_(l+1) / (2l + 3).
  std::pair<Complex<V>, Complex<V>> slopeOf(int order, const T* terms, Complex<V> bend) const {
    const Dual<V>* solid = solids_.data();
    Complex<V> value{}, slope{}, outward{};
    for (int l = 0; l <= order; ++l) {
      Complex<V> part{}, partSlope{};
      for (int i = 0; i <= 2 * l; ++i, ++solid, terms += 2) {
        part = {part.re + solid->value * terms[0], part.im + solid->value * terms[1]};
        partSlope = {partSlope.re + solid->slope * terms[0],
                     partSlope.im + solid->slope * terms[1]};
      }
      const T factor = T(-1) / T(2 * l + 3);
      addProduct(value, radial_[l], part);
      addProduct(slope, radial_[l], partSlope);
      addProduct(outward, radial_[l + 1], Complex<V>{part.re * factor, part.im * factor});
    }
    addProduct(slope, bend, outward);
    return {value, slope};
  }

  const Scheme& scheme_;
  const Harmonics<T> harmonics_;
  std::vector<V> values_;
  std::vector<Dual<V>> solids_;
  Complex<V> radial_[kMaxTranslatedOrder + 2];
  int first_ = 0, count_ = 0;
};

}  // namespace

std::unique_ptr<Stage> makeLocalsStage(const Scheme& scheme) {
  return makeInPrecision<LocalsStage>(scheme);
}

}  // namespace scatterwave::SW_ISA
