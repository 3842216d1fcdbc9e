import { pathToFileURL } from 'node:url';
import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import { decodeText, meshFromArrays, parseMesh, readMesh } from '../src/index.js';
import { parseNumber } from '../src/text/number.js';
import { expectMeasures, refusal, scratchFolder } from './helpers.js';
import { samples } from './samples.js';
import { cube, moved, prism, skew, triangles, wedge, wedgeMeasures } from './solids.js';
import { asciiStl, binaryStl, concat, obj, ply } from './writers.js';

const file = scratchFolder();
const unitCube = { area: 6, volume: 1 };
const numbers = /(?<=^|\s)-?\d*\.\d+(e-?\d+)?(?=\s)/g;

const habits = {
  'a byte-order mark': (text) => `\ufeff${text}`,
  'UTF-16': (text) => Buffer.from(`\ufeff${text}`, 'utf16le'),
  'big-endian UTF-16 with no mark': (text) => Buffer.from(text, 'utf16le').swap16(),
  CRLF: (text) => text.replaceAll('\n', '\r\n'),
  'CR alone': (text) => text.replaceAll('\n', '\r'),
  'upper case': (text) => text.toUpperCase(),
  'blank lines and tabs': (text) => `\n${text.replaceAll('\n', ' \n\n').replaceAll(' ', '\t ')}`,
  comments: (text) => `# Größe\n${text.replaceAll('\n', '\n# note\n')}`,
  'no last line end': (text) => text.trimEnd(),
  'an end-of-file character': (text) => `${text}\x1a`,
  'Fortran exponents': (text) =>
    text.replace(numbers, (x) => Number(x).toExponential().replace('e', 'D')),
  'decimal commas': (text) => text.replace(numbers, (x) => x.replace('.', ',')),
};

describe.each(samples)('$name', ({ name, format, contents, binary, elements = 8 }) => {
  it('gives the exact measures, with nothing to repair', async () => {
    const mesh = await readMesh(file(`wedge.${format.toUpperCase()}`, contents));
    expectMeasures(mesh, wedgeMeasures, format === 'go3' ? 1e-9 : 1e-13);
    expect(mesh).toMatchObject({ format, unit: 'm', elements, bodies: 1, repairs: [] });
  });

  if (binary) return;
  // Where columns count, a tab moves a number to another field.
  const hasColumns = /(fixed|long) Nastran/.test(name);
  it.each(Object.entries(habits).filter(([habit]) => !(hasColumns && /tabs/.test(habit))))(
    'gives the same surface with %s',
    (_, resave) => {
      expect(parseMesh(resave(contents.toString()), { format })).toEqual(
        parseMesh(contents, { format }),
      );
    },
  );
});

describe('numbers', () => {
  const parse = (text) => parseNumber(Buffer.from(text), 0, text.length);

  it('are rounded as JavaScript rounds them', () => {
    const double = fc.oneof(
      fc.double({ noNaN: true, noDefaultInfinity: true }),
      fc.integer().map((n) => n / 1e5),
    );
    fc.assert(
      fc.property(double, fc.integer({ min: 1, max: 21 }), (value, digits) => {
        expect(parse(value.toPrecision(digits))).toBe(Number(value.toPrecision(digits)));
      }),
      { seed: 1, numRuns: 3000 },
    );
  });

  it('may be spelt as Fortran spells them, and in no doubtful way', () => {
    expect(['+.5', '5.', '1d3', '0.25-100', '1.5E+002'].map(parse)).toEqual([
      0.5, 5, 1000, 0.25e-100, 150,
    ]);
    for (const text of ['', '-', '.', '1e', '1,234.5', '1-2', '1.5-2', '0x10', 'nan', '1.5mm'])
      expect(parse(text)).toBeNaN();
  });
});

describe('STL', () => {
  it('is binary if its size says so, whatever the header', () => {
    expectMeasures(
      parseMesh(binaryStl(wedge, 'solid part\nfacet normal'), { format: 'stl' }),
      wedgeMeasures,
    );
    expectMeasures(
      parseMesh(concat(binaryStl(wedge, 'solid'), '\n\0'), { format: 'stl' }),
      wedgeMeasures,
    );
  });

  it('ignores normals that are not numbers', () => {
    const text = asciiStl(wedge)
      .replace('0 0 0', 'nan nan nan')
      .replace('normal 0 0 0', 'normal -1.#IND00 -1.#IND00 0');
    expectMeasures(parseMesh(text, { format: 'stl' }), wedgeMeasures);
  });

  it('makes a group of each solid', () => {
    const text =
      asciiStl(triangles(cube()), 'left ear') + asciiStl(triangles(cube([2, 0, 0])), 'Öhr');
    const { surface, bodies } = parseMesh(Buffer.from(text, 'latin1'), { format: 'stl' });
    expect(bodies).toBe(2);
    expect(surface.groups).toEqual([
      { id: 1, name: 'left ear' },
      { id: 2, name: 'Öhr' },
    ]);
    for (const patch of surface.patches)
      expect(patch.group).toBe(patch.coefficients[0] < 1.5 ? 1 : 2);
  });
});

