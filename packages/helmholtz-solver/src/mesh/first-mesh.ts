import { type Interval, patchLengths } from '@scatterwave/geometry-patches';
import { forEachSliced } from '@scatterwave/support';
import { slowness } from '../problem/condition.js';
import type { Interface } from '../problem/interface.js';
import type { Problem } from '../problem/problem.js';
import type { Settings } from '../problem/settings.js';
import type { TaskOptions } from '../support/task.js';
import { copyMesh, originalRoots } from './copies.js';
import { creaseExponent, GRADING_RATIO, layered } from './creases.js';
import {
  AXES,
  creasesOf,
  cut,
  type Element,
  type ElementMesh,
  evenFractions,
  type PerAxis,
  patchOver,
  type Root,
  splitElement,
  unknownsOf,
  WHOLE,
} from './element.js';
import { lowerOrder, ordersFor, type Profile, profilesOf, resolves } from './resolution.js';

/** A normal that three halvings do not resolve is singular, as at a cone's tip. The solve decides. */
const SHAPE_HALVINGS = 3;
const MAX_LAYERS = 8;
/** On a body that is small in wavelengths, a crease's field reaches this share of the diameter. */
const CREASE_REACH = 0.25;
/** Gives a right angle the strength 1: its exponent is 2/3. */
const RIGHT_ANGLE_SCALE = 3;
/** Creases that lie closer together than their reach count no more than this. */
const MOST_CREASE_COVER = 2;
/** The share of the tolerance that the modelled error of creases may take. */
const CREASE_BUDGET = 0.5;
/** Below this angle, in radians, a higher order may take the place of layers. */
const BLUNT_CREASE = 1;
/** That order is up to this much above a layer's. */
const BLUNT_EXTRA_ORDER = 2;
/** A normal is sampled this far beyond the highest order, to show the modes which that misses. */
const PROFILE_EXTRA_SAMPLES = 3;
/** For a given `patchSize`: the samples of a profile, the weight of its turn, and the highest order. */
const EVEN_PIECES = { samples: 6, turnWeight: 2, mostOrder: 20 };

/** What is known of the solution beforehand. */
export interface MeshGuide {
  /** The multiple of the tolerance that a root is meshed for, if only the far field is read. */
  readonly looseness?: (root: Root) => number;
  /** Elements that a root turned out to need. They are taken if they have more nodes. */
  refinedBefore(root: Root): readonly Element[] | undefined;
}

/** What a first mesh is made for. */
export interface MeshRequest {
  readonly problem: Problem;
  readonly wavenumber: number;
  readonly settings: Settings;
  /** The factor of `creaseError`, which belongs to the body's formulation. */
  creaseConstant(iface: Interface): number;
  readonly guide?: MeshGuide;
}

interface Context extends MeshRequest {
  /** The length of each body's creases, each counted from both sides. */
  readonly creaseLengths: ReadonlyMap<Interface, number>;
}

/** A root's images get its mesh. */
const loosenessOf = (root: Root, { guide }: Context): number | undefined =>
  guide?.looseness && Math.min(...(root.copies ?? [root]).map(guide.looseness));

/** The fewest equal pieces that resolve the wave along a direction, and the order for them. */
function chooseAlong(
  profile: Profile,
  isFacet: boolean,
  wavenumber: number,
  settings: Settings,
  looseness?: number,
) {
  const orders = ordersFor(settings.tolerance);
  const least = settings.order ?? orders.least;
  const most = settings.order ?? orders.most;
  const test = resolves(settings.tolerance, isFacet, looseness);
  const z = wavenumber * profile.speed + profile.turn;
  let order = least;
  while (order < most && !(test.wave(order, z) && test.shape(order, profile))) order++;
  let pieces = Math.max(1, Math.floor(z / most));
  while (!test.wave(order, z / pieces)) pieces++;
  return { order, pieces, isShapeResolved: test.shape(order, profile) };
}

/** The far-field error that the lower-order solve would have if every crease were like this one. */
function creaseError(
  iface: Interface,
  angle: number,
  width: number,
  order: number,
  context: Context,
) {
  const scale = Math.min(1 / context.wavenumber, CREASE_REACH * iface.diameter);
  const share = Math.sqrt(((context.creaseLengths.get(iface) ?? 0) * scale) / iface.area);
  const exponent = creaseExponent(angle);
  const spacing = width / (scale * lowerOrder(order) ** 2);
  const strength = (RIGHT_ANGLE_SCALE * (1 - exponent)) ** 2;
  const constant = context.creaseConstant(iface);
  return constant * Math.min(share, MOST_CREASE_COVER) * strength * spacing ** (2 * exponent);
}

