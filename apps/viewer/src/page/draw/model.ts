// The bodies in 3-D with no field on them: their parts, the planes that are wanted, and any defects.
import { Box3, Mesh, type Object3D, type Vector2, Vector3 } from 'three';
import type { Frame, PartView } from '../../model.js';
import { describePoint, unpackSurface } from '../fields.js';
import type { Key } from '../figure/keys.js';
import type { Cell } from '../figure/save.js';
import type { Surroundings } from '../surroundings.js';
import { shape } from '../svg.js';
import { frameCorners, plainMaterial, quadGeometry, vector } from './meshes.js';
import { type Sketch, stroke } from './sketch.js';
import { Stage } from './stage.js';

interface Model {
  parts: readonly PartView[];
  /** For each part, its entry in the legend. */
  keys: readonly Key[];
  around: Surroundings;
  frames?: readonly Frame[];
  /** Lines of x, y, z triples. */
  defects?: readonly number[][];
  unit?: string;
}

const FRAME: Key = { name: 'field plane', colour: '#0072b2', symbol: 'line' };
const DEFECT: Key = { name: 'defect', colour: '#e0002a', symbol: 'line' };
/** In pixels. A smaller defect gets a ring around it. */
const VISIBLE = 8;

const pointsOf = (line: number[]) =>
  Array.from({ length: line.length / 3 }, (_, i) => new Vector3().fromArray(line, 3 * i));

function drawDefects(sketch: Sketch, lines: Vector2[][]): void {
  stroke(sketch, DEFECT.colour, lines, 2.5);
  for (const [first, ...rest] of lines) {
    if (!first || rest.some((point) => point.distanceTo(first) > VISIBLE)) continue;
    const ring = { cx: first.x, cy: first.y, r: VISIBLE, fill: 'none', stroke: DEFECT.colour };
    sketch.layer.append(shape('circle', ring));
  }
}

export function modelExhibit({ parts, keys, around, frames = [], defects = [], unit }: Model) {
  const surfaces = parts.map(({ mesh }) => unpackSurface(mesh));
  const outlines = frames.map(frameCorners).map(([a, b, c, d]) => [a, b, d, c, a]);
  const faults = defects.map(pointsOf);
  const { min, max } = new Box3().setFromPoints([...outlines, ...faults].flat());
  const stage = new Stage(surfaces, min.x <= max.x ? [min, max] : [], around, unit);
  const meshes: Object3D[] = surfaces.map((surface, i) => {
    const geometry = quadGeometry(surface.points, surface.quads);
    // Part of the colour is unshaded, so that every side can be matched with the legend.
    const material = plainMaterial(keys[i].colour);
    material.emissive.copy(material.color).multiplyScalar(0.35);
    material.color.multiplyScalar(0.6);
    return stage.place(new Mesh(geometry, material), surface);
  });
  const exhibit = stage.exhibit(meshes, {
    keys: [
      ...new Set(keys),
      ...(frames.length > 0 ? [FRAME] : []),
      ...(faults.length > 0 ? [DEFECT] : []),
    ],
    over(sketch) {
      const seen = (line: Vector3[]) => line.map(stage.toScene).map(sketch.project);
      stroke(sketch, FRAME.colour, outlines.map(seen));
      drawDefects(sketch, faults.map(seen));
    },
    describe({ object, point }) {
      const part = parts[meshes.indexOf(object)];
      const place = describePoint(stage.fromScene(point).toArray(), stage.size, stage.unit);
      return part && [place, part.name, part.boundary].filter(Boolean);
    },
    *rows(): Iterable<Cell[]> {
      yield ['Object', ...['x', 'y', 'z'].map((axis) => `${axis} (${stage.unit})`), 'Boundary'];
      for (const [i, { points, origin }] of surfaces.entries()) {
        for (let at = 0; at < points.length; at += 3) {
          yield [
            parts[i].name,
            ...vector(origin).add(vector(points.subarray(at, at + 3))),
            parts[i].boundary,
          ];
        }
      }
      for (const [i, line] of faults.entries())
        for (const at of line) yield [`defect ${i}`, ...at, ''];
      for (const mark of stage.marks()) yield [...mark, ''];
    },
  });
  return { exhibit, leftOut: stage.leftOut };
}
