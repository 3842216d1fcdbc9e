// The far field in 3-D: in each direction, the level sets both distance and colour.
import { range } from 'd3-array';
import { Box3, Mesh, Vector3 } from 'three';
import { type ColourScale, fractionOf } from '../colour.js';
import { planeWaveOf, type Surroundings } from '../surroundings.js';
import { groundCorners, groundKey, groundMesh, labelGround, outlineGround } from './ground.js';
import { colouring, quadGeometry } from './meshes.js';
import { drawIncidence, drawTriad } from './sketch.js';
import { type Exhibit, nearestPoint } from './viewport.js';

interface Balloon {
  /** Unit vectors as x, y, z triples, on a grid that is `columns` wide. */
  directions: Float32Array;
  columns: number;
  levels: Float32Array;
  scale: ColourScale;
  around: Surroundings;
  rows: Exhibit['rows'];
  describe: (index: number) => string[];
}

export function balloonExhibit(balloon: Balloon): Exhibit {
  const { directions, columns, levels, scale, around, rows, describe } = balloon;
  const points = directions.map(
    (part, i) => part * (fractionOf(scale.domain, levels[Math.floor(i / 3)]) || 0),
  );
  const quads: number[] = [];
  for (let i = 0; i < levels.length - columns; i++) {
    const face = [i, i + columns, i + columns + 1, i + 1];
    const isInFluid = face.every((corner) => !Number.isNaN(levels[corner]));
    if (i % columns < columns - 1 && isInFluid) quads.push(...face);
  }
  const geometry = quadGeometry(points, Uint32Array.from(quads));
  const material = colouring(geometry, levels, scale);
  const ground = around.ground && { ...around.ground, point: [0, 0, 0] };
  const floor = ground
    ? groundCorners(ground, new Box3().setFromArray(points).expandByScalar(0.1))
    : [];
  const wave = planeWaveOf(around);

  const step = Math.ceil(levels.length / 20_000);
  const tips = range(0, levels.length, step).map((i) => new Vector3().fromArray(points, 3 * i));
  return {
    objects: [new Mesh(geometry, material), ...(ground ? [groundMesh(floor)] : [])],
    outermost: [...tips, ...floor],
    margin: 30,
    keys: ground ? [groundKey(ground)] : [],
    scales: [scale],
    rows,
    behind: (sketch) => ground && outlineGround(sketch, floor),
    over(sketch) {
      drawTriad(sketch);
      if (ground) labelGround(sketch, ground, floor);
      if (wave) drawIncidence(sketch, wave);
    },
    describe: (hit) =>
      hit.object instanceof Mesh && hit.object.geometry === geometry
        ? describe(nearestPoint(hit))
        : undefined,
  };
}
