// Sums over neighbours, term by term. Single precision takes the pairs that it can; those that are
// too close for its coordinates, or too far for its phases, go to double precision.
#include <array>
#include <utility>

#include "ifgf/sources.h"

namespace scatterwave::SW_ISA {
namespace {

// Places in a block.
struct Selection {
  uint16_t places[SourceBlock<float>::kCapacity + kPadding];
  int size = 0;
};

// One vector of targets, in the frame of a block.
template <class T>
struct Targets {
  Vec<T> x, y, z;
  double unit;
  double* sums;
};

// The gradient of green (charge - dipole cosine α), where α = ik - 1 / r.
template <bool Dipoles, class T>
SW_INLINE void addGradient(Complex<Vec<T>>* totals, const SourceBlock<T>& block, int density,
                           size_t j, const Wave<T>& k, Complex<Vec<T>> green, Vec<T> cosine,
                           Vec<T> inverse, const std::array<Vec<T>, 3>& offset) {
  using V = Vec<T>;
  const auto& s = block.strengths[density];
  const Complex<V> alpha{-k.im - inverse, broadcast(k.re)};
  Complex<V> along = alpha * Complex<T>{s.chargeRe[j], s.chargeIm[j]};
  if (Dipoles) {
    const Complex<T> dipole{s.dipoleRe[j], s.dipoleIm[j]};
    const Complex<V> bend = alpha * Complex<V>{alpha.re - inverse, alpha.im};
    addProduct(along, dipole,
               Complex<V>{-cosine * (bend.re + inverse * inverse), -cosine * bend.im});
    const Complex<V> across =
        green * (Complex<V>{-alpha.re * inverse, -alpha.im * inverse} * dipole);
    for (int axis = 0; axis < 3; ++axis) {
      totals[axis].re += across.re * block.normal[axis][j];
      totals[axis].im += across.im * block.normal[axis][j];
    }
  }
  along = along * green;
  for (int axis = 0; axis < 3; ++axis) {
    totals[axis].re += along.re * (offset[axis] * inverse);
    totals[axis].im += along.im * (offset[axis] * inverse);
  }
}

// Double precision leaves out the pairs within `closeSquare`. Single precision lists their sources
// in `close`, and leaves those out for all its targets.
template <bool Dipoles, int Width, bool Gradient, class T>
void sumPairs(const Scheme& scheme, const SourceBlock<T>& block, const Selection& selection,
              const Targets<T>& targets, int density, T closeSquare, Selection& close) {
  using V = Vec<T>;
  constexpr int components = Gradient ? 4 : 1;
  const Wave<T> k(scheme, targets.unit);
  const V x = targets.x, y = targets.y, z = targets.z;
  Complex<V> totals[Width * components] = {};
  int closeCount = 0;
  const auto offsetsOf = [&](size_t j) {
    return std::array<V, 3>{x - block.position[0][j], y - block.position[1][j],
                            z - block.position[2][j]};
  };
  // One source's chain of steps is too long for the processor to overlap with the next on its own,
  // so three sources are in flight, each at a different one of these stages.
  struct Pair {
    V square, inverse, cosine;
    Complex<V> green;
  };
  const auto measure = [&](size_t j) {
    const auto [u, v, w] = offsetsOf(j);
    const V square = u * u + v * v + w * w;
    const V inverse = inverseSqrt(square);
    const V along = u * block.normal[0][j] + v * block.normal[1][j] + w * block.normal[2][j];
    return Pair{square, inverse, along, {}};
  };
  const auto turn = [&](Pair pair, size_t j) {
    if constexpr (sizeof(T) == 8) {
      pair.inverse = pair.square < closeSquare ? V{} : pair.inverse;
    } else if (__builtin_expect(lanesBelow(pair.square, broadcast(closeSquare)), 0)) {
      close.places[closeCount++] = uint16_t(j);
      pair.inverse = V{};
    }
    pair.cosine *= pair.inverse;
    pair.green = k.over(pair.square * pair.inverse, pair.inverse);
    return pair;
  };
  const auto add = [&](const Pair& pair, size_t j) {
    addSource<Dipoles, Width>(totals, block.strengths + density, j, k, pair.green, pair.cosine,
                              pair.inverse);
    if constexpr (Gradient) {
      addGradient<Dipoles>(totals + 1, block, density, j, k, pair.green, pair.cosine, pair.inverse,
                           offsetsOf(j));
    }
  };
  const uint16_t* place = selection.places;
  const uint16_t* last = place + selection.size - 1;
  Pair turned = turn(measure(*place), *place), measured = measure(*std::min(place + 1, last));
  for (; place < last; ++place) {
    const Pair next = measure(*std::min(place + 2, last));
    const Pair ready = std::exchange(turned, turn(measured, place[1]));
    add(ready, *place);
    measured = next;
  }
  add(turned, *last);
  if (sizeof(T) == 4) close.size = closeCount;
  double* sums = targets.sums + density * components * 2 * kPacket;
#pragma GCC unroll 8
  for (int i = 0; i < Width * components; ++i, sums += 2 * kPacket) {
    const double scale = 1 / (Gradient && i > 0 ? targets.unit * targets.unit : targets.unit);
    addWide(sums, totals[i].re, scale);
    addWide(sums + kPacket, totals[i].im, scale);
  }
}

// The targets are directions d, and each term is exp(-ik d·y) (charge - ik d·n dipole).
template <bool Dipoles, int Width>
void sumFarField(const Scheme& scheme, const SourceBlock<double>& block, const Selection& selection,
                 const Targets<double>& targets, int density) {
  using V = Vec<double>;
  const Wave<double> k(scheme, 1);
  Complex<V> totals[Width] = {};
  for (int i = 0; i < selection.size; ++i) {
    const size_t j = selection.places[i];
    const auto along = [&](const auto& vector) {
      return targets.x * vector[0][j] + targets.y * vector[1][j] + targets.z * vector[2][j];
    };
    addSource<Dipoles, Width>(totals, block.strengths + density, j, k,
                              k.over(-along(block.position), broadcast(1.0)), along(block.normal),
                              V{});
  }
  for (int i = 0; i < Width; ++i) {
    addWide(targets.sums + (density + i) * 2 * kPacket, totals[i].re, 1);
    addWide(targets.sums + (density + i) * 2 * kPacket + kPacket, totals[i].im, 1);
  }
}

class DirectStage : public Stage {
 public:
  explicit DirectStage(const Scheme& scheme) : scheme_(scheme) {
    for (size_t place = 0; place < std::size(counting_); ++place) counting_[place] = place;
  }

