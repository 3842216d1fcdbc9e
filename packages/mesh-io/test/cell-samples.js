// Small files in the formats of finite elements. Plain JavaScript, so that the fuzzer can use them too.
import { deflateSync } from 'node:zlib';

const vertices = [0, 2.5].flatMap((z) => [
  [-1, 0, z],
  [2, 0, z],
  [-1, 4, z],
]);
/** The wedge with legs 3 and 4, with its two ends in group 2 and its sides in group 1. */
const faces = [
  [2, 1, 0],
  [3, 4, 5],
  [0, 1, 4, 3],
  [1, 2, 5, 4],
  [2, 0, 3, 5],
];
const groups = faces.map((face) => (face.length === 3 ? 2 : 1));
const types = faces.map((face) => (face.length === 3 ? 5 : 9));
const ends = faces.map((_, i) => faces.slice(0, i + 1).flat().length);
const rows = (list) => list.map((row) => `${[row].flat().join(' ')}\n`).join('');

function nastran(card) {
  const grids = vertices.map((point, i) =>
    card('GRID', i + 11, '', ...point.map((x) => x.toFixed(1))),
  );
  const elements = faces.map((face, i) =>
    card(face.length === 3 ? 'CTRIA3' : 'CQUAD4', i + 1, groups[i], ...face.map((v) => v + 11)),
  );
  return `SOL 111\nCEND\nBEGIN BULK\n$HMNAME PROP 2"ENDS"\n${[...elements, ...grids].join('')}ENDDATA\n`;
}
const columns = (width, fields) => fields.map((field) => String(field).padEnd(width)).join('');

const comsol = `# Created by COMSOL Multiphysics.
0 1
2 # number of tags
5 mesh1
10 mesh1_sel1
2 # number of types
3 obj
3 obj
0 0 1
4 Mesh # class
4 # version
3 # sdim
6 # number of mesh vertices
0 # lowest mesh vertex index
${rows(vertices)}3 # number of element types
3 vtx # type name
${rows([1, 1, 0, 1, 0])}3 tri # type name
${rows([3, 2, ...faces.slice(0, 2), 2, 1, 1])}4 quad # type name
${rows([4, 3, ...faces.slice(2).map(([a, b, c, d]) => [a, b, d, c]), 3, 0, 0, 0])}0 0 1
9 Selection # class
0 # version
3 2#1 # label
5 mesh1
${rows([2, 1, 1])}`;

function legacyVtk(isBinary) {
  const data = (Type, values) => {
    if (!isBinary) return Buffer.from(rows(values));
    return Buffer.concat([
      Buffer.from(Type.from(values.flat()).buffer).swap32(),
      Buffer.from('\n'),
    ]);
  };
  return Buffer.concat(
    [
      `# vtk DataFile Version 3.0\nA wedge\n${isBinary ? 'BINARY' : 'ASCII'}\nDATASET UNSTRUCTURED_GRID\nPOINTS 6 float\n`,
      data(Float32Array, vertices),
      'CELLS 5 23\n',
      data(
        Int32Array,
        faces.map((face) => [face.length, ...face]),
      ),
      'CELL_TYPES 5\n',
      data(Int32Array, types),
      'CELL_DATA 5\nSCALARS part int 1\nLOOKUP_TABLE default\n',
      data(Int32Array, groups),
    ].map((part) => Buffer.from(part)),
  );
}

const polydata = `# vtk DataFile Version 5.1\nA wedge\nASCII\nDATASET POLYDATA\nPOINTS 6 double\n${rows(vertices)}METADATA\nINFORMATION 0\n\nPOLYGONS 6 18\nOFFSETS vtktypeint64\n${rows([[0, ...ends]])}CONNECTIVITY vtktypeint64
${rows(faces)}POINT_DATA 6\nNORMALS n float\n${rows(vertices)}CELL_DATA 5\nFIELD FieldData 1\nRegionId 1 5 int\n${rows(groups)}`;

/** `form` is 'ascii', 'base64', 'zlib' or 'raw'. */
function xmlVtk(form) {
  const words = (...values) => Buffer.from(Uint32Array.from(values).buffer);
  let appended = Buffer.alloc(0);
  const array = (name, Type, values) => {
    const bytes = Buffer.from(Type.from(values.flat()).buffer);
    const [plain, packed] = [Buffer.concat([words(bytes.length), bytes]), deflateSync(bytes)];
    const start = `<DataArray type="${Type.name.replace('Array', '')}" Name="${name}" NumberOfComponents="${name === 'Points' ? 3 : 1}"`;
    if (form === 'raw') {
      appended = Buffer.concat([appended, plain]);
      return `${start} format="appended" offset="${appended.length - plain.length}"/>\n`;
    }
    const parts = form === 'zlib' ? [words(1, bytes.length, 0, packed.length), packed] : [plain];
    const text =
      form === 'ascii'
        ? rows(values)
        : `${parts.map((part) => part.toString('base64')).join('')}\n`;
    return `${start} format="${form === 'ascii' ? form : 'binary'}">\n${text}</DataArray>\n`;
  };
  const markup = `<?xml version="1.0"?>
<VTKFile type="UnstructuredGrid" byte_order="LittleEndian"${form === 'zlib' ? ' compressor="vtkZLibDataCompressor"' : ''}>
<UnstructuredGrid>\n<Piece NumberOfPoints="6" NumberOfCells="5">
<CellData>\n${array('part', Int32Array, groups)}</CellData>\n<Points>\n${array('Points', Float64Array, vertices)}</Points>
<Cells>\n${array('connectivity', Int32Array, faces)}${array('offsets', Int32Array, ends)}${array('types', Uint8Array, types)}</Cells>
</Piece>\n</UnstructuredGrid>\n`;
  const tail =
    form === 'raw' ? ['<AppendedData encoding="raw">\n_', appended, '\n</AppendedData>\n'] : [];
  return Buffer.concat([markup, ...tail, '</VTKFile>\n'].map((part) => Buffer.from(part)));
}

export const cellSamples = [
  ['fixed Nastran', 'nastran', nastran((...fields) => `${columns(8, fields)}\n`)],
  ['free Nastran', 'nastran', nastran((...fields) => `${fields.join(',')}\n`)],
  [
    'long Nastran',
    'nastran',
    nastran(
      (name, ...fields) =>
        `${columns(8, [`${name}*`])}${columns(16, fields.slice(0, 4))}*A\n*A      ${columns(16, fields.slice(4))}\n`,
    ),
  ],
  [
    'OFF',
    'off',
    `OFF\n6 5 9\n${rows(vertices)}${rows(faces.map((face) => [face.length, ...face, face.length, 0, 0]))}`,
  ],
  ['COMSOL', 'mphtxt', comsol],
  ['ASCII VTK', 'vtk', legacyVtk(false)],
  ['binary VTK', 'vtk', legacyVtk(true), true],
  ['VTK 5.1 polygons', 'vtk', polydata],
  ...['ascii', 'base64', 'zlib', 'raw'].map((form) => [
    `${form} VTU`,
    'vtu',
    xmlVtk(form),
    form !== 'ascii',
  ]),
].map(([name, format, contents, binary = false]) => ({
  name,
  format,
  binary,
  elements: 5,
  contents: Buffer.from(contents),
}));
