// The stage that sums over neighbours. Single precision takes the pairs that it can; those that are
// too close for its coordinates, or too far for its phases, go to double precision.
#include "ifgf/pair-sums.h"

namespace scatterwave::SW_ISA {
namespace {

class DirectStage : public Stage {
  static constexpr int kCapacity = SourceBlock<float>::kCapacity;
  static constexpr int kMaxChosen = kCapacity / kLanes<double>;
  static constexpr int kMaxTargets = kTile * kPacket;
  static constexpr double kOrigin[3] = {};
  static constexpr double kCoincident = 1e-300;
  // The share of the allowed rounding that a series takes. Its errors, unlike those, are smooth and
  // add up.
  static constexpr double kSeriesShare = 0.1;

 public:
  explicit DirectStage(const Scheme& scheme)
      : scheme_(scheme), shortWaves_(kSeriesShare * scheme.rounding) {}

  void run(int, const int32_t* numbers) override {
    const auto& task = *reinterpret_cast<const DirectTask*>(numbers);
    placeTargets(task.firstTarget, task.endTarget);
    int filled = 0;
    for (int index = task.firstRun; index < task.endRun; ++index) {
      const Run run = scheme_.runs[index];
      for (int done = 0; done < run.count;) {
        const int count = std::min(run.count - done, kCapacity - filled);
        runs_.push_back({run.first + done, count});
        done += count;
        filled = filled + count < kCapacity ? filled + count : 0;
        if (filled == 0) sumRuns();
      }
    }
    if (filled > 0) sumRuns();
  }

 private:
  void placeTargets(int first, int end) {
    count_ = end - first;
    for (int i = 0; i < count_; ++i) {
      exact_[i].sums = scheme_.sumsOf(first + i);
      for (int axis = 0; axis < 3; ++axis) {
        exact_[i].position[axis] = scheme_.targets[packed(first + i, axis)];
        if (scheme_.slopes == 1)
          exact_[i].normal[axis] = scheme_.targetNormals[packed(first + i, axis)];
      }
    }
    radius_ = 0;
    if (!scheme_.single || scheme_.farField) return;
    for (int axis = 0; axis < 3; ++axis) {
      double low = exact_[0].position[axis], high = low;
      for (int i = 1; i < count_; ++i) {
        low = std::min(low, exact_[i].position[axis]);
        high = std::max(high, exact_[i].position[axis]);
      }
      centre_[axis] = (low + high) / 2;
      radius_ = std::max(radius_, high - centre_[axis]);
    }
    if (!(radius_ > 1e-12 * scheme_.length)) radius_ = 0;
    if (radius_ == 0) return;
    const double scale = 1 / radius_;
    float outermost = 1;
    for (int i = 0; i < count_; ++i) {
      rounded_[i].sums = exact_[i].sums;
      for (int axis = 0; axis < 3; ++axis) {
        rounded_[i].position[axis] = float((exact_[i].position[axis] - centre_[axis]) * scale);
        rounded_[i].normal[axis] = float(exact_[i].normal[axis]);
      }
      const auto [x, y, z] = rounded_[i].position;
      outermost = std::max(outermost, x * x + y * y + z * z);
    }
    outermost_ = std::sqrt(outermost);
    // Fewer targets lie wider apart, for their radius.
    closeSquare_ = float(scheme_.closeness * scheme_.closeness) * kMaxTargets / count_;
    // The phase is off by about 2e-8 of itself.
    const double wavenumber = std::abs(scheme_.wavenumberRe) + scheme_.wavenumberIm;
    reach_ = std::min(1e6, scheme_.rounding / (2e-8 * wavenumber * radius_) - 1);
  }

  template <class T>
  void fill(SourceBlock<T>& block, const double* origin, double unit) {
    block.size = 0;
    block.append(scheme_, {runs_.data(), runs_.size()}, origin, unit);
    block.pad(scheme_);
  }

  // Fills the single-precision block, and says whether it is accurate enough.
  bool fillSingle() {
    if (radius_ == 0 || !(reach_ > 0)) return false;
    fill(singles_, centre_, radius_);
    Vec<float> farthest{};
    for (int j = 0; j < singles_.size; j += kLanes<float>) {
      farthest = max(farthest, load(singles_.square + j));
    }
    const float largest = greatest(farthest);
    if (largest > reach_ * reach_) return false;
    if (scheme_.wavenumberIm == 0) {
      series_ = shortWaves_.seriesFor(float(scheme_.wavenumberRe * radius_),
                                      std::sqrt(largest) + outermost_);
    }
    int size = 0;
    for (const Run& run : runs_) {
      for (int done = 0; done < run.count; done += kLanes<int32_t>) {
        store(numbers_ + size + done, laneNumbers<int32_t>() + (run.first + done));
      }
      size += run.count;
    }
    return true;
  }

