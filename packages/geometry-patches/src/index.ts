export { bounds } from './bounds.js';
export type { ErrorCode } from './checks.js';
export { type Crease, type CreaseOptions, findCreases } from './creases/find.js';
export { type GradeOptions, gradeTowardsCreases } from './creases/grade.js';
export { cutSurface } from './cut/cut-surface.js';
export { evaluateGrid, evaluatePatch, type PatchGrid, type PatchPoint } from './evaluate.js';
export { type FitOptions, patchesFromFunction, type SurfaceFunction } from './fit.js';
export { area, patchLengths, volume } from './measure.js';
export {
  bilinearQuad,
  type FlatOptions,
  flatPatches,
  flatTriangle,
  flipPatch,
  type GridOptions,
  patchFromGrid,
} from './patch.js';
export { type ClosestPoint, closestPointOnPatch } from './search/closest-point.js';
export {
  createSurfaceIndex,
  type RayHit,
  type RayOptions,
  type SurfaceIndex,
  type SurfacePoint,
} from './search/surface-index.js';
export { nacelle } from './shapes/nacelle.js';
export {
  type BoxOptions,
  box,
  type CylinderOptions,
  cylinder,
  type EllipsoidOptions,
  ellipsoid,
  type SphereOptions,
  sphere,
  type TorusOptions,
  torus,
} from './shapes/primitives.js';
export { type RevolutionOptions, revolution } from './shapes/revolution.js';
export type { ProfileCurve, ProfilePoint } from './shapes/revolve.js';
export { type DiscOptions, disc, type RectangleOptions, rectangle } from './shapes/sheets.js';
export { submarine } from './shapes/submarine.js';
export { type SplitOptions, type SubPatchOptions, splitPatch, subPatch } from './split.js';
export { type SizeOptions, splitToSize } from './split-to-size.js';
export { createSurface, mergeSurfaces } from './surface.js';
export { reflectSurface, type Transform, transform } from './transform.js';
export type { Bounds, Group, Interval, Patch, Plane, Side, Surface, Vec3 } from './types.js';
