import { cellSamples } from './cell-samples.js';
import { wedge } from './solids.js';
import { asciiStl, binaryStl, go3, linearElements, msh, obj, ply } from './writers.js';

const elements = {
  vertices: wedge.vertices,
  elements: linearElements(wedge).elements.map((element) => ({ ...element, physicals: [1] })),
  names: { 1: 'WALL' },
};
const g2Triangle = (face) =>
  `200 1 0 0\n3 0\n2 2\n0 0 1 1\n2 2\n0 0 1 1\n${[0, 1, 2, 2].map((k) => `${wedge.vertices[face[k]].join(' ')}\n`).join('')}`;

/** The wedge in every format. */
export const samples = [
  { name: 'ASCII STL', format: 'stl', contents: asciiStl(wedge) },
  { name: 'binary STL', format: 'stl', contents: binaryStl(wedge), binary: true },
  { name: 'OBJ', format: 'obj', contents: obj(wedge) },
  { name: 'ASCII PLY', format: 'ply', contents: ply(wedge) },
  {
    name: 'little-endian PLY',
    format: 'ply',
    contents: ply(wedge, 'binary_little_endian'),
    binary: true,
  },
  {
    name: 'big-endian PLY',
    format: 'ply',
    contents: ply(wedge, 'binary_big_endian'),
    binary: true,
  },
  ...[2.2, 4.1].flatMap((version) => [
    { name: `ASCII Gmsh ${version}`, format: 'msh', contents: msh(elements, { version }) },
    ...[true, false].map((little) => ({
      name: `${little ? 'little' : 'big'}-endian Gmsh ${version}`,
      format: 'msh',
      contents: msh(elements, { version, binary: true, little }),
      binary: true,
    })),
  ]),
  { name: '.g2', format: 'g2', contents: wedge.faces.map(g2Triangle).join('') },
  { name: '.go3', format: 'go3', contents: go3(wedge, 2) },
  ...cellSamples,
].map((sample) => ({ binary: false, ...sample, contents: Buffer.from(sample.contents) }));
