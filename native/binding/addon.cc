#include <napi.h>

#include "binding/dense.h"
#include "binding/ifgf.h"
#include "binding/rp.h"
#include "simd/isa.h"

#if defined(_WIN32)
#include <windows.h>
#else
#include <dlfcn.h>
#endif

namespace scatterwave {

// Node unloads an addon with the last worker thread that used it, but our own threads live on in
// it.
static void stayLoaded() {
  static const char inThisFile = 0;
#if defined(_WIN32)
  HMODULE module;
  GetModuleHandleExA(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_PIN,
                     &inThisFile, &module);
#else
  Dl_info file;
  if (dladdr(&inThisFile, &file)) dlopen(file.dli_fname, RTLD_LAZY | RTLD_NOLOAD | RTLD_NODELETE);
#endif
}

static Napi::Object initialise(Napi::Env env, Napi::Object exports) {
  stayLoaded();
  const char* const names[] = {"baseline", "avx2", "avx512"};
  exports.Set("version", SW_VERSION);
  exports.Set("widestSimd", names[int(widestIsa())]);
  exportQuadrature(exports);
  exportDense(exports);
  exports.Set("runIfgf", Napi::Function::New(env, runIfgf));
  return exports;
}

NODE_API_MODULE(scatterwave, initialise)

}  // namespace scatterwave