  void run(int, const int32_t* numbers) override {
    const auto& task = *reinterpret_cast<const TileTask*>(numbers);
    tile_ = task.tile;
    const double* bounds = scheme_.tileBounds + 6 * size_t(tile_);
    radius_ = 0;
    for (int axis = 0; axis < 3; ++axis) {
      centre_[axis] = (bounds[axis] + bounds[3 + axis]) / 2;
      radius_ = std::max(radius_, bounds[3 + axis] - centre_[axis]);
    }
    int filled = 0;
    for (int visit = task.firstVisit; visit < task.endVisit; ++visit) {
      const Box& box = scheme_.boxes[scheme_.visits[visit].box];
      for (int done = 0; done < box.count;) {
        const int count = std::min(box.count - done, SourceBlock<float>::kCapacity - filled);
        runs_.push_back({box.first + done, count, scheme_.visits[visit].packets});
        done += count;
        filled = (filled + count) % SourceBlock<float>::kCapacity;
        if (filled == 0) sumRuns();
      }
    }
    sumRuns();
  }

 private:
  struct Run {
    int first, count, packets;
  };

  static constexpr double kOrigin[3] = {};

  template <class T>
  void fill(SourceBlock<T>& block, const double* origin, double unit) {
    block.size = 0;
    for (const Run& run : runs_) block.append(scheme_, run.first, run.count, origin, unit);
  }

