import type { Change } from './tunable-solver.js';

/** Jobs of a fraction of a second: needles, tips, reactive walls, sources and points near a wall. */
export const QUICK_SEEDS = [27, 32, 47, 52, 58, 62, 67, 72, 79, 88, 89, 92];
/** The cheapest of those. */
export const LIGHT_SEEDS = [32, 52, 58, 62, 72, 79, 88, 89];
/** The quick ones with a reactive sphere, a sharp edge and a cavity, which amplify errors. */
const WIDE = [...QUICK_SEEDS, 8, 21, 75];
/** Jobs that take two rounds or more. */
export const REFINING_SEEDS = [12, 19, 42, 47, 57, 72, 97, 119];
/** More of those, for a constant that changed none. */
const MORE_REFINING = [...REFINING_SEEDS, 17, 69, 87, 98, 109, 179];
/** Spheres of a wavelength or so. */
const SPHERES = [29, 49, 119, 189];
/** Resonant spheres, on which the check blames a part. */
const BLAMING = [108, 198];

const RESONATORS = [6, 25, 35];
/** Jobs with enough unknowns to be solved at the lower order first. */
const HEAD_STARTED = [7, 8, 18, 19, 25, 33];

export interface Variant extends Change {
  /** In place of the quick ones, where those do not reach the mechanism. Empty if no cheap job does. */
  readonly seeds?: readonly number[];
}

