import { endianness } from 'node:os';
import { describe } from '@scatterwave/support';
import { refuseArgument } from '../errors.js';

type NumberArray = Float64Array | Float32Array | Int32Array | Uint32Array | Uint8Array;

/** Values on the points or the cells of a VTK file. */
export interface VtkField {
  /** Any text. */
  readonly name: string;
  readonly values: NumberArray;
  /**
   * One number for each item (the default), x, y, z triples, or re, im pairs. A complex field is
   * written as three: `name_re`, `name_im` and `name_abs`.
   */
  readonly kind?: 'scalar' | 'vector' | 'complex';
}

const typeNames: Record<string, string | undefined> = {
  Float64Array: 'Float64',
  Float32Array: 'Float32',
  Int32Array: 'Int32',
  Uint32Array: 'UInt32',
  Uint8Array: 'UInt8',
};
const widths = { scalar: 1, complex: 2, vector: 3 };

/** XML 1.0 has no way to write most control characters, so they become U+FFFD. */
function escapeAttribute(text: string): string {
  return text
    .replace(/[^\t\n\r\x20-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, '\ufffd')
    .replace(/[<>&"'\t\n\r]|[^\0-~]/gu, (character) => `&#${character.codePointAt(0)};`);
}

/** A VTK XML file whose arrays follow the markup as raw bytes, each after its 64-bit length. */
export class VtkDocument {
  private readonly arrays: NumberArray[] = [];
  private size = 0;

  /** Appends an array and returns the element that refers to it. */
  array(name: string, values: NumberArray, components = 1): string {
    const type = typeNames[values[Symbol.toStringTag]];
    const element = `<DataArray type="${type}" Name="${escapeAttribute(name)}" NumberOfComponents="${components}" format="appended" offset="${this.size}"/>\n`;
    this.arrays.push(values);
    this.size += 8 + values.byteLength;
    return element;
  }

  /** The element that holds fields of `count` items each. */
  fields(
    element: 'PointData' | 'CellData',
    count: number,
    fields: readonly VtkField[] = [],
  ): string {
    const names = new Set<string>();
    const arrays = fields
      .flatMap((field) => expand(field, count))
      .map(({ name, values, kind }) => {
        if (names.has(name)) refuseArgument(`Two fields are named ${describe(name)}. Rename one.`);
        names.add(name);
        return this.array(name, values, kind === 'vector' ? 3 : 1);
      });
    return `<${element}>\n${arrays.join('')}</${element}>\n`;
  }

  finish(type: 'UnstructuredGrid' | 'ImageData', markup: string): Uint8Array {
    const order = endianness() === 'LE' ? 'LittleEndian' : 'BigEndian';
    const encoder = new TextEncoder();
    const head = encoder.encode(
      `<?xml version="1.0"?>\n<VTKFile type="${type}" version="1.0" byte_order="${order}" header_type="UInt64">\n${markup}<AppendedData encoding="raw">\n_`,
    );
    const tail = encoder.encode('\n</AppendedData>\n</VTKFile>\n');
    const parts = [
      head,
      ...this.arrays.flatMap((values) => [BigUint64Array.of(BigInt(values.byteLength)), values]),
      tail,
    ];
    const file = new Uint8Array(head.length + this.size + tail.length);
    let at = 0;
    for (const { buffer, byteOffset, byteLength } of parts) {
      file.set(new Uint8Array(buffer, byteOffset, byteLength), at);
      at += byteLength;
    }
    return file;
  }
}

/** Checks a field, and splits a complex one into real ones. */
function expand(field: VtkField, count: number): VtkField[] {
  const { name, values, kind = 'scalar' } = field;
  if (typeof name !== 'string' || name === '')
    refuseArgument(`A field is named ${describe(name)}; give it some text.`);
  if (!Object.hasOwn(widths, kind)) {
    refuseArgument(
      `The field ${describe(name)} has the kind ${describe(kind)}; use scalar, vector or complex.`,
    );
  }
  if (!typeNames[values?.[Symbol.toStringTag]]) {
    refuseArgument(
      `The values of ${describe(name)} must be one of ${Object.keys(typeNames).join(', ')}.`,
    );
  }
  if (values.length !== widths[kind] * count) {
    refuseArgument(
      `The ${kind} field ${describe(name)} has ${values.length} numbers but needs ${widths[kind] * count}.`,
    );
  }
  if (kind !== 'complex') return [field];
  const [re, im, abs] = [0, 1, 2].map(() =>
    values instanceof Float32Array ? new Float32Array(count) : new Float64Array(count),
  );
  for (let i = 0; i < count; i++) {
    re[i] = values[2 * i];
    im[i] = values[2 * i + 1];
    abs[i] = Math.sqrt(re[i] * re[i] + im[i] * im[i]);
  }
  return [
    { name: `${name}_re`, values: re },
    { name: `${name}_im`, values: im },
    { name: `${name}_abs`, values: abs },
  ];
}
