// Coloured meshes for the 3-D figures.
import {
  BackSide,
  BufferAttribute,
  BufferGeometry,
  DataTexture,
  DoubleSide,
  LinearFilter,
  Mesh,
  MeshBasicMaterial,
  MeshPhongMaterial,
  PlaneGeometry,
  SRGBColorSpace,
  Vector3,
} from 'three';
import { cellsOf, weightedNormals } from '../../mesh.js';
import type { Frame } from '../../model.js';
import { type ColourScale, fractionOf, paletteOf, STEPS } from '../colour.js';
import { planePoint } from '../fields.js';

/** Patches that meet at less than 30° are shaded as one surface. */
const SMOOTH = Math.cos(Math.PI / 6);
/** Beyond this many points in one place, as at a pole, each is compared with only some. */
const MOST_NEIGHBOURS = 32;
/** A faint gloss shows the shape of a body even where its colour is dark. */
const SHEEN = { specular: '#383838', shininess: 14 };
/** Sheets, and bodies that are open or cut, are seen from behind too. */
const FINISH = { ...SHEEN, side: DoubleSide };

export const vector = (values: ArrayLike<number>) => new Vector3().fromArray(values);

function smoothNormals(points: Float32Array, quads: Uint32Array): Float32Array {
  const own = weightedNormals(points, quads).normals;
  for (let i = 0; i < own.length; i += 3) {
    const length = Math.hypot(own[i], own[i + 1], own[i + 2]) || 1;
    for (let axis = 0; axis < 3; axis++) own[i + axis] /= length;
  }
  const { cells, count } = cellsOf(points, 0);
  const first = new Int32Array(count).fill(-1);
  const next = new Int32Array(cells.length);
  cells.forEach((cell, point) => {
    next[point] = first[cell];
    first[cell] = point;
  });
  const normals = Float32Array.from(own);
  cells.forEach((cell, point) => {
    const a = 3 * point;
    for (let other = first[cell], n = 0; other >= 0 && n < MOST_NEIGHBOURS; other = next[other]) {
      const b = 3 * other;
      n++;
      if (a === b || own[a] * own[b] + own[a + 1] * own[b + 1] + own[a + 2] * own[b + 2] < SMOOTH) {
        continue;
      }
      for (let axis = 0; axis < 3; axis++) normals[a + axis] += own[b + axis];
    }
  });
  return normals;
}

export function quadGeometry(points: Float32Array, quads: Uint32Array): BufferGeometry {
  const corners = [0, 1, 2, 0, 2, 3];
  const triangles = new Uint32Array(1.5 * quads.length).map(
    (_, i) => quads[4 * Math.floor(i / 6) + corners[i % 6]],
  );
  const geometry = new BufferGeometry()
    .setIndex(new BufferAttribute(triangles, 1))
    .setAttribute('position', new BufferAttribute(points, 3))
    .setAttribute('normal', new BufferAttribute(smoothNormals(points, quads), 3));
  geometry.normalizeNormals();
  return geometry;
}

/** Values, not colours, are interpolated across a face, so every pixel lies on the colour bar. */
export function colouring(geometry: BufferGeometry, values: Float32Array, scale: ColourScale) {
  const uv = new Float32Array(2 * values.length);
  values.forEach((value, i) => {
    uv[2 * i] = fractionOf(scale.domain, value) || 0;
  });
  geometry.setAttribute('uv', new BufferAttribute(uv, 2));
  const map = new DataTexture(paletteOf(scale.map), STEPS, 1);
  map.colorSpace = SRGBColorSpace;
  map.magFilter = map.minFilter = LinearFilter;
  map.needsUpdate = true;
  return new MeshPhongMaterial({ map, ...FINISH });
}

export const plainMaterial = (color = '#d4d8de') => new MeshPhongMaterial({ color, ...FINISH });

/** In the order that `rectangle` takes. */
export const frameCorners = (frame: Frame): Vector3[] =>
  [0, 1, 2, 3].map((i) => vector(planePoint({ ...frame, size: [2, 2] }, i % 2, Number(i < 2))));

export function rectangle(corners: Vector3[], material: MeshBasicMaterial): Mesh {
  material.side = DoubleSide;
  return new Mesh(new PlaneGeometry().setFromPoints(corners), material);
}

/** The inside of a slightly larger body shows as a line around it, which sets it off its planes. */
export function silhouette(geometry: BufferGeometry, width: number): Mesh {
  const { position, normal } = geometry.attributes;
  const grown = Float32Array.from(position.array, (value, i) => value + width * normal.array[i]);
  const shell = new BufferGeometry()
    .setIndex(geometry.index)
    .setAttribute('position', new BufferAttribute(grown, 3));
  const material = new MeshBasicMaterial({ color: '#10151c', side: BackSide });
  const mesh = new Mesh(shell, material);
  mesh.raycast = () => {};
  return mesh;
}
