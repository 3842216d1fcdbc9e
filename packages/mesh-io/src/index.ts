export { checkBodiesApart } from './check/bodies-apart.js';
export { type Defect, MeshError, type MeshErrorCode } from './errors.js';
export type { MeshArrays } from './formats/arrays.js';
export { type PointsOptions, parsePoints, readPoints } from './points/read-points.js';
export { meshFromArrays, type ParseMeshOptions, parseMesh } from './reading/parse.js';
export { type ReadMeshOptions, readMesh } from './reading/read.js';
export { decodeText } from './text/decode.js';
export type { CadFormat, GroupSet, LengthUnit, Mesh, MeshFormat, Repair } from './types.js';
export {
  defectsToVtk,
  farFieldToVtk,
  planeToVtk,
  surfaceToVtk,
  type VtkFarField,
  type VtkPlane,
  type VtkSurface,
} from './vtk/writers.js';
export type { VtkField } from './vtk/xml.js';
