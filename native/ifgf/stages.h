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
  // `task` is a BoxTask or a TileTask.
  virtual void run(int level, const int32_t* task) = 0;
};

std::unique_ptr<Stage> makeMomentsStage(const Scheme& scheme);
std::unique_ptr<Stage> makeUpwardStage(const Scheme& scheme);
std::unique_ptr<Stage> makeCousinsStage(const Scheme& scheme);
std::unique_ptr<Stage> makeDirectStage(const Scheme& scheme);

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