describe('OBJ', () => {
  it('takes negative indices, texture indices, colours and continued lines', () => {
    const text = `mtllib my file.mtl\nv 0 0 0 0.5 0.5 0.5\nv 1 0 0\nv 0 1 0\nvn 0 0 1\nvt 0 0\ns off
f -3//1 -1//1 -2//1\nv 0 0 1 # apex\nf 1/1 2/1 \\\n -1/1\nf 2/1/1 3/1/1 4/1/1\nl 1 2\nf -2 -4 -1\n`;
    expectMeasures(parseMesh(text, { format: 'obj' }), {
      area: 1.5 + Math.sqrt(3) / 2,
      volume: 1 / 6,
    });
  });

  it.each(['g', 'usemtl', 'o'])('takes groups from "%s"', (statement) => {
    const text = `o box\n${obj(cube())}`
      .replace('f ', `${statement} cone\nf `)
      .replace('f 5', `${statement} box\nf 5`);
    const { groups, patches } = parseMesh(text, { format: 'obj' }).surface;
    expect(groups).toEqual([
      { id: 1, name: 'cone' },
      { id: 2, name: 'box' },
    ]);
    expect(patches.map(({ group }) => group)).toEqual([1, 2, 2, 2, 2, 2]);
  });
});

describe('polygons', () => {
  it('may be concave and have straight corners', () => {
    const comb = prism(
      [
        [0, 0],
        [2, 0],
        [5, 0],
        [5, 3],
        [4, 3],
        [4, 1],
        [3, 1],
        [3, 3],
        [2, 3],
        [2, 1],
        [1, 1],
        [1, 3],
        [0, 3],
      ],
      2,
    );
    for (const format of ['obj', 'ply'] as const) {
      const contents = format === 'obj' ? obj(moved(comb, skew)) : ply(comb);
      expectMeasures(parseMesh(contents, { format }), { area: 2 * 11 + 2 * 24, volume: 22 });
    }
    const dart = prism(
      [
        [0, 0],
        [4, 3],
        [0, 1],
        [-4, 3],
      ],
      1,
    );
    expectMeasures(meshFromArrays(dart), { area: 8 + 10 + 2 * Math.sqrt(20), volume: 4 });
  });

  it('keep their area, for any star-shaped outline', () => {
    fc.assert(
      fc.property(
        fc.array(fc.integer({ min: 1, max: 9 }), { minLength: 4, maxLength: 30 }),
        (radii) => {
          const step = (2 * Math.PI) / radii.length;
          const outline = radii.map((r, i) => [r * Math.cos(i * step), r * Math.sin(i * step)]);
          const base = radii.reduce(
            (sum, r, i) => sum + (r * radii.at(i - 1) * Math.sin(step)) / 2,
            0,
          );
          const rim = outline.reduce(
            (sum, [x, y], i) =>
              sum + Math.hypot(x - outline.at(i - 1)[0], y - outline.at(i - 1)[1]),
            0,
          );
          expectMeasures(meshFromArrays(moved(prism(outline, 1), skew)), {
            area: 2 * base + rim,
            volume: base,
          });
        },
      ),
      { seed: 2, numRuns: 100 },
    );
  });

  it('may come as PLY triangle strips', () => {
    const text = `ply\nformat ascii 1.0\nelement vertex 4\nproperty float x\nproperty float y\nproperty float z
element tristrips 1\nproperty list int int vertex_indices\nend_header\n0 0 0\n1 0 0\n0 1 0\n0 0 1\n9 0 2 1 3 -1 1 3 0 2\n`;
    const mesh = parseMesh(text, { format: 'ply' });
    expectMeasures(mesh, { area: 1.5 + Math.sqrt(3) / 2, volume: 1 / 6 });
    expect(mesh.repairs).toEqual([]);
  });
});

