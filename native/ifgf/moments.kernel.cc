// Finds the moments of a box's sources: the coefficients of their field in spherical waves.
#include "ifgf/harmonics.h"
#include "ifgf/sources.h"

namespace scatterwave::SW_ISA {
namespace {

template <class T>
class Expander {
  using V = Vec<T>;

 public:
  explicit Expander(const Scheme& scheme)
      : scheme_(scheme),
        harmonics_(scheme),
        solids_(harmonics_.size(), {broadcast(T(1)), V{}}),
        totals_(harmonics_.size() * scheme.densities + kLanes<T>) {}

  // `momentsOf` says where the moments of a density go.
  template <class Place>
  void expand(const Tier& level, Run sources, const double* centre, const Place& momentsOf) {
    const int count = 2 * momentCount(level.order);
    V* totals = &totals_.data()->re;
    std::fill_n(totals, count * scheme_.densities, V{});
    for (int done = 0; done < sources.count;) {
      block_.size = 0;
      done +=
          block_.append(scheme_, sources.first + done, sources.count - done, centre, level.side);
      for (int at = 0; at < block_.size; at += kLanes<T>) addSources(level, at);
    }
    for (int density = 0; density < scheme_.densities; ++density, totals += count) {
      T* moments = momentsOf(density);
      for (int at = 0; at < count; at += kLanes<T>) {
        V rows[kLanes<T>];
#pragma GCC unroll 16
        for (int i = 0; i < kLanes<T>; ++i) rows[i] = totals[at + i];
        const V sums = sumEach(rows);
        if (at + kLanes<T> <= count) {
          store(moments + at, sums);
        } else {
          std::memcpy(moments + at, &sums, sizeof(T) * (count - at));
        }
      }
    }
  }

 private:
  void addSources(const Tier& level, int at) {
    const auto present = laneNumbers<T>() < T(block_.size - at);
    const auto lanes = [&](const T* column) { return present ? load(column + at) : V{}; };
    const auto ofDipoles = [&](const T* column) { return scheme_.dipoles ? lanes(column) : V{}; };
    const auto axis = [&](int i) {
      return Dual<V>{lanes(block_.position[i]), ofDipoles(block_.normal[i])};
    };
    const Wave<T> k(scheme_, level.side);
    const Complex<T> kSquare = Complex<T>{k.re, k.im} * Complex<T>{k.re, k.im};
    const V height = ofDipoles(block_.height);
    const Dual<V> square{lanes(block_.square), 2 * height};
    const int order = level.order;
    findInner(order, kSquare, square.value, radial_);
    harmonics_.fill(
        order, axis(0), axis(1), axis(2), [&](Dual<V> n) { return n * square; }, solids_.data());
    Complex<V>* total = totals_.data();
    for (int density = 0; density < scheme_.densities; ++density) {
      const auto& s = block_.strengths[density];
      const Complex<V> charge{lanes(s.chargeRe), lanes(s.chargeIm)};
      const Complex<V> dipole{ofDipoles(s.dipoleRe), ofDipoles(s.dipoleIm)};
      const Complex<V> bend = dipole * Complex<V>{kSquare.re * height, kSquare.im * height};
      const Dual<V>* solid = solids_.data();
      for (int l = 0; l <= order; ++l) {
        const T factor = T(-1) / T(2 * l + 3);
        Complex<V> ofValue = charge * radial_[l];
        addProduct(ofValue, bend,
                   Complex<V>{radial_[l + 1].re * factor, radial_[l + 1].im * factor});
        const Complex<V> ofSlope = dipole * radial_[l];
        for (int i = 0; i <= 2 * l; ++i, ++total, ++solid) {
          const Dual<V> harmonic = *solid;
          total->re = total->re + ofValue.re * harmonic.value + ofSlope.re * harmonic.slope;
          total->im = total->im + ofValue.im * harmonic.value + ofSlope.im * harmonic.slope;
        }
      }
    }
  }

  const Scheme& scheme_;
  const Harmonics<T> harmonics_;
  std::vector<Dual<V>> solids_;
  std::vector<Complex<V>> totals_;
  Complex<V> radial_[kMaxTranslatedOrder + 2];
  SourceBlock<T> block_;
};

// For boxes whose cones are fed by an expansion.
template <class T>
class MomentsStage : public Stage {
 public:
  explicit MomentsStage(const Scheme& scheme) : scheme_(scheme), expander_(scheme) {}

  void run(int levelNumber, const int32_t* numbers) override {
    const auto& task = *reinterpret_cast<const BoxTask*>(numbers);
    const Level& level = scheme_.levels[levelNumber];
    for (int number = task.firstBox; number < task.endBox; ++number) {
      const Box& box = scheme_.boxes[number];
      if (box.expansion < 0) continue;
      expander_.expand({level.side, level.order}, {box.first, box.count},
                       scheme_.centres + 3 * size_t(number),
                       [&](int density) { return momentsOf<T>(scheme_, level, box, density); });
    }
  }

 private:
  const Scheme& scheme_;
  Expander<T> expander_;
};

// For the smallest boxes whose moments are translated.
template <class T>
class LeavesStage : public Stage {
 public:
  explicit LeavesStage(const Scheme& scheme) : scheme_(scheme), expander_(scheme) {}

  void run(int tier, const int32_t* numbers) override {
    const auto& leaf = *reinterpret_cast<const LeafTask*>(numbers);
    expander_.expand(scheme_.tiers[tier], {leaf.first, leaf.end - leaf.first},
                     scheme_.leafCentres + 3 * size_t(leaf.centre),
                     [&](int density) { return scheme_.expansion<T>(leaf.line, density); });
  }

 private:
  const Scheme& scheme_;
  Expander<T> expander_;
};

}  // namespace

std::unique_ptr<Stage> makeMomentsStage(const Scheme& scheme) {
  return makeInPrecision<MomentsStage>(scheme);
}

std::unique_ptr<Stage> makeLeavesStage(const Scheme& scheme) {
  return makeInPrecision<LeavesStage>(scheme);
}

}  // namespace scatterwave::SW_ISA
