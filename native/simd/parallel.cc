#include "simd/parallel.h"

#include <algorithm>
#include <atomic>
#include <exception>
#include <future>
#include <vector>

#if defined(_OPENMP)
#include <omp.h>
#endif

namespace scatterwave {

constexpr size_t kLongestRun = 16;

void parallelFor(const Execution& execution, size_t count,
                 const std::function<void(size_t task, int thread)>& body) {
  std::atomic<size_t> next{0};
  std::atomic<bool> failed{false};
  std::exception_ptr failure;
  const int threads = int(std::clamp<size_t>(count, 1, execution.threads));
  const auto work = [&](int thread) {
    try {
      for (size_t task = 0, end = 0; !failed && !execution.cancelled(); ++task) {
        if (task == end) {
          // Neighbouring tasks read the same memory, so a thread takes a run of them. Runs shrink
          // towards the end, where they would leave the other threads waiting.
          const size_t left = count - std::min(count, next.load());
          const size_t length = std::clamp<size_t>(left / (8 * threads), 1, kLongestRun);
          task = next.fetch_add(length);
          end = task + length;
        }
        if (task >= count) break;
        body(task, thread);
        if (execution.control) __atomic_fetch_add(execution.control + 1, 1, __ATOMIC_RELAXED);
      }
    } catch (...) {
      if (!failed.exchange(true)) failure = std::current_exception();
    }
  };
#if defined(_OPENMP)
#pragma omp parallel num_threads(threads)
  work(omp_get_thread_num());
#else
  // Apple's compiler has no OpenMP.
  std::vector<std::future<void> > others;
  for (int thread = 1; thread < threads; ++thread) {
    others.push_back(std::async(std::launch::async, work, thread));
  }
  work(0);
  others.clear();
#endif
  if (failure) std::rethrow_exception(failure);
}

}  // namespace scatterwave
