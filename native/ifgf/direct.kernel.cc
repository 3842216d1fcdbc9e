// Sums over neighbours, term by term, with a source in each lane. Single precision takes the pairs
// that it can; those that are too close for its coordinates, or too far for its phases, go to
// double precision.
#include "ifgf/short-waves.h"
#include "ifgf/sources.h"

namespace scatterwave::SW_ISA {
namespace {

// Some lanes of the vector of sources that starts at a place in a block.
struct Lanes {
  int at;
  unsigned mask;
};

struct Selection {
  Lanes vectors[SourceBlock<double>::kCapacity / kLanes<float>];
  int size = 0;
};

// A target in the frame of a block.
template <class T>
struct Target {
  T position[3], normal[3];
  double* sums;
};

// What a vector of sources and one target have in common, whatever the strengths.
template <class V>
struct Pairs {
  V offset[3], square, inverse, cosine;
  Complex<V> green;
};

// Adds the potential, green (charge - dipole cosine α) with α = ik - 1 / r, and its derivative
// along the target's normal or along each axis.
template <bool Dipoles, int Slopes, class T, class Strengths>
SW_INLINE void addWithSlopes(Complex<Vec<T>>* totals, const SourceBlock<T>& block,
                             const Strengths& s, int j, const Wave<T>& k,
                             const Pairs<Vec<T>>& pairs, const Target<T>& target) {
  using V = Vec<T>;
  const V inverse = pairs.inverse;
  const Complex<V> alpha{-k.im - inverse, broadcast(k.re)};
  Complex<V> strength{load(s.chargeRe + j), load(s.chargeIm + j)}, along{}, across{};
  if constexpr (Dipoles) {
    const Complex<V> dipole{load(s.dipoleRe + j), load(s.dipoleIm + j)};
    across = {dipole.re * inverse + load(s.waveRe + j), dipole.im * inverse + load(s.waveIm + j)};
    strength = {strength.re + across.re * pairs.cosine, strength.im + across.im * pairs.cosine};
    const V bend = -pairs.cosine * inverse;
    along = {(dipole.re * inverse + across.re) * bend, (dipole.im * inverse + across.im) * bend};
  }
  addProduct(along, alpha, strength);
  addProduct(totals[0], pairs.green, strength);
  const Complex<V> green{pairs.green.re * inverse, pairs.green.im * inverse};
  if constexpr (Slopes == 1) {
    const auto dot = [&](V x, V y, V z) {
      return x * target.normal[0] + y * target.normal[1] + z * target.normal[2];
    };
    const V rise = dot(pairs.offset[0], pairs.offset[1], pairs.offset[2]);
    Complex<V> slope{along.re * rise, along.im * rise};
    if constexpr (Dipoles) {
      const V facing =
          dot(load(block.normal[0] + j), load(block.normal[1] + j), load(block.normal[2] + j));
      slope = {slope.re + across.re * facing, slope.im + across.im * facing};
    }
    addProduct(totals[1], green, slope);
  } else {
    along = along * green;
    across = across * green;
#pragma GCC unroll 3
    for (int axis = 0; axis < 3; ++axis) {
      totals[1 + axis].re += along.re * pairs.offset[axis];
      totals[1 + axis].im += along.im * pairs.offset[axis];
      if (!Dipoles) continue;
      totals[1 + axis].re += across.re * load(block.normal[axis] + j);
      totals[1 + axis].im += across.im * load(block.normal[axis] + j);
    }
  }
}

// The sums of Width densities over a block.
template <class T, bool Dipoles, int Width, int Slopes>
struct PairSum {
  using V = Vec<T>;
  static constexpr int kRows = Width * (1 + Slopes);
  // One target's chain of steps is too long for the processor to overlap with the next on its own.
  static constexpr int kTargets = kRows > 2 ? 1 : kVectorBytes == 64 && kRows == 1 ? 4 : 2;

  const Scheme& scheme;
  const SourceBlock<T>& block;
  double unit;
  int density;
  T closeSquare;
  const WaveSeries& series;

