#pragma once

#include <napi.h>

namespace scatterwave {

// Takes a scheme, an evaluation, `simd` and `threads` in one object, and resolves when the sums
// have been added. The addon keeps nothing between calls.
Napi::Value runIfgf(const Napi::CallbackInfo& call);

}  // namespace scatterwave
