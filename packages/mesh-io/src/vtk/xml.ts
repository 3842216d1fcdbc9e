import { endianness } from 'node:os';
import { describe } from '@scatterwave/support';
import { refuseArgument } from '../errors.js';
import { asBuffer } from '../text/decode.js';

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

/** Past this many points, a file in base64 might outgrow the 4 GB that an array can hold. */
export const MOST_POINTS_IN_BASE64 = 10_000_000;
/** Bytes that are encoded at once: a multiple of 3, so that no padding comes between. */
const BASE64_CHUNK = 3 << 20;

/**
 * A VTK XML file whose arrays follow the markup, each after its 64-bit length. Raw bytes are smaller,
 * but only with base64 is the file XML, which readers other than VTK's need.
 */
export class VtkDocument {
  private readonly arrays: NumberArray[] = [];
  private size = 0;

  constructor(private readonly encoding: 'raw' | 'base64') {}

  /** Appends an array and returns the element that refers to it. */
  array(name: string, values: NumberArray, components = 1): string {
    const type = typeNames[values[Symbol.toStringTag]];
    const element = `<DataArray type="${type}" Name="${escapeAttribute(name)}" NumberOfComponents="${components}" format="appended" offset="${this.size}"/>\n`;
    this.arrays.push(values);
    const bytes = 8 + values.byteLength;
    this.size += this.encoding === 'raw' ? bytes : 4 * Math.ceil(bytes / 3);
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
      `<?xml version="1.0"?>\n<VTKFile type="${type}" version="1.0" byte_order="${order}" header_type="UInt64">\n${markup}<AppendedData encoding="${this.encoding}">\n_`,
    );
    const tail = encoder.encode('\n</AppendedData>\n</VTKFile>\n');
    const file = new Uint8Array(head.length + this.size + tail.length);
    const output = asBuffer(file);
    file.set(head);
    let at = head.length;
    for (const { buffer, byteOffset, byteLength } of this.arrays) {
      const data = Buffer.from(buffer, byteOffset, byteLength);
      // With one byte of the data, the length is a whole number of base64 groups.
      const length = new Uint8Array(BigUint64Array.of(BigInt(byteLength)).buffer);
      const parts: Buffer[] = [Buffer.concat([length, data.subarray(0, 1)])];
      for (let start = 1; start < byteLength; start += BASE64_CHUNK)
        parts.push(data.subarray(start, start + BASE64_CHUNK));
      for (const part of parts) {
        at +=
          this.encoding === 'raw'
            ? part.copy(output, at)
            : output.write(part.toString('base64'), at, 'latin1');
      }
    }
    file.set(tail, at);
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