describe('arrays', () => {
  it('may be flat or nested, and are not changed', () => {
    const { vertices, faces } = triangles(cube());
    const flat = {
      vertices: new Float64Array(vertices.flat()),
      faces: new Uint16Array(faces.flat()),
    };
    const mesh = meshFromArrays({
      ...flat,
      groups: faces.map((_, i) => (i < 2 ? 0 : 7)),
      unit: 'in',
    });
    expectMeasures(mesh, { area: 6 * 0.0254 ** 2, volume: 0.0254 ** 3 });
    expect(mesh.surface.groups).toEqual([{ id: 0 }, { id: 7 }]);
    expect([...flat.vertices]).toEqual(vertices.flat());
    expectMeasures(meshFromArrays({ vertices, faces }), unitCube);
  });

  it.each([
    [{ vertices: [0, 0, 0, 1] }, /vertices has 4 numbers/],
    [{ vertices: [[0, 0, Number.NaN]] }, /Vertex 0 is \[0,0,NaN\]/],
    [{ faces: [[0, 1, 8]] }, /from 0 to 7/],
    [{ faces: [[0, 1]] }, /three or more/],
    [{ faces: undefined }, /faces is undefined/],
    [{ groups: [1] }, /each of 6 faces/],
    [{ groups: [1, 1, 1, 1, 1, -1] }, /groups\[5\]/],
    [{ unit: 'km' }, /"km"/],
    [{ units: 'mm' }, /no option "units"/],
  ])('are refused with %o', (change, message) => {
    expect(refusal(() => meshFromArrays({ ...cube(), ...change }))).toMatchObject({
      code: 'INVALID_ARGUMENT',
      message: expect.stringMatching(message),
    });
  });
});

describe('readMesh', () => {
  it.each([
    ['mm', 1e-3],
    ['cm', 1e-2],
    ['ft', 0.3048],
  ])('converts %s to metres', async (unit, metres) => {
    const mesh = await readMesh(pathToFileURL(file('my cube.obj', obj(cube()))), { unit });
    expectMeasures(mesh, { area: 6 * metres ** 2, volume: metres ** 3 });
    expect(mesh.metresPerUnit).toBe(metres);
  });

  it('believes a signature before an extension', async () => {
    expect((await readMesh(file('really-ply.stl', ply(wedge)))).format).toBe('ply');
    expect((await readMesh(file('download', binaryStl(wedge)))).format).toBe('stl');
    expect((await readMesh(file('cube.txt', obj(cube())), { format: 'obj' })).format).toBe('obj');
  });

  it.each([
    ['missing.stl', undefined, 'FILE_NOT_FOUND', /missing\.stl does not exist/],
    ['', undefined, 'FILE_UNREADABLE', /is a folder/],
    ['empty.obj', '', 'MALFORMED_FILE', /is empty/],
    ['model.3mf', 'text', 'UNKNOWN_FORMAT', /\.msh, \.stl/],
    [
      'pointer.stl',
      'version https://git-lfs.github.com/spec/v1\n',
      'UNKNOWN_FORMAT',
      /git lfs pull/,
    ],
    ['hull.unv', '    -1', 'UNKNOWN_FORMAT', /gmsh hull\.unv -save -o hull\.msh/],
    ['page.obj', '\n<!DOCTYPE html>', 'UNKNOWN_FORMAT', /web page/],
    ['packed.stl', Buffer.from([0x1f, 0x8b, 8, 0]), 'UNKNOWN_FORMAT', /compressed/],
    ['cloud.obj', 'v 0 0 0\n', 'UNSUPPORTED_CONTENT', /no faces/],
  ])('refuses "%s"', async (name, contents, code, message) => {
    await expect(readMesh(file(name, contents))).rejects.toMatchObject({
      code,
      message: expect.stringMatching(message),
    });
  });

  it('reports progress, and stops with the reason of its signal', async () => {
    const controller = new AbortController();
    const stages = new Set();
    const onProgress = ({ stage }) => stages.add(stage).has('check') && controller.abort('enough');
    await expect(
      readMesh(file('cube.obj', obj(cube())), { signal: controller.signal, onProgress }),
    ).rejects.toBe('enough');
    expect([...stages]).toEqual(['read', 'repair', 'check']);
  });
});

it('decodes Windows-1252 and UTF-32', () => {
  expect(decodeText(Uint8Array.of(0x80, 0x35, 0xb5, 0x96))).toBe('€5µ–');
  expect(decodeText(new Uint8Array(Uint32Array.of(0xfeff, 0x61, 0x1d70b).buffer))).toBe('a𝜋');
});