  // Fills the single-precision block, and says whether it is accurate enough.
  bool fillSingle() {
    if (!scheme_.single || scheme_.farField || !(radius_ > 1e-12 * scheme_.length)) return false;
    fill(singles_, centre_, radius_);
    // The phase is off by about 2e-8 of itself.
    const double wavenumber = std::hypot(scheme_.wavenumberRe, scheme_.wavenumberIm);
    const double reach = std::min(1e6, scheme_.rounding / (2e-8 * wavenumber * radius_) - 1);
    unsigned beyond = 0;
    for (int j = 0; j < singles_.size; j += kLanes<float>) {
      beyond |= ~lanesBelow(load(singles_.square + j), broadcast(float(reach * reach))) &
                firstLanes<float>(singles_.size - j);
    }
    return reach > 0 && !beyond;
  }

  void sumRuns() {
    const bool single = fillSingle();
    doubles_.size = 0;
    const float closeSquare = float(scheme_.closeness * scheme_.closeness);
    for (int packet = 0; packet < kTile; ++packet) {
      select(packet);
      if (selection_.size == 0) continue;
      if (!single) {
        sumInDouble(packet, 0, kPacket, selection_);
        continue;
      }
      for (int lane = 0; lane < kPacket; lane += kLanes<float>) {
        sum(singles_, selection_, targets<float>(packet, lane, centre_, radius_), closeSquare);
        if (close_.size > 0) sumInDouble(packet, lane, lane + kLanes<float>, close_);
      }
    }
    runs_.clear();
  }

  void select(int packet) {
    int size = 0, place = 0;
    for (const Run& run : runs_) {
      if (run.packets >> packet & 1) {
        for (int done = 0; done < run.count; done += kPadding) {
          std::memcpy(selection_.places + size + done, counting_ + place + done, 2 * kPadding);
        }
        size += run.count;
      }
      place += run.count;
    }
    selection_.size = size;
  }

  void sumInDouble(int packet, int firstLane, int endLane, const Selection& selection) {
    if (doubles_.size == 0) fill(doubles_, kOrigin, 1);
    for (int lane = firstLane; lane < endLane; lane += kLanes<double>) {
      const Targets<double> at = targets<double>(packet, lane, kOrigin, 1);
      if (scheme_.farField) {
        forDensityGroups(scheme_, [&](auto dipoles, auto width, int density) {
          sumFarField<dipoles, width>(scheme_, doubles_, selection, at, density);
        });
      } else {
        sum(doubles_, selection, at, 1e-300);
      }
    }
  }

  template <class T>
  Targets<T> targets(int packet, int lane, const double* origin, double unit) const {
    const auto axis = [&](int index) {
      const double* from = scheme_.packet(tile_, packet) + index * kPacket + lane;
      return loadRelative<T>(from, origin[index], 1 / unit);
    };
    return {axis(0), axis(1), axis(2), unit, scheme_.sumsOf(tile_, packet, 0) + lane};
  }

  template <class T>
  void sum(const SourceBlock<T>& block, const Selection& selection, const Targets<T>& at,
           T closeSquare) {
    forDensityGroups(scheme_, [&](auto dipoles, auto width, int first) {
      if (!scheme_.gradient) {
        sumPairs<dipoles, width, false>(scheme_, block, selection, at, first, closeSquare, close_);
        return;
      }
      for (int density = first; density < first + width; ++density) {
        sumPairs<dipoles, 1, true>(scheme_, block, selection, at, density, closeSquare, close_);
      }
    });
  }

  const Scheme& scheme_;
  int tile_ = 0;
  double centre_[3] = {}, radius_ = 0;
  std::vector<Run> runs_;
  uint16_t counting_[SourceBlock<float>::kCapacity + kPadding];
  Selection selection_, close_;
  SourceBlock<float> singles_;
  SourceBlock<double> doubles_;
};

}  // namespace

std::unique_ptr<Stage> makeDirectStage(const Scheme& scheme) {
  return std::make_unique<DirectStage>(scheme);
}

}  // namespace scatterwave::SW_ISA
