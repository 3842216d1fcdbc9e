import { describe } from '@scatterwave/support';
import { checkOptions, MeshError, refuseArgument } from '../errors.js';
import type { RawMesh } from '../faces.js';
import { type MeshArrays, readArrays } from '../formats/arrays.js';
import { readComsol } from '../formats/comsol.js';
import { readG2 } from '../formats/g2.js';
import { readGmsh } from '../formats/gmsh.js';
import { readGo3 } from '../formats/go3.js';
import { readObj } from '../formats/obj.js';
import { readOff } from '../formats/off.js';
import { readPly } from '../formats/ply.js';
import { readStl } from '../formats/stl.js';
import { readNastran } from '../nastran/read-nastran.js';
import { assemble } from '../repair/assemble.js';
import { CLOSING_KEYS, type ClosingOptions, checkClosing } from '../repair/options.js';
import { runBlocking } from '../steps.js';
import { type FileContents, toBytes } from '../text/decode.js';
import type { LengthUnit, Mesh, MeshFormat } from '../types.js';
import { metresPer } from '../units.js';
import { readLegacyVtk } from '../vtk/read-legacy.js';
import { readXmlVtk } from '../vtk/read-xml.js';

const readers: Record<MeshFormat, (bytes: Uint8Array, name: string) => RawMesh> = {
  msh: readGmsh,
  stl: readStl,
  ply: readPly,
  obj: readObj,
  go3: readGo3,
  g2: readG2,
  nastran: readNastran,
  off: readOff,
  vtk: readLegacyVtk,
  vtu: readXmlVtk,
  mphtxt: readComsol,
};

export interface ParseMeshOptions extends ClosingOptions {
  readonly format: MeshFormat;
  /** Of the coordinates. Default `'m'`. */
  readonly unit?: LengthUnit;
  /** What messages call the input. */
  readonly name?: string;
}

export function checkHasContent(bytes: Uint8Array, name: string): void {
  if (bytes.length === 0)
    throw new MeshError('MALFORMED_FILE', `${name} is empty. Export it again.`);
}

export function readFaces(bytes: Uint8Array, format: MeshFormat, name: string): RawMesh {
  if (!Object.hasOwn(readers, format)) {
    refuseArgument(
      `format is ${describe(format)}; use one of ${Object.keys(readers).join(', ')}, or with readMesh also step, iges or geo.`,
    );
  }
  checkHasContent(bytes, name);
  return readers[format](bytes, name);
}

/**
 * Reads, repairs and checks the contents of a mesh file. It touches no file and blocks until done.
 *
 * @throws MeshError if the contents are malformed or the surface cannot be solved.
 */
export function parseMesh(contents: FileContents, options: ParseMeshOptions): Mesh {
  checkOptions(options, ['format', 'unit', 'name', ...CLOSING_KEYS]);
  checkClosing(options);
  const { format, unit = 'm', name = 'The mesh' } = options;
  metresPer(unit);
  return runBlocking(
    assemble(readFaces(toBytes(contents, name), format, name), name, { ...options, unit }),
  );
}

/**
 * Repairs and checks a mesh of flat faces, whose coordinates are in `unit` (default `'m'`). The
 * arrays are neither changed nor kept.
 *
 * @throws MeshError if the arrays are malformed or the surface cannot be solved.
 */
export function meshFromArrays(
  arrays: MeshArrays & ClosingOptions & { readonly unit?: LengthUnit },
): Mesh {
  checkOptions(arrays, ['vertices', 'faces', 'groups', 'unit', ...CLOSING_KEYS]);
  checkClosing(arrays);
  const { unit = 'm' } = arrays;
  const name = 'The mesh';
  metresPer(unit);
  return runBlocking(
    assemble(readArrays(arrays, name), name, { ...arrays, format: 'arrays', unit }),
  );
}
