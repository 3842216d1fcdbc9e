// Finds the moments of a box's sources: the coefficients of their field in spherical waves.
#include "ifgf/harmonics.h"
#include "ifgf/sources.h"

namespace scatterwave::SW_ISA {
namespace {

template <class T>
class MomentsStage : public Stage {
  using V = Vec<T>;

 public:
  explicit MomentsStage(const Scheme& scheme)
      : scheme_(scheme),
        harmonics_(scheme),
        solids_(harmonics_.size(), {broadcast(T(1)), V{}}),
        totals_(harmonics_.size() * scheme.densities) {}

  void run(int levelNumber, const int32_t* numbers) override {
    const auto& task = *reinterpret_cast<const BoxTask*>(numbers);
    const Level& level = scheme_.levels[levelNumber];
    const int terms = (level.order + 1) * (level.order + 1);
    for (int number = task.firstBox; number < task.endBox; ++number) {
      const Box& box = scheme_.boxes[number];
      if (box.expansion < 0) continue;
      std::fill_n(totals_.data(), terms * scheme_.densities, Complex<V>{});
      for (int done = 0; done < box.count;) {
        block_.size = 0;
        done += block_.append(scheme_, box.first + done, box.count - done,
                              scheme_.centres + 3 * size_t(number), level.side);
        for (int at = 0; at < block_.size; at += kLanes<T>) addSources(level, at);
      }
      T* moments = momentsOf<T>(scheme_, level, box, 0);
      for (int i = 0; i < terms * scheme_.densities; ++i) {
        moments[2 * i] = sum(totals_[i].re);
        moments[2 * i + 1] = sum(totals_[i].im);
      }
    }
  }

 private:
  // J_l(z) for l up to order + 1. The series starts the recurrence, which is stable downwards.
  void findRadial(int order, Complex<V> z) {
    for (int l = order; l <= order + 1; ++l) {
      Complex<V> value{broadcast(T(1)), V{}};
      for (int n = (sizeof(T) == 4 ? 5 : 9) + order / 2; n > 0; --n) {
        const T factor = T(-1) / T(2 * n * (2 * l + 2 * n + 1));
        value = z * value;
        value = {value.re * factor + 1, value.im * factor};
      }
      radial_[l] = value;
    }
    for (int l = order; l > 0; --l) {
      const Complex<V> step = z * radial_[l + 1];
      const T factor = T(1) / T((2 * l + 1) * (2 * l + 3));
      radial_[l - 1] = {radial_[l].re - step.re * factor, radial_[l].im - step.im * factor};
    }
  }

  void addSources(const Level& level, int at) {
    const auto present = laneNumbers<T>() < T(block_.size - at);
    const auto lanes = [&](const T* column) { return present ? load(column + at) : V{}; };
    const auto ofDipoles = [&](const T* column) { return scheme_.dipoles ? lanes(column) : V{}; };
    const auto axis = [&](int i) {
      return Dual<V>{lanes(block_.position[i]), ofDipoles(block_.normal[i])};
    };
    const Wave<T> k(scheme_, level.side);
    const Complex<T> kSquare = Complex<T>{k.re, k.im} * Complex<T>{k.re, k.im};
    const V height = lanes(block_.height);
    const Dual<V> square{lanes(block_.square), 2 * height};
    const int order = level.order;
    findRadial(order, {kSquare.re * square.value, kSquare.im * square.value});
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
  Complex<V> radial_[kMaxOrder + 2];
  SourceBlock<T> block_;
};

}  // namespace

std::unique_ptr<Stage> makeMomentsStage(const Scheme& scheme) {
  if (scheme.single) return std::make_unique<MomentsStage<float>>(scheme);
  return std::make_unique<MomentsStage<double>>(scheme);
}

}  // namespace scatterwave::SW_ISA