/** The value switches the constant's mechanism off if any does, and is otherwise 2 or 3 times off. */
export const VARIANTS: readonly Variant[] = [
  // The first mesh
  { name: 'LEAST_ORDER.base', value: 0 },
  { name: 'LEAST_ORDER.perDigit', value: 1 },
  { name: 'GRADED_ORDER.base', value: 0.7 },
  { name: 'GRADED_ORDER.floor', value: 2 },
  { name: 'MOST_ORDER.base', value: 2.25, seeds: SPHERES },
  { name: 'MOST_ORDER.perDigit', value: 0.9, seeds: SPHERES },
  { name: 'MOST_ORDER.cap', value: 8, seeds: SPHERES },
  { name: 'POINTWISE_SLACK', value: 6, seeds: SPHERES },
  { name: 'SHAPE_BUDGET', value: 1.5 },
  { name: 'FAR_FIELD_SHARE', value: 0.45 },
  { name: 'FACET_ORDER', value: 0 },
  { name: 'SHAPE_HALVINGS', value: 0, seeds: SPHERES },
  { name: 'PROFILE_EXTRA_SAMPLES', value: 1, seeds: SPHERES },
  { name: 'LEAST_CREASE', value: 0.03 },
  { name: 'SHARP_CREASE', value: 0.75 },
  { name: 'JUMP_BORDER', value: 0, seeds: [2, 58, 179] },
  { name: 'GRADING_RATIO', value: 0.4 },
  { name: 'MAX_LAYERS', value: 4 },
  { name: 'CREASE_REACH', value: 0.5 },
  { name: 'MOST_CREASE_COVER', value: Infinity, seeds: [...QUICK_SEEDS, 17, 57, 97, 107] },
  { name: 'CREASE_BUDGET', value: 1.5 },
  { name: 'COMBINED_CREASE_ERROR', value: 0 },
  { name: 'DUAL_CREASE_ERROR', value: 0 },
  { name: 'BLUNT_CREASE', value: 2 },
  { name: 'BLUNT_EXTRA_ORDER', value: 0 },
  { name: 'SOURCE_SLACK', value: 15, seeds: [8, 67, 72] },
  { name: 'MAX_HALVINGS', value: 0, seeds: [18, 38, 98, 119] },
  { name: 'SOFTEST_GUIDE', value: 0, seeds: [8, 48, 58, 88] },
  { name: 'GUIDE_QUALITY', value: 0, seeds: [38, 48, 58, 59, 88, 118, 128, 138, 178] },

  // The equation and its parts
  { name: 'COUPLING.perDiameter', value: 2 },
  { name: 'COUPLING.perWavenumber', value: 0.3, seeds: [22, 47, 51, 67] },
  { name: 'INNER_DEPTH', value: 0.0625, seeds: [40, 42, 49, 102] },
  { name: 'RESONANCE_FREE_SIZE', value: Infinity, seeds: [40, 42, 49, 102] },
  { name: 'SMALL_BODY', value: 0 },
  { name: 'STIFF_WALL', value: 3 },
  { name: 'QUADRATURE_SHARE', value: 0.9 },
  { name: 'SUM_SHARE', value: 0.8, seeds: [21] },
  { name: 'GMRES_SHARE', value: 0.3 },
  { name: 'LOOSEST_SHARED', value: 0.01, seeds: [] },
  { name: 'LEAST_RELAXED_SIZE', value: 0, seeds: [21] },
  { name: 'RELAXATION.factor', value: 0, seeds: [37] },
  { name: 'RELAXATION.most', value: 0.25, seeds: [] },
  { name: 'WORTH_A_PLAN', value: 1, seeds: [] },
  { name: 'PLAN_HEADROOM', value: 1 },
  { name: 'CANCELLING', value: Infinity, seeds: [27, 47, 62] },
  { name: 'AMPLE_ORDER', value: 18 },
  { name: 'OVERSAMPLING', value: 1 },
  { name: 'EVALUATION.tightening', value: 1, seeds: LIGHT_SEEDS },
  { name: 'EVALUATION.share', value: 1.5, seeds: LIGHT_SEEDS },

  // The lower order first
  { name: 'FEWEST_UNKNOWNS', value: Infinity, seeds: HEAD_STARTED },
  { name: 'BEARABLE_AMPLIFICATION', value: Infinity, seeds: HEAD_STARTED },
  { name: 'MOST_FORESEEN_MARGIN', value: 30, seeds: HEAD_STARTED },
  { name: 'OWN_GAIN', value: 1, seeds: HEAD_STARTED },
  { name: 'LEFTOVER', value: 0, seeds: HEAD_STARTED },
  { name: 'INNER_SPACING', value: 0.01, seeds: [40, 42, 49, 102] },

  // When GMRES stops
  { name: 'SEPARATION', value: 6, seeds: LIGHT_SEEDS },
  { name: 'LEAST_SEPARATION', value: 1, seeds: LIGHT_SEEDS },
  { name: 'MARKING_RANGE', value: 300, seeds: LIGHT_SEEDS },
  { name: 'HARMLESS', value: Infinity },
  { name: 'GOAL_MARGIN', value: 1, seeds: [...REFINING_SEEDS, ...BLAMING] },
  { name: 'MAX_AMPLIFICATION', value: Infinity, seeds: [8] },
  { name: 'SETTLING_DIRECTIONS', value: 200, seeds: [40, 49] },
  { name: 'RADIATION_GAIN', value: 0.35 },

  // The estimate
  { name: 'DOUBLE_STEP_ORDER', value: Infinity, seeds: [8] },
  { name: 'COARSE_FLOOR.factor', value: 0, seeds: LIGHT_SEEDS },
  { name: 'COARSE_FLOOR.perOrder', value: 0.09, seeds: LIGHT_SEEDS },
  { name: 'LOW_ORDER_QUANTILE', value: 0.5, seeds: LIGHT_SEEDS },
  { name: 'LUCKY_RESIDUAL', value: 0, seeds: WIDE },
  { name: 'COARSE_TIGHTENING', value: 1 },
  { name: 'ITERATION_CAP', value: 0, seeds: LIGHT_SEEDS },
  { name: 'MOST_AREA_ERROR', value: 0, seeds: WIDE },
  { name: 'LEAST_SHARE.lowOrder', value: 0 },
  { name: 'LEAST_SHARE.highOrder', value: 0 },
  { name: 'CREASE_WEIGHT', value: 0.067 },
  { name: 'MOST_TAIL_SHARE', value: Infinity, seeds: WIDE },
  { name: 'SINGULAR_CURVATURE', value: 0, seeds: [21, 52, 92] },
  { name: 'SYMMETRIC', value: 0, seeds: [37, 47, 67] },
  { name: 'USUAL_DECAY', value: 1 },
  { name: 'LEAST_DROPPED', value: 0, seeds: LIGHT_SEEDS },
  { name: 'TAIL_DAMPING', value: 0, seeds: LIGHT_SEEDS },
  { name: 'DECAY_SAFETY', value: 1, seeds: LIGHT_SEEDS },
  { name: 'SHARE_SAFETY', value: 1 },
  { name: 'SAMPLED_DIRECTIONS', value: 333, seeds: [] },
  { name: 'NORM_ACCURACY', value: 0.003, seeds: LIGHT_SEEDS },
  { name: 'SURFACE_WEIGHT.smooth', value: 0.7 },
  { name: 'SURFACE_WEIGHT.creased', value: 0.5 },
  { name: 'SURFACE_SAFETY', value: 1 },
  { name: 'EDGE_EXCESS', value: 1 },

  // The estimate at points
  { name: 'POINT_SAFETY', value: 1 },
  { name: 'CHANCE', value: 0, seeds: [...QUICK_SEEDS, ...SPHERES, 9, 38, 69, 108, 159] },
  { name: 'LEAST_SPREADING', value: 0 },
  { name: 'LOW_MODES', value: 1 },
  { name: 'MODE_REACH', value: 0 },
  { name: 'NODE_REACH', value: 3 },
  { name: 'MOST_PAIRS', value: 2000 },
  { name: 'SAMPLED_POINTS', value: 2048, seeds: [] },
  { name: 'TYPICAL_DIRECTIONS', value: 100, seeds: [40, 49] },
  { name: 'EMPHASISED', value: 32, seeds: [] },
  { name: 'SHADOW_ACCURACY', value: 0.3 },
  { name: 'ERROR_ACCURACY', value: 0.003 },
  { name: 'ALIASING', value: 0, seeds: [9, 29, 42, 69, 72, 92, 119, 159] },
  { name: 'WITNESSES', value: 1, seeds: [22, 42] },
  { name: 'NEAREST_WITNESS', value: 0.75, seeds: [9, 29, 42, 69, 72, 92, 119, 159] },
  { name: 'LEAST_BLAME', value: 0, seeds: [42, 72, 92] },

  // The check
  { name: 'SAMPLED_NODES', value: 64, seeds: LIGHT_SEEDS },
  { name: 'GAUSS_STRIDE', value: 36, seeds: LIGHT_SEEDS },
  { name: 'CHECK_TIGHTENING.quadrature', value: 1 },
  { name: 'CHECK_TIGHTENING.sum', value: 1, seeds: [21] },
  { name: 'CHECK_SAFETY', value: 1, seeds: LIGHT_SEEDS },
  { name: 'PARTS_SHARE', value: 0.8, seeds: [8, 21] },
  { name: 'BLAMELESS', value: 0.3, seeds: BLAMING },
  { name: 'RATIO_SAFETY', value: 1, seeds: [21] },
  { name: 'USUAL_RATIO', value: 0.06, seeds: LIGHT_SEEDS },
  { name: 'UNSEEN', value: Infinity, seeds: [47, 67, ...BLAMING] },
  { name: 'RESPONSE_GOALS.loosest', value: 0.3 },
  { name: 'RESPONSE_GOALS.tightest', value: 0.0003, seeds: BLAMING },
  { name: 'RESIDUAL_DRIFT', value: Infinity, seeds: BLAMING },
  { name: 'OPINION_SAFETY.estimate', value: 1 },
  { name: 'OPINION_SAFETY.opinion', value: 0 },
  { name: 'CREASE_OPINION.perShare', value: 0, seeds: RESONATORS },
  { name: 'LEAST_RATIO', value: 0, seeds: RESONATORS },
  { name: 'BEARABLE_INVERSE', value: Infinity, seeds: RESONATORS },
  { name: 'CHEAP_CHECK', value: 0, seeds: LIGHT_SEEDS },
  { name: 'CHEAP_OPINION.unknowns', value: 0 },
  { name: 'CHEAP_OPINION.elements', value: 333, seeds: [] },
  { name: 'SLOW_SHARE', value: 1 },
  { name: 'MESH_DOMINANCE', value: 12, seeds: BLAMING },

  // Tightening
  { name: 'TIGHTENING_AIM', value: 0.06, seeds: BLAMING },
  { name: 'UNBLAMED_AIM', value: 0.12, seeds: REFINING_SEEDS },
  { name: 'MOST_UNBLAMED', value: 1, seeds: REFINING_SEEDS },
  { name: 'MOST_TIGHTENING', value: Infinity, seeds: BLAMING },
  { name: 'FAR_OFF', value: Infinity, seeds: BLAMING },
  { name: 'SUM_SLACK', value: 1, seeds: BLAMING },
  { name: 'TELLING', value: Infinity, seeds: BLAMING },
  { name: 'STUBBORN.left', value: 1, seeds: BLAMING },
  { name: 'STUBBORN.below', value: 0.3, seeds: BLAMING },
  { name: 'STALL_TIGHTENING', value: 1, seeds: BLAMING },

  // Refinement
  { name: 'REFINEMENT_AIM', value: 0.9, seeds: REFINING_SEEDS },
  { name: 'LEAST_GROWTH', value: 0, seeds: REFINING_SEEDS },
  { name: 'STALLED', value: Infinity, seeds: [12, 47, 87, 97, 199] },
  { name: 'STUCK.left', value: 1, seeds: [] },
  { name: 'STUCK.growth', value: 3, seeds: [] },
  { name: 'SMALL_MESH', value: 3333, seeds: [] },
  { name: 'MAX_REFINEMENTS', value: 8, seeds: [] },
  { name: 'MOST_GROWTH', value: Infinity, seeds: MORE_REFINING },
  { name: 'MOST_STEPS', value: 2, seeds: REFINING_SEEDS },
  { name: 'TWINS', value: Infinity, seeds: REFINING_SEEDS },
  { name: 'TWIN_RANGE', value: 0, seeds: MORE_REFINING },
  { name: 'SLOW_DECAY', value: 1, seeds: REFINING_SEEDS },
  { name: 'TIP_ANGLE', value: 0, seeds: REFINING_SEEDS },
  { name: 'LESSER_CREASE', value: Infinity, seeds: MORE_REFINING },
  { name: 'CORE_EXTRA_ORDER', value: 0, seeds: REFINING_SEEDS },
  { name: 'EXTRA_ORDER.split', value: 0, seeds: REFINING_SEEDS },
  { name: 'EXTRA_ORDER.most', value: 2, seeds: REFINING_SEEDS },
  { name: 'MOST_SPLITS', value: 1, seeds: REFINING_SEEDS },
  { name: 'SPLIT_GAIN', value: 0.4, seeds: REFINING_SEEDS },
  { name: 'ORDER_GAIN.best', value: 0.03, seeds: REFINING_SEEDS },
  { name: 'ORDER_GAIN.worst', value: 0.25, seeds: REFINING_SEEDS },
  { name: 'OUT_OF_REACH', value: 0, seeds: MORE_REFINING },
  { name: 'LEAST_SAVING', value: 0, seeds: MORE_REFINING },
  { name: 'AMPLIFYING', value: 120, seeds: REFINING_SEEDS },
  { name: 'BULK_BLAME', value: 0, seeds: REFINING_SEEDS },
];
