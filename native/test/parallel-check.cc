// Holds parallelFor to its contract while several threads call it. parallel.test.ts builds this.
#include <atomic>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <stdexcept>
#include <thread>
#include <vector>

#include "simd/parallel.h"

using namespace scatterwave;

static void require(bool condition, const char* promise) {
  if (condition) return;
  std::fprintf(stderr, "Broken: %s.\n", promise);
  std::_Exit(1);
}

static void countTasks(int threads, size_t count) {
  // Not atomic, so that a sanitizer sees two threads that share a number or outlive the loop.
  std::vector<int> runs(count), byThread(threads);
  int32_t control[2] = {};
  parallelFor({threads, control}, count, [&](size_t task, int thread) {
    require(thread >= 0 && thread < threads, "a thread's number is below the count");
    ++runs[task];
    ++byThread[thread];
  });
  size_t total = 0;
  for (const int tasks : byThread) total += tasks;
  require(runs == std::vector<int>(count, 1) && total == count, "each task runs once");
  require(size_t(control[1]) == count, "finished tasks are counted");
}

static void meet(int threads) {
  std::atomic<int> arrived{0};
  const auto end = std::chrono::steady_clock::now() + std::chrono::seconds(60);
  parallelFor({threads}, threads, [&](size_t, int) {
    for (++arrived; arrived < threads; std::this_thread::sleep_for(std::chrono::milliseconds(1))) {
      require(std::chrono::steady_clock::now() < end, "every thread takes part");
    }
  });
}

static void interrupt(int threads) {
  constexpr int32_t count = 100000;
  int32_t control[2] = {};
  parallelFor({threads, control}, count,
              [&](size_t, int) { __atomic_store_n(control, 1, __ATOMIC_RELAXED); });
  require(control[1] <= threads, "a cancellation skips the rest");
  try {
    parallelFor({threads}, count, [](size_t, int) { throw std::range_error("expected"); });
    require(false, "an exception reaches the caller");
  } catch (const std::range_error&) {
  }
}

int main() {
  std::vector<std::thread> callers;
  for (int threads = 1; threads <= 4; ++threads) {
    callers.emplace_back([threads] {
      for (int round = 0; round < 2000; ++round) {
        countTasks(threads, round % 97);
        if (round % 200) continue;
        // Long enough for the helpers to fall asleep.
        std::this_thread::sleep_for(std::chrono::milliseconds(2));
        meet(threads);
        interrupt(threads);
        parallelFor({2}, 4, [&](size_t, int) { countTasks(threads, 50); });
      }
    });
  }
  for (std::thread& caller : callers) caller.join();
  std::puts("kept");
}
