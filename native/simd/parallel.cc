#include "simd/parallel.h"

#include <pthread.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <condition_variable>
#include <exception>
#include <memory>
#include <mutex>
#include <vector>

namespace scatterwave {
namespace {

constexpr size_t kLongestRun = 16;
// A few times what it takes to wake a sleeping thread. It bridges the gaps between the loops of one
// call, and leaves the core to others while JavaScript runs.
constexpr std::chrono::microseconds kLongestSpin{200};
// What Node gives its own threads. The default is 512 KB on macOS and 128 KB with musl.
constexpr size_t kStackBytes = 8 << 20;

using Work = std::function<void(int thread)>;

void relax() {
#if defined(__x86_64__)
  __builtin_ia32_pause();
#elif defined(__aarch64__)
  asm volatile("yield");
#endif
}

// A thread that joins the loop of whoever has hired it. It lives as long as the process.
class alignas(128) Helper {
 public:
  // Null if the system grants no further thread.
  static Helper* start() {
    auto helper = std::make_unique<Helper>();
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, kStackBytes);
    pthread_attr_setdetachstate(&attributes, PTHREAD_CREATE_DETACHED);
    pthread_t thread;
    const int error = pthread_create(&thread, &attributes, serve, helper.get());
    pthread_attr_destroy(&attributes);
    return error ? nullptr : helper.release();
  }

  void offer(const Work& work, int thread) {
    work_ = &work;
    thread_ = thread;
    announce(State::offered);
  }

  // Returns when the helper no longer uses the work. An offer that it has not yet taken up is
  // withdrawn, so a loop never waits for a thread that is still waking.
  void finish() {
    if (!change(State::offered, State::idle)) waitFor(State::idle);
  }

  Helper* next = nullptr;

 private:
  enum class State { idle, offered, working };

  static void* serve(void* self) {
    for (Helper& helper = *static_cast<Helper*>(self);;) {
      helper.waitFor(State::offered);
      if (!helper.change(State::offered, State::working)) continue;
      (*helper.work_)(helper.thread_);
      helper.announce(State::idle);
    }
  }

  bool change(State from, State to) { return state_.compare_exchange_strong(from, to); }

  void announce(State state) {
    {
      const std::lock_guard lock(mutex_);
      state_ = state;
    }
    changed_.notify_all();
  }

  void waitFor(State wanted) {
    const auto end = std::chrono::steady_clock::now() + kLongestSpin;
    while (state_ != wanted && std::chrono::steady_clock::now() < end) relax();
    if (state_ == wanted) return;
    std::unique_lock lock(mutex_);
    changed_.wait(lock, [&] { return state_ == wanted; });
  }

  std::atomic<State> state_{State::idle};
  const Work* work_ = nullptr;
  int thread_ = 0;
  std::mutex mutex_;
  std::condition_variable changed_;
};

// The helpers of one loop. Loops that run at once have different helpers, and all share one pool.
class Team {
 public:
  explicit Team(size_t size) {
    helpers_.reserve(size);
    {
      const std::lock_guard lock(pool().mutex);
      for (Helper*& first = pool().first; first && helpers_.size() < size; first = first->next) {
        helpers_.push_back(first);
      }
    }
    while (helpers_.size() < size) {
      Helper* helper = Helper::start();
      if (!helper) break;
      helpers_.push_back(helper);
    }
  }

  // In reverse, so that the next loop gives each helper the same number, and so the same memory.
  ~Team() {
    const std::lock_guard lock(pool().mutex);
    for (auto helper = helpers_.rbegin(); helper != helpers_.rend(); ++helper) {
      (*helper)->next = pool().first;
      pool().first = *helper;
    }
  }

  void run(const Work& work) {
    int thread = 0;
    for (Helper* helper : helpers_) helper->offer(work, ++thread);
    work(0);
    for (Helper* helper : helpers_) helper->finish();
  }

 private:
  struct Pool {
    std::mutex mutex;
    Helper* first = nullptr;
  };

  // Never destroyed, since a loop may still be running when the process exits.
  static Pool& pool() {
    static Pool* const pool = new Pool;
    return *pool;
  }

  std::vector<Helper*> helpers_;
};

}  // namespace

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
  if (threads == 1) {
    work(0);
  } else {
    Team(threads - 1).run(std::cref(work));
  }
  if (failure) std::rethrow_exception(failure);
}

}  // namespace scatterwave
