// The kinds of step. Each thread has its own stages, which keep their scratch memory from
// task to task.
#pragma once

#include <memory>

#include "ifgf/scheme.h"
#include "simd/vector.h"

namespace scatterwave::SW_ISA {

using namespace ifgf;

class Stage {
 public:
  virtual ~Stage() = default;
  // `task` is the record that the kind of step takes.
  virtual void run(int level, const int32_t* task) = 0;
};

std::unique_ptr<Stage> makeMomentsStage(const Scheme& scheme);
std::unique_ptr<Stage> makeUpwardStage(const Scheme& scheme);
std::unique_ptr<Stage> makeCousinsStage(const Scheme& scheme);
std::unique_ptr<Stage> makeDirectStage(const Scheme& scheme);
std::unique_ptr<Stage> makeLeavesStage(const Scheme& scheme);
std::unique_ptr<Stage> makeTranslateStage(const Scheme& scheme);
std::unique_ptr<Stage> makeLocalsStage(const Scheme& scheme);

template <template <class> class Kind>
std::unique_ptr<Stage> makeInPrecision(const Scheme& scheme) {
  if (scheme.single) return std::make_unique<Kind<float>>(scheme);
  return std::make_unique<Kind<double>>(scheme);
}

template <int Widest, class Body>
SW_INLINE void withWidth(int width, int first, const Body& body) {
  if constexpr (Widest > 1) {
    if (width < Widest) return withWidth<Widest - 1>(width, first, body);
  }
  body(std::integral_constant<int, Widest>{}, first);
}

// Calls body(width, first) on strips of nearly equal width, which is a compile-time constant.
template <int Widest, class Body>
SW_INLINE void inStrips(int count, const Body& body) {
  for (int first = 0; first < count;) {
    const int left = count - first;
    const int width = left <= Widest ? left : left < 2 * Widest ? left / 2 : Widest;
    withWidth<Widest>(width, first, body);
    first += width;
  }
}

// An array that starts on a cache line, for vectors to be stored in and loaded at any offset.
template <class T>
class Scratch {
 public:
  // Growing loses the contents.
  T* atLeast(size_t count) {
    const size_t vectors = count / kLanes<T> + 2;
    if (vectors > vectors_.size()) vectors_.assign(vectors, {});
    return data();
  }

  T* data() { return reinterpret_cast<T*>(vectors_.data()); }

 private:
  struct alignas(kVectorBytes) Line {
    T lanes[kLanes<T>];
  };
  std::vector<Line> vectors_;
};

}  // namespace scatterwave::SW_ISA
