#pragma once

#include <napi.h>

namespace scatterwave {

// Adds the functions that the folder dense/ of packages/helmholtz-solver calls.
void exportDense(Napi::Object exports);

}  // namespace scatterwave
