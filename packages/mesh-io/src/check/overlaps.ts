import { type Patch, subPatch } from '@scatterwave/geometry-patches';
import { BoxTree, encloseInBox, type Vec3 } from '@scatterwave/support';
import { DisjointSets } from '../collections.js';
import { type Defect, formatPoint, MeshError } from '../errors.js';
import { limits } from '../limits.js';
import { heightOver, highestPoint, liesIn, type Plane } from '../planes.js';
import type { Steps } from '../steps.js';
import { closestApproach } from './approach.js';
import { type Facets, facetDefect, tessellate } from './facets.js';
import { findNesting, type Probe } from './nesting.js';
import { crossing, mayTouch } from './triangles.js';

export interface Assembly {
  /** Starts each message. */
  readonly name: string;
  readonly patches: readonly Patch[];
  readonly bodyOf: Uint32Array;
  /** Surfaces nearer than this touch. */
  readonly tolerance: number;
  /** Each body has been checked alone, and may consist of several shells. */
  readonly bodiesAreSound?: boolean;
  readonly ground?: Plane;
  /** Whether planes close a body, and not its own patches alone. */
  isOpen(body: number): boolean;
}

/** A body inside another, and the error to throw if that is a fault. */
export interface Nested {
  readonly inner: ReadonlySet<number>;
  readonly error: MeshError;
}

/** Neighbours meet on their borders, so curved patches of one body must cross further in than this. */
const INTERIOR = 0.98;
/** Enough to show where surfaces cross. */
const MOST_CROSSINGS = 2000;

/** Refuses bodies that cross themselves or touch one another, and finds those inside another. */
export function* checkOverlaps(given: Assembly): Steps<Nested | undefined> {
  const { name, tolerance, ground } = given;
  const isFlush = given.patches.map((patch) => ground && liesIn(ground, patch, tolerance));
  const patches = given.patches.map((patch, i) => (isFlush[i] ? withoutBorder(patch) : patch));
  const assembly = { ...given, patches };
  yield { stage: 'check', fraction: 0 };
  const facets = tessellate(assembly.patches);
  yield { stage: 'check', fraction: 0.2 };
  const boxes = new Float64Array(6 * facets.count);
  for (let facet = 0; facet < facets.count; facet++) {
    encloseInBox(boxes, facet, facets.corners, {
      first: 3 * facet,
      count: 3,
      margin: facets.sag[facet] + tolerance,
    });
  }
  const tree = new BoxTree(boxes);
  const bodyOf = (facet: number) => assembly.bodyOf[facets.patchOf[facet]];

  const meetings: { a: number; b: number; point: Vec3 }[] = [];
  const shells = new DisjointSets(assembly.bodiesAreSound ? facets.count : 0);
  let pairsLeft = 1e8 + 100 * facets.count;
  const pairs = tree.forEachPair((a, b) => {
    pairsLeft--;
    if (meetings.length === MOST_CROSSINGS) return;
    let point: Vec3 | undefined;
    if (bodyOf(a) !== bodyOf(b)) {
      if (!mayTouch(facets, a, b, facets.sag[a] + facets.sag[b] + tolerance)) return;
      point = confirm(assembly, facets, a, b, 1, 2 * tolerance);
    } else if (assembly.bodiesAreSound) {
      if (!isFlush[facets.patchOf[a]] && !isFlush[facets.patchOf[b]]) shells.join(a, b);
    } else if (facets.patchOf[a] !== facets.patchOf[b]) {
      point = crossing(facets, a, b, tolerance);
      if (point && facets.sag[a] + facets.sag[b] > tolerance / 2) {
        point = confirm(assembly, facets, a, b, INTERIOR, 1e-4 * tolerance);
      }
    }
    if (point) meetings.push({ a, b, point });
  });
  for (const done of pairs) {
    if (meetings.length === MOST_CROSSINGS) break;
    if (pairsLeft < 0) {
      const message = `${name} has too many long, thin faces crowded together to be checked. Remesh it with more even faces.`;
      throw new MeshError('TOO_LARGE', message);
    }
    yield { stage: 'check', fraction: 0.4 + 0.6 * done };
  }

  if (meetings.length > 0) {
    const { a, b, point } =
      meetings.find((pair) => bodyOf(pair.a) !== bodyOf(pair.b)) ?? meetings[0];
    const [first, second] = [bodyOf(a), bodyOf(b)].sort((x, y) => x - y);
    const involved = new Set(meetings.flatMap((pair) => [pair.a, pair.b]));
    throw new MeshError(
      'INTERSECTING_SURFACE',
      first === second
        ? `${name} passes through itself at ${formatPoint(point)}. Remesh or mend the surface there.`
        : `${name}: bodies ${first} and ${second} cross or touch at ${formatPoint(point)}. Fuse them into one solid, or move them apart.`,
      [...involved].map((facet) => facetDefect(facets, facet)),
    );
  }
  if (assembly.bodyOf.every((body) => body === 0)) return undefined;

  const probes = new Map<number, Probe>();
  for (let facet = 0; facet < facets.count; facet++) {
    const patch = facets.patchOf[facet];
    // A flush patch can lie under a body that its neighbours only border on.
    const shell = isFlush[patch]
      ? -1 - patch
      : assembly.bodiesAreSound
        ? shells.find(facet)
        : bodyOf(facet);
    const known = probes.get(shell);
    if (known && (!ground || heightOver(ground, known.point) > tolerance)) continue;
    probes.set(shell, { body: bodyOf(facet), point: highestPoint(patches[patch], ground) });
  }
  const nestings = findNesting(assembly, probes.values());
  if (nestings.length === 0) return undefined;

  const inner = new Set(nestings.map((nesting) => nesting.inner));
  const defects: Defect[] = [];
  for (let facet = 0; facet < facets.count && defects.length < limits.defects; facet++) {
    if (inner.has(bodyOf(facet))) defects.push(facetDefect(facets, facet));
  }
  const [first] = nestings;
  const message = `${name}: body ${first.inner}, at ${formatPoint(first.point)}, lies inside body ${first.outer}, where no sound reaches it. Remove the inner one, or move it out; if the outer one is a room or a fluid, give the two as separate bodies.`;
  return { inner, error: new MeshError('NESTED_BODIES', message, defects) };
}

/** Flush parts of the ground may border on one another and on bodies, so only their interior counts. */
function withoutBorder(patch: Patch): Patch {
  if (patch.degreeU > 1 || patch.degreeV > 1)
    return subPatch(patch, { u: [-0.99, 0.99], v: [-0.99, 0.99] });
  return { ...patch, coefficients: patch.coefficients.map((c, k) => (k < 3 ? c : 0.998 * c)) };
}

/** A point where the patches over two facets really come within `distance`. */
function confirm(
  { patches }: Assembly,
  { patchOf, parameters }: Facets,
  a: number,
  b: number,
  bound: number,
  distance: number,
): Vec3 | undefined {
  const start = [
    parameters[2 * a],
    parameters[2 * a + 1],
    parameters[2 * b],
    parameters[2 * b + 1],
  ];
  const approach = closestApproach(patches[patchOf[a]], patches[patchOf[b]], start, bound);
  return approach.distance <= distance ? approach.point : undefined;
}
