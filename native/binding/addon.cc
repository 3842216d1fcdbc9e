#include <napi.h>

#include "binding/dense.h"
#include "binding/ifgf.h"
#include "binding/rp.h"
#include "simd/isa.h"

namespace scatterwave {

static Napi::Object initialise(Napi::Env env, Napi::Object exports) {
  const char* const names[] = {"baseline", "avx2", "avx512"};
  exports.Set("widestSimd", names[int(widestIsa())]);
  exportQuadrature(exports);
  exportDense(exports);
  exports.Set("runIfgf", Napi::Function::New(env, runIfgf));
  return exports;
}

NODE_API_MODULE(scatterwave, initialise)

}  // namespace scatterwave
