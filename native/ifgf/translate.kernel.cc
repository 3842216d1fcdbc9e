// Moves expansions from one centre to another, as packages/ifgf/src/waves/rotation.ts and
// coaxial.ts derive it: turn the way between the centres into the z axis, shift along that, and
// turn back. Each lane holds one pair of boxes.
#include <algorithm>
#include <array>
#include <utility>

#include "ifgf/stages.h"
#include "simd/functions.h"
#include "simd/lanes.h"

namespace scatterwave::SW_ISA {
namespace {

// Up to this degree, a rotation is unrolled whole and stays mostly in registers.
constexpr int kUnrolledDegrees = 12;
// The complex sums that fit in registers beside their operands.
constexpr int kSums = kVectorBytes == 64 ? 8 : 4;

// Where a harmonic is among those of its degree.
constexpr int placeOf(int m, int sine) { return m == 0 ? 0 : 2 * m - 1 + sine; }

// Swapping y and z sends the harmonics of one kind, cosine or sine, with every other order to those
// of one other such set.
struct SwapBlock {
  int toSine, toFirst, rows, fromSine, fromFirst, columns;

  constexpr SwapBlock(int degree, int block)
      : toSine(block >> 1),
        toFirst(first(degree, block >> 1, block & 1)),
        rows((degree + 2 - toFirst) / 2),
        fromSine(block & 1),
        fromFirst(first(degree, block & 1, block >> 1)),
        columns((degree + 2 - fromFirst) / 2) {}

  static constexpr int first(int degree, int sine, int oddInZ) {
    return (degree + oddInZ) % 2 ? 1 : 2 * sine;
  }
};

// exp(i m angle) for each order m.
template <class V>
struct Turn {
  Complex<V> by[kMaxTranslatedOrder + 1];

  void set(int order, V cosine, V sine) {
    by[1] = {cosine, sine};
    for (int m = 2; m <= order; ++m) by[m] = by[m / 2] * by[m - m / 2];
  }

  template <bool Back>
  SW_INLINE void apply(int m, V& cosine, V& sine) const {
    const V c = cosine, s = sine;
    cosine = Back ? c * by[m].re - s * by[m].im : c * by[m].re + s * by[m].im;
    sine = Back ? s * by[m].re + c * by[m].im : s * by[m].re - c * by[m].im;
  }
};

template <class T>
class Rotation {
  using V = Vec<T>;

 public:
  explicit Rotation(const Scheme& scheme) : swaps_(scheme.swaps.begin(), scheme.swaps.end()) {}

  void aim(int order, V x, V y, V z) {
    const V flat = x * x + y * y, inverse = inverseSqrt(flat + z * z);
    const auto upright = flat == 0;
    const V inverseFlat = inverseSqrt(upright ? broadcast(T(1)) : flat);
    azimuth_.set(order, upright ? broadcast(T(1)) : x * inverseFlat, y * inverseFlat);
    tilt_.set(order, z * inverse, -flat * inverseFlat * inverse);
  }

  // Along the z axis, only so many `orders` m matter.
  template <bool Back>
  void apply(int order, int orders, Complex<V>* terms) {
    const T* swap = swaps_.data() + 1;
    unrolled<Back>(order, terms, swap, std::make_integer_sequence<int, kUnrolledDegrees>{});
    for (int l = kUnrolledDegrees + 1; l <= order; ++l) large<Back>(l, orders, terms + l * l, swap);
  }

 private:
  template <bool Back, int... Below>
  SW_INLINE void unrolled(int order, Complex<V>* terms, const T*& swap,
                          std::integer_sequence<int, Below...>) const {
    (void)((Below < order &&
            (swap = small<Back, Below + 1>(terms + (Below + 1) * (Below + 1), swap), true)) &&
           ...);
  }

