// The far field in 3-D: in each direction, the level sets both distance and colour.
import { range } from 'd3-array';
import { DoubleSide, Mesh, Vector3 } from 'three';
import { type ColourScale, fractionOf } from '../colour.js';
import { drawIncidence, drawTriad } from './axes.js';
import { colouring, quadGeometry } from './meshes.js';
import { type Exhibit, nearestPoint } from './viewport.js';

interface Balloon {
  /** Unit vectors as x, y, z triples, on a grid that is `columns` wide. */
  directions: Float32Array;
  columns: number;
  levels: Float32Array;
  scale: ColourScale;
  planeWave?: readonly number[];
  describe: (index: number) => string[];
}

export function balloonExhibit(balloon: Balloon): Exhibit {
  const { directions, columns, levels, scale, planeWave, describe } = balloon;
  const points = directions.map(
    (part, i) => part * (fractionOf(scale.domain, levels[Math.floor(i / 3)]) || 0),
  );
  const quads: number[] = [];
  for (let i = 0; i < levels.length - columns; i++) {
    if (i % columns < columns - 1) quads.push(i, i + columns, i + columns + 1, i + 1);
  }
  const geometry = quadGeometry(points, Uint32Array.from(quads));
  const material = colouring(geometry, levels, scale);
  material.side = DoubleSide;

  const step = Math.ceil(levels.length / 20_000);
  return {
    objects: [new Mesh(geometry, material)],
    outermost: range(0, levels.length, step).map((i) => new Vector3().fromArray(points, 3 * i)),
    margin: 38,
    over(sketch) {
      drawTriad(sketch);
      if (planeWave) drawIncidence(sketch, planeWave);
    },
    describe: (hit) => describe(nearestPoint(hit)),
  };
}
