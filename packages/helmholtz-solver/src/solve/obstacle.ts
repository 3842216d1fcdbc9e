import type { Part } from '../problem/settings.js';

/** Why a solve stopped while its error was still too large. */
export type Obstacle =
  | { readonly kind: 'gmres' | 'fixed-mesh' | 'no-progress' | 'gauss-law' }
  | { readonly kind: 'memory'; readonly bytes: number }
  /** A part whose error is too large: the user fixed it, or tightening it does not help. */
  | { readonly kind: 'fixed-part' | 'stubborn-part'; readonly part: Part };