  void sumRuns() {
    if (fillSingle()) {
      forPairSums(scheme_, singles_, radius_, closeSquare_, series_, [&](const auto& pairs) {
        inGroups(pairs, [&](auto count, int first) {
          for (int i = 0; i < count; ++i) close_[i].size = 0;
          pairs.template add<count>(rounded_ + first, close_);
          // Every group of densities finds the same pairs.
          for (int i = 0; i < count && pairs.density == 0; ++i) sumClose(first + i, close_[i]);
        });
      });
    } else if (fill(doubles_, kOrigin, 1); scheme_.farField) {
      forDensityGroups(scheme_, [&](auto dipoles, auto width, int density) {
        for (int i = 0; i < count_; ++i) {
          sumFarField<dipoles, width>(scheme_, doubles_, exact_[i], density);
        }
      });
    } else {
      forPairSums(scheme_, doubles_, 1, kCoincident, series_, [&](const auto& pairs) {
        inGroups(pairs, [&](auto count, int first) {
          pairs.template add<count>(exact_ + first, nullptr);
        });
      });
    }
    runs_.clear();
  }

  template <class Pairs, class Body>
  void inGroups(const Pairs&, const Body& body) const {
    int first = 0;
    for (; first + Pairs::kTargets <= count_; first += Pairs::kTargets) {
      body(std::integral_constant<int, Pairs::kTargets>{}, first);
    }
    for (; first < count_; ++first) body(std::integral_constant<int, 1>{}, first);
  }

  bool liesOn(int number, const Target<double>& target) const {
    const double* source = scheme_.sources + number;
    return source[0] == target.position[0] && source[scheme_.sourceStride] == target.position[1] &&
           source[2 * scheme_.sourceStride] == target.position[2];
  }

  // Takes a whole vector of sources from each close one on, and masks those that are not close.
  void sumClose(int target, const Selection& close) {
    int count = 0;
    for (const Lanes lanes : Span<const Lanes>{close.vectors, size_t(close.size)}) {
      const unsigned all = lanes.mask & firstLanes<float>(singles_.size - lanes.at);
      for (unsigned mask = all; mask; mask &= mask - 1) {
        const int number = numbers_[lanes.at + __builtin_ctz(mask)];
        if (liesOn(number, exact_[target])) continue;
        if (count == 0 || unsigned(number - chosenRuns_[count - 1].first) >= kLanes<double>) {
          if (count == kMaxChosen) sumChosen(target, std::exchange(count, 0));
          chosenRuns_[count] = {number, kLanes<double>};
          chosen_[count++] = 0;
        }
        chosen_[count - 1] |= 1u << (number - chosenRuns_[count - 1].first);
      }
    }
    if (count > 0) sumChosen(target, count);
  }

  void sumChosen(int target, size_t count) {
    doubles_.size = 0;
    doubles_.append(scheme_, {chosenRuns_, count}, kOrigin, 1);
    forPairSums(scheme_, doubles_, 1, kCoincident, series_, [&](const auto& pairs) {
      pairs.template add<1>(exact_ + target, nullptr, chosen_);
    });
  }

  const Scheme& scheme_;
  const ShortWaves shortWaves_;
  WaveSeries series_;
  int count_ = 0;
  // The frame of single precision. A radius of 0 rules it out.
  double centre_[3] = {}, radius_ = 0, reach_ = 0;
  float closeSquare_ = 0, outermost_ = 0;
  Target<double> exact_[kMaxTargets] = {};
  Target<float> rounded_[kMaxTargets];
  std::vector<Run> runs_;
  // Which source is at each place of the block.
  int32_t numbers_[kCapacity + kPadding];
  Selection close_[4];
  Run chosenRuns_[kMaxChosen];
  unsigned chosen_[kMaxChosen];
  SourceBlock<float> singles_;
  SourceBlock<double> doubles_;
};

}  // namespace

std::unique_ptr<Stage> makeDirectStage(const Scheme& scheme) {
  return std::make_unique<DirectStage>(scheme);
}

}  // namespace scatterwave::SW_ISA
