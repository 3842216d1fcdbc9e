import { findAddon } from './find.js';

const SIMD_LEVELS = ['baseline', 'avx2', 'avx512'] as const;

/** An instruction set that the kernels are compiled for. */
export type Simd = (typeof SIMD_LEVELS)[number];

/** The outcome of loading the addon. The package that owns a kernel declares its type. */
export type Native<Kernels> =
  | { readonly available: true; readonly kernels: Kernels; readonly simd: Simd }
  | { readonly available: false; readonly reason: string };

function cappedSimd(widest: Simd): Simd {
  const cap = process.env.SCATTERWAVE_SIMD;
  if (!cap) return widest;
  const level = SIMD_LEVELS.indexOf(cap as Simd);
  if (level < 0) {
    const message = `SCATTERWAVE_SIMD is "${cap}". Set it to ${SIMD_LEVELS.join(', ')}, or unset it.`;
    throw Object.assign(new Error(message), { code: 'INVALID_ARGUMENT' });
  }
  return SIMD_LEVELS[Math.min(level, SIMD_LEVELS.indexOf(widest))];
}

/** Loads the addon, and picks the widest instruction set that `SCATTERWAVE_SIMD` allows. */
export function loadNative<Kernels>(): Native<Kernels> {
  const found = findAddon<Kernels & { widestSimd: Simd }>();
  if (typeof found === 'string') return { available: false, reason: found };
  return { available: true, kernels: found, simd: cappedSimd(found.widestSimd) };
}
