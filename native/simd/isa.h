// Chooses among the copies of a kernel at run time.
#pragma once

namespace scatterwave {

enum class Isa { baseline, avx2, avx512 };

inline Isa widestIsa() {
#if defined(__x86_64__)
  if (!__builtin_cpu_supports("avx2") || !__builtin_cpu_supports("fma")) return Isa::baseline;
  const bool avx512 = __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512dq") &&
                      __builtin_cpu_supports("avx512vl") && __builtin_cpu_supports("avx512bw");
  return avx512 ? Isa::avx512 : Isa::avx2;
#else
  return Isa::baseline;
#endif
}

}  // namespace scatterwave

// Declares a kernel's copies. Use it inside namespace scatterwave.
#define SW_DECLARE_KERNEL(...) \
  namespace baseline {         \
  __VA_ARGS__;                 \
  }                            \
  namespace avx2 {             \
  __VA_ARGS__;                 \
  }                            \
  namespace avx512 {           \
  __VA_ARGS__;                 \
  }

// The copy of the function `name` for an instruction set.
#if defined(__x86_64__)
#define SW_KERNEL(isa, name) \
  ((isa) == Isa::avx512 ? avx512::name : (isa) == Isa::avx2 ? avx2::name : baseline::name)
#else
#define SW_KERNEL(isa, name) ((void)(isa), baseline::name)
#endif
