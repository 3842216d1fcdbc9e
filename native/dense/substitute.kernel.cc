// Solves with LU factors. The sums are in double precision, so the result is linear in the vector
// to that precision, as GMRES needs of a preconditioner.
#include <algorithm>

#include "dense/matrix.h"
#include "simd/vector.h"

namespace scatterwave::SW_ISA {
namespace {

using namespace dense;

constexpr size_t kWidth = kLanes<double>;

SW_INLINE Vec<double> loadWidened(const float* from) {
  typedef float Narrow __attribute__((vector_size(kVectorBytes / 2), aligned(4), may_alias));
  return __builtin_convertvector(*reinterpret_cast<const Narrow*>(from), Vec<double>);
}

// One vector's steps with column `step` of the factors. Each takes that column's rows [first, end).
struct Step {
  const float *columnRe, *columnIm;
  double *re, *im;
  size_t step;

  void eliminate(size_t first, size_t end) const {
    const Complex<double> factor{-re[step], -im[step]};
    size_t row = first;
    for (; row + kWidth <= end; row += kWidth) {
      Complex<Vec<double>> value{load(re + row), load(im + row)};
      addProduct(value, entries(row), factor);
      store(re + row, value.re);
      store(im + row, value.im);
    }
    for (; row < end; ++row) {
      re[row] += columnRe[row] * factor.re - columnIm[row] * factor.im;
      im[row] += columnRe[row] * factor.im + columnIm[row] * factor.re;
    }
  }

  void eliminateAdjoint(size_t first, size_t end) const {
    Complex<Vec<double>> total{};
    size_t row = first;
    for (; row + kWidth <= end; row += kWidth) {
      const auto [entryRe, entryIm] = entries(row);
      addProduct(total, Complex<Vec<double>>{entryRe, -entryIm},
                 Complex<Vec<double>>{load(re + row), load(im + row)});
    }
    for (; row < end; ++row) {
      total.re[0] += columnRe[row] * re[row] + columnIm[row] * im[row];
      total.im[0] += columnRe[row] * im[row] - columnIm[row] * re[row];
    }
    re[step] -= sum(total.re);
    im[step] -= sum(total.im);
  }

  void divide(bool adjoint) const {
    const double a = columnRe[step], b = adjoint ? columnIm[step] : -columnIm[step];
    const Complex<double> product = Complex<double>{re[step], im[step]} * Complex<double>{a, b};
    re[step] = product.re / (a * a + b * b);
    im[step] = product.im / (a * a + b * b);
  }

  void swapWith(size_t row) const {
    std::swap(re[step], re[row]);
    std::swap(im[step], im[row]);
  }

  SW_INLINE Complex<Vec<double>> entries(size_t row) const {
    return {loadWidened(columnRe + row), loadWidened(columnIm + row)};
  }
};

// The vectors go through each column together, so that it is read from memory once.
void substituteTogether(const Matrix& factors, const uint32_t* pivots, Span<double> vectors,
                        bool adjoint, const Execution& execution) {
  const size_t size = factors.size;
  const auto sweep = [&](bool isForward, auto work) {
    for (size_t count = 0; count < size && !execution.cancelled(); ++count) {
      const size_t step = isForward ? count : size - 1 - count;
      for (double* vector = vectors.begin(); vector < vectors.end(); vector += 2 * size) {
        work(Step{factors.re(step), factors.im(step), vector, vector + size, step});
      }
    }
  };
  const auto swap = [&](const Step& at) { at.swapWith(pivots[at.step]); };
  if (adjoint) {
    sweep(true, [](const Step& at) { at.eliminateAdjoint(0, at.step), at.divide(true); });
    sweep(false, [&](const Step& at) { at.eliminateAdjoint(at.step + 1, size); });
    sweep(false, swap);
  } else {
    sweep(true, swap);
    sweep(true, [&](const Step& at) { at.eliminate(at.step + 1, size); });
    sweep(false, [](const Step& at) { at.divide(false), at.eliminate(0, at.step); });
  }
}

}  // namespace

void substitute(const Matrix& factors, const uint32_t* pivots, Span<double> vectors, bool adjoint,
                const Execution& execution) {
  const size_t length = 2 * factors.size, count = vectors.size / length;
  const size_t tasks = std::min<size_t>(count, execution.threads);
  parallelFor(execution, tasks, [&](size_t task, int) {
    const size_t first = task * count / tasks, end = (task + 1) * count / tasks;
    const Span<double> own{vectors.data + first * length, (end - first) * length};
    substituteTogether(factors, pivots, own, adjoint, execution);
  });
}

}  // namespace scatterwave::SW_ISA