/** Raises the order towards an element's creases, and adds layers where that is not enough. */
function gradeAlong(element: Element, axis: 0 | 1, width: number, context: Context) {
  const { tolerance, order: fixedOrder } = context.settings;
  const angles = creasesOf(element, axis);
  const budget = CREASE_BUDGET * tolerance * (loosenessOf(element.root, context) ?? 1);
  const isEnough = (angle: number, layers: number, order: number) =>
    creaseError(element.root.iface, angle, width * GRADING_RATIO ** layers, order, context) <=
    budget;
  const graded = fixedOrder ?? ordersFor(tolerance).graded;
  let order = element.order[axis];
  const sharpest = Math.max(angles[0], angles[1]);
  if (isEnough(sharpest, 0, order)) return [{ range: element.range[axis], order }];
  const raised = graded + BLUNT_EXTRA_ORDER;
  const highest = sharpest < BLUNT_CREASE && isEnough(sharpest, 0, raised) ? raised : graded;
  while (order < (fixedOrder ?? highest) && !isEnough(sharpest, 0, order)) order++;
  const [low, high] = angles.map((angle) => {
    if (isEnough(angle, 0, order)) return 0;
    let layers = 1;
    while (layers < MAX_LAYERS && !isEnough(angle, layers, graded)) layers++;
    return layers;
  });
  const { pieces, core } = layered(element.range[axis], [low, high]);
  return pieces.map((range, i) => ({ range, order: i === core ? order : graded }));
}

function cover(
  root: Root,
  range: PerAxis<Interval>,
  halvings: number,
  context: Context,
): Element[] {
  const { tolerance, order: fixedOrder } = context.settings;
  const patch = patchOver(root, range, tolerance);
  const profiles = profilesOf(
    patch,
    (fixedOrder ?? ordersFor(tolerance).most) + PROFILE_EXTRA_SAMPLES,
  );
  const isFacet = AXES.some((axis) => Math.max(...creasesOf({ root, range }, axis)) > 0);
  const wavenumber = context.wavenumber * root.iface.slowness * slowness(root.condition);
  const looseness = loosenessOf(root, context);
  const choices = profiles.map((profile) =>
    chooseAlong(profile, isFacet, wavenumber, context.settings, looseness),
  );

  // One direction at a time, the more even one first, so that strips near a pole get fewer pieces.
  const axes = profiles[0].evenness >= profiles[1].evenness ? AXES : ([1, 0] as const);
  const coverPieces = (axis: 0 | 1, pieces: number, left: number) =>
    cut(range[axis], evenFractions(pieces)).flatMap((piece) =>
      cover(root, axis === 0 ? [piece, range[1]] : [range[0], piece], left, context),
    );
  const tooLong = axes.find((axis) => choices[axis].pieces > 1);
  if (tooLong !== undefined) return coverPieces(tooLong, choices[tooLong].pieces, halvings);
  const tooCurved = axes.find((axis) => !choices[axis].isShapeResolved);
  if (tooCurved !== undefined && halvings > 0) return coverPieces(tooCurved, 2, halvings - 1);

  const element: Element = { root, range, patch, order: [choices[0].order, choices[1].order] };
  if (!isFacet) return [element];
  const [u, v] = AXES.map((axis) => gradeAlong(element, axis, 2 * profiles[axis].speed, context));
  return splitElement(element, [u, v], tolerance);
}

/** Even pieces of a given size, as in the paper. */
function coverEvenly(root: Root, patchSize: number, context: Context): Element[] {
  const [{ settings }, wavenumber] = [context, context.wavenumber * root.iface.slowness];
  const profiles = profilesOf(root.patch, EVEN_PIECES.samples);
  const test = resolves(settings.tolerance, false);
  const [u, v] = patchLengths(root.patch).map((length, axis) => {
    const count = Math.max(1, Math.ceil((wavenumber * length) / (2 * Math.PI * patchSize) - 1e-9));
    const z =
      (wavenumber * profiles[axis].speed + EVEN_PIECES.turnWeight * profiles[axis].turn) / count;
    let order = settings.order ?? ordersFor(settings.tolerance).least;
    while (settings.order === undefined && order < EVEN_PIECES.mostOrder && !test.wave(order, z))
      order++;
    return cut(WHOLE, evenFractions(count)).map((range) => ({ range, order }));
  });
  const whole: Element = { root, range: [WHOLE, WHOLE], order: [0, 0], patch: root.patch };
  return splitElement(whole, [u, v], settings.tolerance);
}

function measureCreases(roots: readonly Root[]): Map<Interface, number> {
  const lengths = new Map<Interface, number>();
  for (const { patch, iface, creases } of roots) {
    const [u, v] = creases.map((ends) => ends.filter((angle) => angle > 0).length);
    if (u + v === 0) continue;
    const [alongU, alongV] = patchLengths(patch);
    lengths.set(iface, (lengths.get(iface) ?? 0) + u * alongV + v * alongU);
  }
  return lengths;
}

/** The first mesh: splits and orders from the wavelength, the curvature and the creases. */
export async function firstMesh(
  allRoots: readonly Root[],
  request: MeshRequest,
  task: TaskOptions,
): Promise<ElementMesh> {
  const { settings, problem } = request;
  const context = { ...request, creaseLengths: measureCreases(allRoots) };
  const roots = originalRoots(allRoots, problem);
  const covers: ElementMesh[] = [];
  await forEachSliced(roots.length, task.signal, (i) => {
    const own =
      settings.patchSize === undefined
        ? cover(roots[i], [WHOLE, WHOLE], 2 * SHAPE_HALVINGS, context)
        : coverEvenly(roots[i], settings.patchSize, context);
    const refined = request.guide?.refinedBefore(roots[i]);
    covers.push(refined && unknownsOf(refined) > unknownsOf(own) ? refined : own);
    if (i % 1024 === 0) task.onProgress?.({ stage: 'discretize', fraction: i / roots.length });
  });
  task.onProgress?.({ stage: 'discretize', fraction: 1 });
  return copyMesh(covers.flat(), problem);
}
