// Runs work off the event loop.
#pragma once

#include <functional>
#include <new>

#include "binding/fields.h"

namespace scatterwave {

class Task : public Napi::AsyncWorker {
 public:
  using Result = std::function<Napi::Value(Napi::Env)>;

  // Runs `work` on the thread pool, with the arrays read from `fields` kept alive. The promise
  // resolves to what `result` then gives, and rejects if `work` throws.
  static Napi::Promise start(const Fields& fields, std::function<void()> work, Result result = {}) {
    // The worker deletes itself when it has settled the promise.
    auto* task = new Task(fields, std::move(work), std::move(result));
    task->Queue();
    return task->deferred_.Promise();
  }

 private:
  Task(const Fields& fields, std::function<void()> work, Result result)
      : AsyncWorker(fields.env()),
        deferred_(fields.env()),
        pins_(fields.pins()),
        work_(std::move(work)),
        result_(std::move(result)) {}

  void Execute() override {
    try {
      work_();
    } catch (const std::bad_alloc&) {
      outOfMemory_ = true;
      SetError("The machine ran out of memory. Loosen the tolerance or make the problem smaller.");
    }
  }

  void OnOK() override { deferred_.Resolve(result_ ? result_(Env()) : Env().Undefined()); }

  void OnError(const Napi::Error& error) override {
    error.Set("code", outOfMemory_ ? "OUT_OF_MEMORY" : "NATIVE_FAILURE");
    deferred_.Reject(error.Value());
  }

  Napi::Promise::Deferred deferred_;
  Pins pins_;
  std::function<void()> work_;
  Result result_;
  bool outOfMemory_ = false;
};

}  // namespace scatterwave
