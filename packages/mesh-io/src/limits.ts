/** Input past these limits is refused before it is read. docs/geometry.md lists them. */
export const limits = {
  fileBytes: 1_000_000_000,
  faces: 5_000_000,
  vertices: 15_000_000,
  /** Of a volume mesh, with all their references to vertices. */
  cells: 15_000_000,
  connections: 100_000_000,
  polygonCorners: 2000,
  points: 15_000_000,
  splineDegree: 20,
  curvedPatches: 200_000,
  stepNesting: 100,
  /** For one run of Gmsh. */
  gmshSeconds: 600,
  /** Products of up to eight lengths must neither overflow nor vanish. */
  largestCoordinate: 1e20,
  smallestModel: 1e-20,
  /** A refusal lists no more defects than this. */
  defects: 20_000,
} as const;
