import { existsSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { fileURLToPath } from 'node:url';

const SIMD_LEVELS = ['baseline', 'avx2', 'avx512'] as const;

/** An instruction set that the kernels are compiled for. */
export type Simd = (typeof SIMD_LEVELS)[number];

/** The outcome of loading the addon. The package that owns a kernel declares its type. */
export type Native<Kernels> =
  | { readonly available: true; readonly kernels: Kernels; readonly simd: Simd }
  | { readonly available: false; readonly reason: string };

const built = (name: string): string => fileURLToPath(new URL(`../build/${name}`, import.meta.url));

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
  if (!existsSync(built('scatterwave.node'))) {
    const reason = existsSync(built('failure.txt'))
      ? readFileSync(built('failure.txt'), 'utf8')
      : 'its install script has not run (try "npm rebuild @scatterwave/native")';
    return { available: false, reason: `the addon was not built: ${reason}` };
  }
  let kernels: Kernels & { widestSimd: Simd };
  try {
    kernels = createRequire(import.meta.url)(built('scatterwave.node'));
  } catch (error) {
    return { available: false, reason: `the addon failed to load: ${String(error)}` };
  }
  return { available: true, kernels, simd: cappedSimd(kernels.widestSimd) };
}