  template <int Degree, int Block = 0>
  static SW_INLINE const T* swapSmall(const T* swap, const V* from, V* to) {
    constexpr SwapBlock block(Degree, Block);
#pragma GCC unroll 8
    for (int column = 0; column < block.columns; ++column) {
      const V value = from[placeOf(block.fromFirst + 2 * column, block.fromSine)];
#pragma GCC unroll 8
      for (int row = 0; row < block.rows; ++row, ++swap) {
        V& total = to[placeOf(block.toFirst + 2 * row, block.toSine)];
        total = column == 0 ? value * *swap : total + value * *swap;
      }
    }
    if constexpr (Block < 3) return swapSmall<Degree, Block + 1>(swap, from, to);
    return swap;
  }

  template <bool Back, int Degree>
  __attribute__((noinline)) const T* small(Complex<V>* terms, const T* swap) const {
    const T* end = swap;
#pragma GCC unroll 1
    for (V* part = &terms->re; part <= &terms->im; ++part) {
      V values[2 * Degree + 1], swapped[2 * Degree + 1];
      values[0] = part[0];
#pragma GCC unroll 16
      for (int m = 1; m <= Degree; ++m) {
        values[2 * m - 1] = part[4 * m - 2];
        values[2 * m] = part[4 * m];
        if (!Back) azimuth_.template apply<false>(m, values[2 * m - 1], values[2 * m]);
      }
      swapSmall<Degree>(opaque(swap), values, swapped);
#pragma GCC unroll 16
      for (int m = 1; m <= Degree; ++m) {
        tilt_.template apply<Back>(m, swapped[2 * m - 1], swapped[2 * m]);
      }
      end = swapSmall<Degree>(opaque(swap), swapped, values);
      part[0] = values[0];
#pragma GCC unroll 16
      for (int m = 1; m <= Degree; ++m) {
        if (Back) azimuth_.template apply<true>(m, values[2 * m - 1], values[2 * m]);
        part[4 * m - 2] = values[2 * m - 1];
        part[4 * m] = values[2 * m];
      }
    }
    return end;
  }

  // Keeps the compiler from saving each factor as a whole vector for its next use.
  static SW_INLINE const T* opaque(const T* pointer) {
    asm volatile("" : "+r"(pointer));
    return pointer;
  }

  template <int Rows>
  static void swapRows(const SwapBlock& block, int firstRow, int columns, const T* swap,
                       const Complex<V>* from, Complex<V>* to) {
    Complex<V> totals[Rows] = {};
    swap += firstRow;
    for (int column = 0; column < columns; ++column, swap += block.rows) {
      const Complex<V> value = from[placeOf(block.fromFirst + 2 * column, block.fromSine)];
#pragma GCC unroll 8
      for (int row = 0; row < Rows; ++row) {
        totals[row].re += value.re * swap[row];
        totals[row].im += value.im * swap[row];
      }
    }
#pragma GCC unroll 8
    for (int row = 0; row < Rows; ++row) {
      Complex<V>& total = to[placeOf(block.toFirst + 2 * (firstRow + row), block.toSine)];
      total.re = totals[row].re;
      total.im = totals[row].im;
    }
  }

  static const T* swapLarge(int degree, int fromOrders, int toOrders, const T* swap,
                            const Complex<V>* from, Complex<V>* to) {
    for (int index = 0; index < 4; ++index) {
      const SwapBlock block(degree, index);
      const int columns = std::min(block.columns, (fromOrders + 1 - block.fromFirst) / 2);
      inStrips<kSums>(
          std::min(block.rows, (toOrders + 1 - block.toFirst) / 2),
          [&](auto rows, int first) { swapRows<rows>(block, first, columns, swap, from, to); });
      swap += block.rows * block.columns;
    }
    return swap;
  }

