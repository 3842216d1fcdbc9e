import type { CadFormat } from '../types.js';
import type { Flaw } from './flaws.js';

/** Settings that follow the model, and so may depend on its size. */
export const strategies = [
  // Only curves are divided, so a long cylinder or fillet is a few long strips.
  'Mesh.ElementOrder = 6;',
  // Free-form faces may need a size from their curvature, and on splines Gmsh places the nodes of
  // lower orders more reliably.
  `Mesh.Algorithm = 5;
Mesh.ElementOrder = 4;
Mesh.MeshSizeFromCurvature = 9;
Mesh.MeshSizeMin = General.BoundingBoxSize / 1000;
Mesh.MeshSizeMax = General.BoundingBoxSize / 10;`,
  // The slowest algorithm copes best with distorted parametrisations.
  `Mesh.Algorithm = 1;
Mesh.ElementOrder = 3;
Mesh.MeshSizeFromCurvature = 14;
Mesh.MeshSizeMin = General.BoundingBoxSize / 3000;
Mesh.MeshSizeMax = General.BoundingBoxSize / 25;`,
];

/**
 * Opens the model, with its faces sewn together or as they are. A .geo file is included rather than
 * opened, because Gmsh then reads all of a last line that has no line end.
 */
export function modelScript(format: CadFormat, model: string, isSewn: boolean): string {
  return `General.NumThreads = 1;
Mesh.MeshSizeFromPoints = 0;
Mesh.MeshSizeExtendFromBoundary = 0;
Mesh.MinimumCirclePoints = 7;
Mesh.MinimumCurvePoints = 5;
Mesh.LcIntegrationPrecision = 1e-4;
Geometry.OCCSewFaces = ${Number(isSewn)};
${format === 'geo' ? 'Include' : 'Merge'} "${model}";
`;
}

/** Read after the model: the form of the output, and smaller elements around each flaw. */
export function overridesScript(strategy: string, flaws: readonly Flaw[]): string {
  const output = `Mesh.MshFileVersion = 4.1;
Mesh.Binary = 1;
Mesh.SaveAll = 1;
Mesh.SecondOrderIncomplete = 0;
${strategy}
`;
  if (flaws.length === 0) return output;
  // Numbered high, to leave the fields of a .geo file alone.
  const first = 1_000_000;
  // A .geo file may scale the mesh that is saved, in which the flaws were found.
  const length = (saved: number) => `${saved} / Mesh.ScalingFactor`;
  const fields = flaws.map(({ surface, centre: [x, y, z], radius, size }, i) => {
    const [ball, limited] = [first + flaws.length + 1 + i, first + 1 + i];
    // Outside the ball, sizes grow as fast as the distance.
    const far = length(1000 * size);
    return `Field[${ball}] = Ball;
Field[${ball}].XCenter = ${length(x)}; Field[${ball}].YCenter = ${length(y)}; Field[${ball}].ZCenter = ${length(z)};
Field[${ball}].Radius = ${length(radius)}; Field[${ball}].VIn = ${length(size)};
Field[${ball}].Thickness = ${far}; Field[${ball}].VOut = ${far};
Field[${limited}] = Restrict; Field[${limited}].InField = ${ball};
Field[${limited}].SurfacesList = {${surface}};
Field[${limited}].CurvesList = {Abs(Boundary{ Surface{${surface}}; })};
`;
  });
  return `${output}${fields.join('')}Field[${first}] = Min;
Field[${first}].FieldsList = {${first + 1}:${first + flaws.length}};
Background Field = ${first};
`;
}