  // Leaves out the pairs within `closeSquare`, which single precision lists in `close`. `chosen`
  // has a mask of the lanes that count in each vector.
  template <int Count>
  void add(const Target<T>* targets, Selection* close, const unsigned* chosen = nullptr) const {
    const Wave<T> k(scheme, unit);
    const int vectors = (block.size + kLanes<T> - 1) / kLanes<T>;
    Complex<V> totals[Count][kRows] = {};
    for (int vector = 0; vector < vectors; ++vector) {
      const int j = vector * kLanes<T>;
      Pairs<V> pairs[Count];
      V least{};
      sideBySide<Count>([&](int i) SW_INLINED {
        V* offset = pairs[i].offset;
        for (int axis = 0; axis < 3; ++axis) {
          offset[axis] = targets[i].position[axis] - load(block.position[axis] + j);
        }
        pairs[i].square = offset[0] * offset[0] + offset[1] * offset[1] + offset[2] * offset[2];
        pairs[i].inverse = inTurn(inverseSqrt(pairs[i].square));
        least = i == 0 ? pairs[i].square : min(least, pairs[i].square);
        pairs[i].cosine = offset[0] * load(block.normal[0] + j) +
                          offset[1] * load(block.normal[1] + j) +
                          offset[2] * load(block.normal[2] + j);
      });
      const bool anyClose = __builtin_expect(lanesBelow(least, broadcast(closeSquare)) != 0, 0);
      if (anyClose) {
        sideBySide<Count>([&](int i) SW_INLINED {
          pairs[i].inverse = pairs[i].square < closeSquare ? V{} : pairs[i].inverse;
          if (sizeof(T) == 8) return;
          const unsigned mask = lanesBelow(pairs[i].square, broadcast(closeSquare));
          close[i].vectors[close[i].size] = {j, mask};
          close[i].size += mask != 0;
        });
      }
      if (Count == 1 && sizeof(T) == 8 && chosen) {
        pairs[0].inverse = onlyLanes(pairs[0].inverse, chosen[vector]);
      }
      sideBySide<Count>([&](int i) SW_INLINED { pairs[i].cosine *= pairs[i].inverse; });
      findGreen(k, pairs, anyClose);
      sideBySide<Count>([&](int i) SW_INLINED {
        const auto* strengths = block.strengths + density;
        if constexpr (Slopes > 0) {
          addWithSlopes<Dipoles, Slopes>(totals[i], block, *strengths, j, k, pairs[i], targets[i]);
        } else {
          addSource<Dipoles, Width>(
              totals[i], strengths, [j](const T* column) { return load(column + j); }, k,
              pairs[i].green, pairs[i].cosine, pairs[i].inverse);
        }
      });
    }
    const double scale = 1 / unit;
    sideBySide<Count * kRows>([&](int at) SW_INLINED {
      const int i = at / kRows, row = at % kRows;
      double* sums = targets[i].sums + (density * (1 + Slopes) + row) * 2 * kPacket;
      const double factor = Slopes > 0 && row > 0 ? scale * scale : scale;
      sums[0] += sum(totals[i][row].re) * factor;
      sums[kPacket] += sum(totals[i][row].im) * factor;
    });
  }

  template <int Count>
  SW_INLINE void findGreen(const Wave<T>& k, Pairs<V> (&pairs)[Count], bool anyClose) const {
    if (sizeof(T) == 4 && series.degree > 0) {
      const auto step = [&](int power, bool first) SW_INLINED {
        const T cosine = series.cosine[power], sine = series.sine[power];
        sideBySide<Count>([&](int i) SW_INLINED {
          Complex<V>& green = pairs[i].green;
          if (first)
            green = {broadcast(T(series.cosine[power + 1])), broadcast(T(series.sine[power + 1]))};
          green = {green.re * pairs[i].square + cosine, green.im * pairs[i].square + sine};
        });
      };
      step(series.degree - 1, true);
#pragma GCC unroll 1
      for (int power = series.degree - 2; power >= 0; --power) step(power, false);
      sideBySide<Count>([&](int i) SW_INLINED {
        pairs[i].green.re *= pairs[i].inverse;
        if (anyClose) pairs[i].green.im = pairs[i].inverse > 0 ? pairs[i].green.im : V{};
      });
      return;
    }
    V distances[Count], amplitudes[Count];
    sideBySide<Count>([&](int i) SW_INLINED {
      amplitudes[i] = pairs[i].inverse;
      distances[i] = pairs[i].square * pairs[i].inverse;
    });
    if (k.damped) {
      sideBySide<Count>([&](int i)
                            SW_INLINED { amplitudes[i] = k.damp(amplitudes[i], distances[i]); });
    }
    sideBySide<Count>([&](int i) SW_INLINED { distances[i] *= k.halfTurns; });
    Complex<V> greens[Count];
    polar(amplitudes, distances, greens);
    sideBySide<Count>([&](int i) SW_INLINED { pairs[i].green = greens[i]; });
  }
};

// Calls body with a PairSum for each group of densities.
template <class T, class Body>
void forPairSums(const Scheme& scheme, const SourceBlock<T>& block, double unit, T closeSquare,
                 const WaveSeries& series, const Body& body) {
  forDensityGroups(scheme, [&](auto dipoles, auto width, int first) {
    if (scheme.slopes == 0) {
      return body(PairSum<T, dipoles, width, 0>{scheme, block, unit, first, closeSquare, series});
    }
    for (int density = first; density < first + width; ++density) {
      scheme.slopes == 1
          ? body(PairSum<T, dipoles, 1, 1>{scheme, block, unit, density, closeSquare, series})
          : body(PairSum<T, dipoles, 1, 3>{scheme, block, unit, density, closeSquare, series});
    }
  });
}

// The target is a direction d, and each term is exp(-ik d·y) (charge - ik d·n dipole).
template <bool Dipoles, int Width>
void sumFarField(const Scheme& scheme, const SourceBlock<double>& block,
                 const Target<double>& target, int density) {
  using V = Vec<double>;
  const Wave<double> k(scheme, 1);
  Complex<V> totals[Width] = {};
  for (int j = 0; j < block.size; j += kLanes<double>) {
    const auto read = [j](const double* column) { return load(column + j); };
    const auto along = [&](const auto& vector) {
      const double* d = target.position;
      return d[0] * read(vector[0]) + d[1] * read(vector[1]) + d[2] * read(vector[2]);
    };
    addSource<Dipoles, Width>(totals, block.strengths + density, read, k,
                              k.over(-along(block.position), broadcast(1.0)), along(block.normal),
                              V{});
  }
  for (int i = 0; i < Width; ++i) {
    target.sums[(density + i) * 2 * kPacket] += sum(totals[i].re);
    target.sums[(density + i) * 2 * kPacket + kPacket] += sum(totals[i].im);
  }
}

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
