/** Writers of the formats under test, made from their specifications. */

const sizes = {
  Uint8: 1,
  Int16: 2,
  Uint16: 2,
  Int32: 4,
  Uint32: 4,
  Float32: 4,
  Float64: 8,
  BigUint64: 8,
};

export function pack(type, values, littleEndian = true) {
  const view = new DataView(new ArrayBuffer(sizes[type] * values.length));
  values.forEach((value, i) => {
    view[`set${type}`](sizes[type] * i, type === 'BigUint64' ? BigInt(value) : value, littleEndian);
  });
  return Buffer.from(view.buffer);
}

export function concat(...parts) {
  return Buffer.concat(parts.flat(Infinity).map((part) => Buffer.from(part)));
}

export function asciiStl({ vertices, faces }, name = 'part') {
  const facet = (face) =>
    `facet normal 0 0 0\n outer loop\n${face.map((v) => `  vertex ${vertices[v].join(' ')}\n`).join('')} endloop\nendfacet\n`;
  return `solid ${name}\n${faces.map(facet).join('')}endsolid ${name}\n`;
}

export function binaryStl({ vertices, faces }, header = 'binary') {
  const facet = (face) => [
    pack('Float32', [0, 0, 0, ...face.flatMap((v) => vertices[v])]),
    pack('Uint16', [0]),
  ];
  return concat(header.padEnd(80), pack('Uint32', [faces.length]), faces.map(facet));
}

export function obj({ vertices, faces }) {
  return [
    ...vertices.map((v) => `v ${v.join(' ')}\n`),
    ...faces.map((f) => `f ${f.map((v) => v + 1).join(' ')}\n`),
  ].join('');
}

/** With properties and an element that a reader must pass over, and the axes out of order. */
export function ply({ vertices, faces }, format = 'ascii') {
  const little = format !== 'binary_big_endian';
  const put = (type, values) =>
    format === 'ascii' ? `${values.join(' ')} ` : pack(type, values, little);
  const end = format === 'ascii' ? '\n' : '';
  const header = `ply\nformat ${format} 1.0\ncomment made by a test\nelement vertex ${vertices.length}
property double z\nproperty uchar red\nproperty float x\nproperty float32 y\nelement face ${faces.length}
property list uchar short marks\nproperty list uchar int vertex_indices\nelement edge 1\nproperty int from\nend_header\n`;
  return concat(
    header,
    vertices.map(([x, y, z]) => [
      put('Float64', [z]),
      put('Uint8', [10]),
      put('Float32', [x, y]),
      end,
    ]),
    faces.map((face) => [
      put('Uint8', [1]),
      put('Int16', [-7]),
      put('Uint8', [face.length]),
      put('Int32', face),
      end,
    ]),
    [put('Int32', [0]), end],
  );
}

/**
 * Each element is `{ type, nodes, physicals?, dimension? }` and is its own entity. Node numbers
 * have gaps and run backwards.
 */