  template <bool Back>
  void large(int degree, int orders, Complex<V>* terms, const T*& swap) {
    const auto turn = [&](const Turn<V>& angle, Complex<V>* values) {
      for (int m = 1; m <= degree; ++m) {
        angle.template apply<Back>(m, values[2 * m - 1].re, values[2 * m].re);
        angle.template apply<Back>(m, values[2 * m - 1].im, values[2 * m].im);
      }
    };
    if (!Back) turn(azimuth_, terms);
    swapLarge(degree, Back ? orders : degree + 1, degree + 1, swap, terms, swapped_);
    turn(tilt_, swapped_);
    swap = swapLarge(degree, degree + 1, Back ? degree + 1 : orders, swap, swapped_, terms);
    if (Back) turn(azimuth_, terms);
  }

  const std::vector<T> swaps_;
  Turn<V> azimuth_, tilt_;
  Complex<V> swapped_[2 * kMaxTranslatedOrder + 1];
};

// Rows degrees from `firstRow` on, of the Kinds harmonics of order m.
template <int Rows, int Kinds, class T>
SW_INLINE void shiftRows(const T* factors, int rowLength, int m, int fromOrder, int firstRow,
                         const Complex<Vec<T>>* from, Complex<Vec<T>>* to) {
  Complex<Vec<T>> totals[Rows][Kinds] = {};
  from += m * m + placeOf(m, 0);
  for (int l = m; l <= fromOrder; from += 2 * l++ + 1, factors += rowLength) {
#pragma GCC unroll 8
    for (int row = 0; row < Rows; ++row) {
      const Complex<T> factor{factors[2 * row], factors[2 * row + 1]};
#pragma GCC unroll 2
      for (int kind = 0; kind < Kinds; ++kind) addProduct(totals[row][kind], from[kind], factor);
    }
  }
#pragma GCC unroll 8
  for (int row = 0; row < Rows; ++row) {
#pragma GCC unroll 2
    for (int kind = 0; kind < Kinds; ++kind) {
      Complex<Vec<T>>& total = to[(firstRow + row) * (firstRow + row) + placeOf(m, 0) + kind];
      total.re = totals[row][kind].re;
      total.im = totals[row][kind].im;
    }
  }
}

// The terms of order m, through one matrix.
template <class T>
void multiply(const T* factors, int rowLength, int m, int fromOrder, int toOrder,
              const Complex<Vec<T>>* from, Complex<Vec<T>>* to) {
  const auto strips = [&](auto kinds) SW_INLINED {
    inStrips<kSums / kinds>(toOrder + 1 - m, [&](auto rows, int first) SW_INLINED {
      shiftRows<rows, decltype(kinds)::value>(factors + 2 * first, rowLength, m, fromOrder,
                                              m + first, from, to);
    });
  };
  m == 0 ? strips(std::integral_constant<int, 1>{}) : strips(std::integral_constant<int, 2>{});
}

// The values between the two matrices of an order wait in `between`, as if they were degrees.
template <class T>
void shiftAlongZ(const Coaxial& table, const Shift& shift, const Complex<Vec<T>>* from,
                 Complex<Vec<T>>* between, Complex<Vec<T>>* to) {
  const T* factors = static_cast<const T*>(table.factors);
  for (int m = 0; m <= shift.toOrder; ++m) {
    const int inputs = table.fromOrder + 1 - m, rowLength = 2 * (table.toOrder + 1 - m);
    if (m >= int(table.ranks.size)) {
      // Only the unrolled rotations read these.
      multiply(factors, 0, m, -1, std::min(shift.toOrder, kUnrolledDegrees), from, to);
    } else if (const int rank = table.ranks[m]; rank == Coaxial::kWhole) {
      multiply(factors, rowLength, m, shift.fromOrder, shift.toOrder, from, to);
      factors += rowLength * inputs;
    } else {
      multiply(factors, 2 * rank, m, shift.fromOrder, m + rank - 1, from, between);
      factors += 2 * rank * inputs;
      multiply(factors, rowLength, m, m + rank - 1, shift.toOrder, between, to);
      factors += rowLength * rank;
    }
  }
}

template <class T>
class TranslateStage : public Stage {
  using V = Vec<T>;
  static constexpr int kWidth = kLanes<T>;

