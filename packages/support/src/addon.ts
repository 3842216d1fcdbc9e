// The choice between the optional native addon and the TypeScript backend.
import { checkChoice } from './check-options.js';
import { codedError } from './errors.js';

/** What the option `backend` takes. */
export const BACKEND_CHOICES = ['auto', 'native', 'ts'] as const;
export type BackendChoice = (typeof BACKEND_CHOICES)[number];

/** Returns one of `BACKEND_CHOICES`. */
export const checkBackend = (backend: unknown): BackendChoice =>
  checkChoice('backend', backend, BACKEND_CHOICES);

/** The loaded addon: its functions, and the instruction set that they are to use. */
export interface Addon<Calls> {
  readonly available: true;
  readonly kernels: Calls;
  readonly simd: 'baseline' | 'avx2' | 'avx512';
}

interface Missing {
  readonly available: false;
  readonly reason: string;
}

function warnOnce(reason: string): void {
  // Each package has its own copy of this file, so only a global can hold them to one warning.
  const warned = Symbol.for('scatterwave.warnedNoNative');
  if (Reflect.get(globalThis, warned)) return;
  Reflect.set(globalThis, warned, true);
  globalThis.process?.emitWarning(`Using the slower TypeScript backend, because ${reason}.`, {
    code: 'SCATTERWAVE_NO_NATIVE',
  });
}

/** An `import()` resolves its name afresh each time, and a sweep asks thousands of times. */
let imported: { loadNative(): unknown } | undefined;

/**
 * The addon, or undefined where the TypeScript backend is to run. `importNative` imports
 * `@scatterwave/native` from the package that depends on it, and once it has, is not called again.
 */
export async function loadAddon<Calls>(
  choice: BackendChoice,
  importNative: () => Promise<{ loadNative(): Addon<Calls> | Missing }>,
): Promise<Addon<Calls> | undefined> {
  if (choice === 'ts') return undefined;
  imported ??= await importNative().catch(() => undefined);
  const addon = imported?.loadNative() as Addon<Calls> | Missing | undefined;
  if (addon?.available) return addon;
  const reason = addon?.reason ?? 'the package @scatterwave/native is not installed';
  if (choice === 'native') {
    const message = `There is no native backend: ${reason}. Mend that, or use backend "auto" or "ts".`;
    throw codedError('BACKEND_UNAVAILABLE', message);
  }
  warnOnce(reason);
  return undefined;
}
