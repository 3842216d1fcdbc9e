import { describe } from '@scatterwave/support';
import { meshCad } from '../cad/mesh-cad.js';
import { checkOptions, refuseArgument } from '../errors.js';
import { detectFormat } from '../formats/detect.js';
import { frameOf } from '../planes.js';
import { assemble } from '../repair/assemble.js';
import { CLOSING_KEYS, type ClosingOptions, checkClosing } from '../repair/options.js';
import { runYielding, type TaskOptions } from '../steps.js';
import { readBytes, toPath } from '../text/files.js';
import type { CadFormat, LengthUnit, Mesh, MeshFormat } from '../types.js';
import { metresPer } from '../units.js';
import { joinFiles, type MeshPart } from './join.js';
import { checkHasContent, readFaces } from './parse.js';

export interface ReadMeshOptions extends TaskOptions, ClosingOptions {
  /** Default: by the file's signature, or else its extension in any case. */
  readonly format?: MeshFormat | CadFormat;
  /** Of the coordinates. Default `'m'`. STEP and IGES files bring their own, so leave it out for them. */
  readonly unit?: LengthUnit;
  /** The Gmsh executable. Default: `$SCATTERWAVE_GMSH`, or else `gmsh` on the PATH. */
  readonly gmsh?: string;
}

/**
 * Reads a mesh or CAD file, repairs what is unambiguous, and checks that the surface can be solved.
 * Several files are read as one surface, and may close one another.
 * A .geo file is a program that Gmsh runs, with the caller's rights: read only those you trust.
 *
 * @throws MeshError if the file is missing or malformed, or its surface cannot be solved.
 */
export async function readMesh(
  file: string | URL | readonly (string | URL)[],
  options: ReadMeshOptions = {},
): Promise<Mesh> {
  const paths = [file].flat().map((one) => toPath(one));
  if (paths.length === 0) refuseArgument('The list of files is empty; give at least one.');
  checkOptions(options, ['format', 'unit', 'gmsh', 'signal', 'onProgress', ...CLOSING_KEYS]);
  checkClosing(options);
  const { unit: stated = 'm' } = options;
  metresPer(stated);
  options.signal?.throwIfAborted();
  options.onProgress?.({ stage: 'read', fraction: 0 });
  const inputs: Input[] = [];
  for (const path of paths) {
    const bytes = await readBytes(path);
    const format = options.format ?? detectFormat(path, bytes);
    inputs.push({ path, bytes, format, unit: bringsUnit(format) ? 'mm' : stated });
  }
  const name = paths.join(' + ');
  const unit = inputs.every(({ format }) => bringsUnit(format)) ? 'mm' : stated;
  if (options.unit !== undefined && stated !== unit) {
    refuseArgument(`unit is "${stated}", but ${name} brings its own. Leave the unit out.`);
  }
  const parts: MeshPart[] = [];
  for (const input of inputs) {
    const scale = metresPer(input.unit) / metresPer(unit);
    parts.push({ path: input.path, raw: await readInput(input, options), scale });
  }
  const closing = { ...options, format: inputs[0].format, unit };
  return runYielding(assemble(joinFiles(parts, name), name, closing), options);
}

interface Input {
  readonly path: string;
  readonly bytes: Uint8Array;
  readonly format: MeshFormat | CadFormat;
  readonly unit: LengthUnit;
}

const bringsUnit = (format: Input['format']) => format === 'step' || format === 'iges';

function readInput({ path, bytes, format, unit }: Input, options: ReadMeshOptions) {
  if (format !== 'step' && format !== 'iges' && format !== 'geo') {
    return readFaces(bytes, format, path);
  }
  checkHasContent(bytes, path);
  const gmsh = options.gmsh ?? (process.env.SCATTERWAVE_GMSH || 'gmsh');
  if (typeof gmsh !== 'string' || !/^[^\0]+$/.test(gmsh)) {
    refuseArgument(`gmsh is ${describe(gmsh)}; give the path of the Gmsh executable.`);
  }
  const { planes } = frameOf(options, options.placement ?? [], metresPer(unit));
  return meshCad({ ...options, path, bytes, format, gmsh, planes });
}
