// What the solves at one frequency leave for the mesh of the next. It is only a first guess: the
// estimate and the check judge that mesh as they do any other.

import { clamp } from '@scatterwave/support';
import type { ScatteredField } from '../fields/outcome.js';
import {
  type Element,
  type ElementMesh,
  elementsByRoot,
  type Root,
  unknownsOf,
} from '../mesh/element.js';
import type { MeshGuide } from '../mesh/first-mesh.js';
import { loudnessOf } from '../mesh/loudness.js';
import type { Care } from './attempt.js';

/** Ratios of wavenumbers over which the quiet parts stay quiet, and a refinement stays of use. */
const REACH = { loudness: 2.1, refinement: 1.5 };
/** Refinement upon refinement only ever adds nodes, so after this many frequencies of it the sweep starts afresh. */
const MOST_GENERATIONS = 3;
/** A root keeps this share of its last loudness, or a nodal line that passes over it would count as shadow. */
const FADING = 0.5;
/** The bounds on a root's share of the tolerance. At the upper one the nodes are about as few as a wave allows. */
const LOOSENESS = { least: 0.3, most: 100 };
/** All roots are scaled together, so that a first mesh has a bound of this share of the tolerance. */
const FIRST_BOUND_AIM = 0.7;
/** That scale, and its change from one frequency to the next. Over a horn's sweep, 2 missed where 1 did not. */
const SCALE = { least: 0.05, most: 1.3, leastStep: 0.7, mostStep: 1.5 };
/** From this norm of the inverse on, a resonance may hide in a quiet part. Horns and heads stay below. */
const RESONATING = 30;

/** What one batch has shown. */
export interface Lesson {
  readonly wavenumber: number;
  /** The mesh that the frequency began with, and the one that the fields are on. */
  readonly meshes: { readonly first: ElementMesh; readonly last: ElementMesh };
  readonly fields: readonly ScatteredField[];
  /** Whether nothing but the far field is read. Otherwise quiet parts matter too. */
  readonly isFarFieldOnly: boolean;
  readonly inverseNorm: number;
  /** The care that the parts turned out to need, if it is more than can be foreseen. */
  readonly care?: Care;
  /** The bound on the batch's first mesh, over the tolerance. */
  readonly firstExcess: number;
}

const isWithin = (a: number, b: number, ratio: number) => a < ratio * b && b < ratio * a;

/** The mean square of the sources at each node: a single layer radiates as a double one of 1/k its size. */
function squaresOf({ grid, layers: { single, double }, kernel }: ScatteredField): Float64Array {
  const squares = new Float64Array(grid.size);
  const scale = 1 / kernel.wavenumber ** 2;
  for (let i = 0; single && i < single.length; i++)
    squares[i >> 1] += scale * single[i] * single[i];
  for (let i = 0; double && i < double.length; i++) squares[i >> 1] += double[i] * double[i];
  return squares;
}

/** The memory of a sweep. */
export class Experience {
  /** See `CheckMemory`. The law is that of k = 0, so a surface that has passed is not tried again. */
  gaussLawMiss?: number;
  private heard?: { readonly wavenumber: number; readonly loudness: Map<Root, number> };
  private scale = 1;
  private generations = 0;
  private careful?: { readonly wavenumber: number; readonly care: Care };
  private readonly refined = new Map<Root, { wavenumber: number; elements: readonly Element[] }>();

  /** Nothing if no frequency near this one has been solved. */
  guideAt(wavenumber: number): MeshGuide | undefined {
    const { heard, scale, refined } = this;
    for (const [root, known] of refined)
      if (!isWithin(wavenumber, known.wavenumber, REACH.refinement)) refined.delete(root);
    const isNear = heard && isWithin(wavenumber, heard.wavenumber, REACH.loudness);
    if (!isNear && refined.size === 0) return undefined;
    return {
      // The far field's error is least for its unknowns if each root's is inverse to its amplitude.
      looseness: isNear
        ? (root) => {
            const inverse = 1 / Math.sqrt(heard.loudness.get(root) ?? 1);
            return Math.min(scale * Math.max(inverse, LOOSENESS.least), LOOSENESS.most);
          }
        : undefined,
      refinedBefore: (root) => refined.get(root)?.elements,
    };
  }

  /** Without it, what the parts get wrong at the lower order would be blamed on the refined mesh. */
  careAt(wavenumber: number): Care | undefined {
    const { careful } = this;
    return careful && isWithin(wavenumber, careful.wavenumber, REACH.refinement)
      ? careful.care
      : undefined;
  }

  learn(lesson: Lesson): void {
    const { wavenumber, meshes, care, isFarFieldOnly, inverseNorm } = lesson;
    if (meshes.last !== meshes.first) this.keepRefinement(lesson);
    if (care && care.margins !== this.careful?.care.margins) this.careful = { wavenumber, care };
    if (this.generations > MOST_GENERATIONS) {
      this.refined.clear();
      this.careful = undefined;
      this.generations = 0;
    }
    if (isFarFieldOnly && inverseNorm < RESONATING) this.listen(lesson);
    else this.heard = undefined;
  }

  private keepRefinement({ wavenumber, meshes }: Lesson): void {
    this.generations = this.refined.size > 0 ? this.generations + 1 : 1;
    const first = elementsByRoot(meshes.first);
    for (const [root, elements] of elementsByRoot(meshes.last)) {
      if (unknownsOf(elements) > unknownsOf(first.get(root) ?? []))
        this.refined.set(root, { wavenumber, elements });
    }
  }

  private listen({ wavenumber, meshes, fields, firstExcess }: Lesson): void {
    const loudness = new Map<Root, number>();
    const isNew = wavenumber !== this.heard?.wavenumber;
    if (this.heard && isWithin(wavenumber, this.heard.wavenumber, REACH.loudness)) {
      for (const [root, earlier] of this.heard.loudness)
        loudness.set(root, (isNew ? FADING : 1) * earlier);
      const step = clamp(FIRST_BOUND_AIM / firstExcess, SCALE.leastStep, SCALE.mostStep);
      if (isNew) this.scale = clamp(step * this.scale, SCALE.least, SCALE.most);
    }
    for (const field of fields) {
      for (const [root, own] of loudnessOf(meshes.last, field.grid, squaresOf(field)))
        loudness.set(root, Math.max(own, loudness.get(root) ?? 0));
    }
    this.heard = { wavenumber, loudness };
  }
}
