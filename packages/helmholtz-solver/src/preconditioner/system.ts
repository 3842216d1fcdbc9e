import type { Grid } from '@scatterwave/rp-quadrature';
import type { Terms } from '../formulations/body-formulation.js';
import type { ElementMesh } from '../mesh/element.js';
import type { Kernel } from '../potentials/kernel.js';
import type { Numerics } from '../potentials/layers.js';
import type { LayerOperator } from '../potentials/operator.js';
import type { Problem } from '../problem/problem.js';

/** What a preconditioner reads of an equation. */
export interface System {
  readonly model: { readonly problem: Problem; readonly kernel: Kernel };
  readonly mesh: ElementMesh;
  readonly grid: Grid;
  readonly numerics: Numerics;
  readonly terms: readonly Terms[];
  /** Each adds its `weights` times the unknown to its `rows`. */
  readonly means: readonly { readonly weights: Float64Array; readonly rows: Float64Array }[];
  /** Only an equation of one region gets a preconditioner. */
  readonly potential: { readonly regions: readonly { readonly operator: LayerOperator }[] };
}

export const operatorOf = ({ potential }: System): LayerOperator => potential.regions[0].operator;
