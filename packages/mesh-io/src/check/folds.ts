import { evaluateGrid, type Patch } from '@scatterwave/geometry-patches';
import { counted, dot, vectorAt } from '@scatterwave/support';
import { type Defect, formatPoint, MeshError } from '../errors.js';
import { limits } from '../limits.js';

/** Short of the border, where a sound patch may have no normal. */
const SAMPLES = [-0.96, -0.8, -0.53, -0.18, 0.18, 0.53, 0.8, 0.96];

/** A point where the patch's normal turns back between one sample and the next. */
export function findFold(patch: Patch): Float64Array | undefined {
  if (patch.degreeU === 1 && patch.degreeV === 1) return undefined;
  const { points, normals } = evaluateGrid(patch, SAMPLES, SAMPLES);
  const side = SAMPLES.length;
  const turnsBack = (i: number, j: number) =>
    dot(vectorAt(normals, i), vectorAt(normals, j)) < -0.9;
  for (let i = 0; i < side * side; i++) {
    if ((i % side > 0 && turnsBack(i, i - 1)) || (i >= side && turnsBack(i, i - side))) {
      return points.subarray(3 * i, 3 * i + 3);
    }
  }
  return undefined;
}

function outline(patch: Patch): Defect {
  const { points } = evaluateGrid(patch, [-1, 0, 1], [-1, 0, 1]);
  return {
    shape: 'face',
    points: new Float64Array([0, 1, 2, 5, 8, 7, 6, 3].flatMap((i) => vectorAt(points, i))),
  };
}

/** Refuses curved elements that fold over, as coarse ones do beside a tight bend. */
export function checkFolds(patches: readonly Patch[], name: string): void {
  const folded = patches.filter(findFold);
  const place = folded.length > 0 && findFold(folded[0]);
  if (!place) return;
  throw new MeshError(
    'DEGENERATE_SURFACE',
    `${name} has ${counted(folded.length, 'curved face')} folded over, one at ${formatPoint(place)}. Mesh more finely there; in Gmsh, Mesh.HighOrderOptimize = 2 also helps.`,
    folded.slice(0, limits.defects).map(outline),
  );
}
