import { dot, subtract, unit } from '@scatterwave/support';
import { formatPoint, MeshError } from '../errors.js';
import type { Faces } from '../faces.js';
import { matchEdges } from '../repair/edges.js';
import { alongSide, edgeDefect, endOf, faceOf } from '../repair/sides.js';

/**
 * Refuses a model with an edge that doubles back, which no mesh can follow. The nodes of an element's
 * side lie on the edge in order, however badly the polynomial through them fits.
 */
export function checkPleats(faces: Faces, name: string): void {
  const { twins } = matchEdges(faces, () => Infinity);
  for (const [side, twin] of twins.entries()) {
    const patch = faces.curved.get(faceOf(side));
    if (!patch || (twin >= 0 && faces.groups[faceOf(twin)] === faces.groups[faceOf(side)]))
      continue;
    const node = (k: number) => alongSide(faces, side, k / patch.degreeU).point;
    const chord = (k: number) => unit(subtract(node(k + 1), node(k)));
    const isCollapsed = faces.corners[side] === endOf(faces, side);
    for (let k = 1; k < patch.degreeU && !isCollapsed; k++) {
      if (dot(chord(k - 1), chord(k)) > -0.9) continue;
      throw new MeshError(
        'DEGENERATE_SURFACE',
        `${name} has an edge that doubles back on itself at ${formatPoint(node(k))}. A Spline of Gmsh's built-in kernel does that where the spacing of its points changes abruptly: space them more evenly, or use SetFactory("OpenCASCADE").`,
        [edgeDefect(faces, side)],
      );
    }
  }
}