export function msh(
  { vertices, elements, names = {} },
  { version = 4.1, binary = false, little = true } = {},
) {
  const put =
    (type) =>
    (...values) =>
      binary ? pack(type, values, little) : `${values.join(' ')} `;
  const [int, size, real] = [put('Int32'), put('BigUint64'), put('Float64')];
  const end = binary ? '' : '\n';
  const tag = (vertex) => 3 * (vertices.length - vertex) + 5;
  const section = (name, ...body) => [`$${name}\n`, body, binary ? '\n' : '', `$End${name}\n`];
  const named = Object.entries(names).map(([id, name]) => `2 ${id} "${name}"\n`);
  const head = [
    section('MeshFormat', `${version} ${Number(binary)} 8\n`, binary ? int(1) : ''),
    named.length > 0 ? section('PhysicalNames', `${named.length}\n`, named) : '',
  ];
  const all = elements.map((element) => ({ physicals: [], dimension: 2, ...element }));
  if (version === 2.2) {
    const rows = all.flatMap(({ type, nodes, physicals }) =>
      (physicals.length > 0 ? physicals : [0]).map((physical) => [
        binary ? int(type, 1, 2, 1) : int(1, type, 2),
        int(physical, 1, ...nodes.map(tag)),
        end,
      ]),
    );
    return concat(
      head,
      section(
        'Nodes',
        `${vertices.length}\n`,
        vertices.map((point, i) => [int(tag(i)), real(...point), end]),
      ),
      section('Elements', `${rows.length}\n`, rows),
    );
  }
  const sets = [...new Set(all.map(({ physicals }) => physicals.join()))];
  const entity = (physicals) => sets.indexOf(physicals.join()) + 1;
  return concat(
    head,
    section(
      'Entities',
      size(0, 0, sets.length, 0),
      end,
      sets.map((set, i) => {
        const physicals = set ? set.split(',').map(Number) : [];
        return [
          int(i + 1),
          real(0, 0, 0, 1, 1, 1),
          size(physicals.length),
          int(...physicals),
          size(0),
          end,
        ];
      }),
    ),
    section(
      'Nodes',
      size(1, vertices.length, 8, tag(0)),
      end,
      int(2, 1, 1),
      size(vertices.length),
      end,
      vertices.map((_, i) => [size(tag(i)), end]),
      vertices.map((point) => [real(...point, 0.25, 0.5), end]),
    ),
    section(
      'Elements',
      size(all.length, all.length, 1, all.length),
      end,
      all.map(({ type, nodes, physicals, dimension }, i) => [
        int(dimension, entity(physicals), type),
        size(1),
        end,
        size(i + 1, ...nodes.map(tag)),
        end,
      ]),
    ),
    section('NodeData', 'anything at all\n'),
  );
}

export function linearElements({ vertices, faces }) {
  return { vertices, elements: faces.map((nodes) => ({ type: nodes.length - 1, nodes })) };
}

/** A profile of quadratic rational arcs, `[r, z, weight]` on the given knots, turned about the z axis. */
export function g2Revolution(profile, knots, turn = 0) {
  const circle = Array.from({ length: 9 }, (_, i) => {
    const weight = i % 2 ? Math.SQRT1_2 : 1;
    const angle = turn + (i * Math.PI) / 4;
    return [Math.cos(angle) / weight, Math.sin(angle) / weight, weight];
  });
  const controls = profile.flatMap(([r, z, w]) =>
    circle.map(([x, y, v]) => [r * x, r * y, z, 1].map((c) => c * v * w).join(' ')),
  );
  return `200 1 0 0\n3 1\n9 3\n0 0 0 1 1 2 2 3 3 4 4 4\n${profile.length} ${knots.length - profile.length}\n${knots.join(' ')}\n${controls.join('\n')}\n`;
}

/** Each flat triangle is mapped by `place`, and sampled at a symmetric set of nodes in a jumbled order. */
export function go3({ vertices, faces }, order, place = (point) => point) {
  const nodes = [];
  for (let i = 0; i <= order; i++) {
    for (let j = 0; i + j <= order; j++) {
      const weights = [i, j, order - i - j].map(
        (k) => Math.sin((1.4 * (k + 0.35)) / (order + 1)) ** 1.5,
      );
      nodes.push(weights.map((weight) => weight / (weights[0] + weights[1] + weights[2])));
    }
  }
  nodes.sort((a, b) => Math.sin(99 * a[0] + 57 * a[1]) - Math.sin(99 * b[0] + 57 * b[1]));
  const rows = faces.flatMap((face) => {
    const [a, b, c] = face.map((vertex) => vertices[vertex]);
    const at = (u, v) => place(a.map((x, k) => x + u * (b[k] - x) + v * (c[k] - x)));
    const slope = (p, q) => p.map((x, k) => (x - q[k]) / 2e-5);
    return nodes.map(([u, v]) => [
      ...at(u, v),
      ...slope(at(u + 1e-5, v), at(u - 1e-5, v)),
      ...slope(at(u, v + 1e-5), at(u, v - 1e-5)),
      0,
      0,
      1,
    ]);
  });
  const columns = rows[0].flatMap((_, k) => rows.map((row) => row[k]));
  return `${order}\n${faces.length}\n${columns.join('\n')}\n`;
}
