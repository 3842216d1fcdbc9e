// The far field in 3-D: in each direction, the level sets both distance and colour.
import { Box3, BufferGeometry, DoubleSide, Line, LineBasicMaterial, Mesh, Vector3 } from 'three';
import { label } from './axes.js';
import { type ColourScale, fractionOf } from './colour.js';
import { colouring, quadGeometry } from './meshes.js';
import { drawIncidence } from './scene.js';
import { type Exhibit, nearestPoint } from './stage.js';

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

  const box = new Box3().setFromObject(new Mesh(geometry)).expandByScalar(0.12);
  const ends = [0, 1, 2].map((axis) =>
    [box.min, box.max].map((end) => new Vector3().setComponent(axis, end.getComponent(axis))),
  );
  const ink = new LineBasicMaterial({ color: '#1c2430' });
  const body = new Mesh(geometry, material);
  return {
    objects: [body, ...ends.map((pair) => new Line(new BufferGeometry().setFromPoints(pair), ink))],
    box,
    margin: 4,
    over(sketch) {
      const centre = sketch.project(new Vector3());
      ends.forEach(([, end], axis) => {
        const tip = sketch.project(end);
        const out = tip.clone().sub(centre);
        if (out.length() > 20) label(sketch, 'xyz'[axis], tip.add(out.setLength(10)));
      });
      if (planeWave) drawIncidence(sketch, planeWave);
    },
    describe: (hit) => (hit.object === body ? describe(nearestPoint(hit)) : undefined),
  };
}
