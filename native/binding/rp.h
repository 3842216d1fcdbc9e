#pragma once

#include <napi.h>

namespace scatterwave {

// Adds the functions that packages/rp-quadrature calls.
void exportQuadrature(Napi::Object exports);

}  // namespace scatterwave