 public:
  explicit TranslateStage(const Scheme& scheme)
      : scheme_(scheme),
        rotation_(scheme),
        from_(momentCount(scheme.highestOrder()) + kWidth),
        between_(from_.size()),
        to_(from_.size()) {}

  void run(int, const int32_t* numbers) override {
    const auto& task = *reinterpret_cast<const TranslateTask*>(numbers);
    for (int density = 0; density < scheme_.densities; ++density) {
      std::fill(scheme_.expansion<T>(task.firstLine, density),
                scheme_.expansion<T>(task.endLine, density), T(0));
    }
    for (int index = task.firstShift; index < task.endShift; ++index) {
      const Shift& shift = scheme_.shifts[index];
      int lanes = 0;
      for (int number = shift.firstPair; number < shift.endPair; ++number) {
        const BoxPair pair = scheme_.pairs[number];
        for (int density = 0; density < scheme_.densities; ++density) {
          sources_[lanes] = scheme_.expansion<T>(pair.from, density);
          targets_[lanes] = scheme_.expansion<T>(task.firstLine + pair.to(), density);
          codes_[lanes] = pair.code;
          if (++lanes == kWidth) translate(shift, std::exchange(lanes, 0));
        }
      }
      if (lanes > 0) translate(shift, lanes);
    }
  }

 private:
  void translate(const Shift& shift, int lanes) {
    for (int lane = lanes; lane < kWidth; ++lane) {
      sources_[lane] = sources_[0];
      targets_[lane] = reinterpret_cast<T*>(from_.data());
      codes_[lane] = codes_[0];
    }
    gather(2 * momentCount(shift.fromOrder));
    const auto way = [&](int axis) {
      return __builtin_convertvector((load(codes_) >> 4 * axis & 15) - 8, V);
    };
    rotation_.aim(std::max(shift.fromOrder, shift.toOrder), way(0), way(1), way(2));
    const Coaxial& table = scheme_.coaxials[shift.coaxial];
    const int orders = int(table.ranks.size);
    rotation_.template apply<false>(shift.fromOrder, orders, from_.data());
    shiftAlongZ<T>(table, shift, from_.data(), between_.data(), to_.data());
    rotation_.template apply<true>(shift.toOrder, orders, to_.data());
    scatter(2 * momentCount(shift.toOrder));
  }

  void gather(int count) {
    V* values = &from_.data()->re;
    for (int at = 0; at < count; at += kWidth) {
      V square[kWidth];
#pragma GCC unroll 16
      for (int lane = 0; lane < kWidth; ++lane) square[lane] = load(sources_[lane] + at);
      transpose(square);
#pragma GCC unroll 16
      for (int i = 0; i < kWidth; ++i) values[at + i] = square[i];
    }
  }

  // Lanes may share a target, so each adds to it in its turn.
  void scatter(int count) {
    V* values = &to_.data()->re;
    for (int at = count; at % kWidth != 0; ++at) values[at] = V{};
    for (int at = 0; at < count; at += kWidth) {
      V square[kWidth];
#pragma GCC unroll 16
      for (int i = 0; i < kWidth; ++i) square[i] = values[at + i];
      transpose(square);
#pragma GCC unroll 16
      for (int lane = 0; lane < kWidth; ++lane) {
        store(targets_[lane] + at, load(targets_[lane] + at) + square[lane]);
      }
    }
  }

  const Scheme& scheme_;
  Rotation<T> rotation_;
  // The terms before, during and after the shift.
  std::vector<Complex<V>> from_, between_, to_;
  const T* sources_[kWidth];
  T* targets_[kWidth];
  std::conditional_t<sizeof(T) == 4, int32_t, int64_t> codes_[kWidth];
};

}  // namespace

std::unique_ptr<Stage> makeTranslateStage(const Scheme& scheme) {
  return makeInPrecision<TranslateStage>(scheme);
}

}  // namespace scatterwave::SW_ISA
