// Loops over all cores that can be watched and cancelled from another thread.
#pragma once

#include <cstddef>
#include <cstdint>
#include <functional>

namespace scatterwave {

struct Execution {
  int threads = 1;
  // Two words that the caller shares, or null: it sets [0] to cancel, and [1] counts finished
  // tasks.
  int32_t* control = nullptr;

  bool cancelled() const { return control && __atomic_load_n(control, __ATOMIC_RELAXED); }
};

// Runs body(task, thread) for each task in [0, count), with thread below execution.threads. Tasks
// go in short runs to whichever thread is free. After a cancellation or an exception the rest are
// skipped, and the exception is thrown again here. Any number of threads may call this at once. A
// thread that is late gets no task, so the tasks must not count on running side by side.
void parallelFor(const Execution& execution, size_t count,
                 const std::function<void(size_t task, int thread)>& body);

}  // namespace scatterwave
