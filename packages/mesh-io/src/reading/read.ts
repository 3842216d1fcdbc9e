import { describe } from '@scatterwave/support';
import { meshCad } from '../cad/mesh-cad.js';
import { checkOptions, refuseArgument } from '../errors.js';
import { detectFormat } from '../formats/detect.js';
import { assemble } from '../repair/assemble.js';
import { runYielding, type TaskOptions } from '../steps.js';
import { readBytes, toPath } from '../text/files.js';
import type { CadFormat, LengthUnit, Mesh, MeshFormat } from '../types.js';
import { metresPer } from '../units.js';
import { checkHasContent, readFaces } from './parse.js';

export interface ReadMeshOptions extends TaskOptions {
  /** Default: by the file's signature, or else its extension in any case. */
  readonly format?: MeshFormat | CadFormat;
  /** Of the coordinates. Default `'m'`. STEP and IGES files bring their own, so leave it out for them. */
  readonly unit?: LengthUnit;
  /** The Gmsh executable. Default: `$SCATTERWAVE_GMSH`, or else `gmsh` on the PATH. */
  readonly gmsh?: string;
}

/**
 * Reads a mesh or CAD file, repairs what is unambiguous, and checks that the surface can be solved.
 * A .geo file is a program that Gmsh runs, with the caller's rights: read only those you trust.
 *
 * @throws MeshError if the file is missing or malformed, or its surface cannot be solved.
 */
export async function readMesh(file: string | URL, options: ReadMeshOptions = {}): Promise<Mesh> {
  const path = toPath(file);
  checkOptions(options, ['format', 'unit', 'gmsh', 'signal', 'onProgress']);
  const { unit = 'm' } = options;
  metresPer(unit);
  options.signal?.throwIfAborted();
  options.onProgress?.({ stage: 'read', fraction: 0 });
  const bytes = await readBytes(path);
  const format = options.format ?? detectFormat(path, bytes);
  if (format !== 'step' && format !== 'iges' && format !== 'geo') {
    const raw = readFaces(bytes, format, path);
    return runYielding(assemble(raw, path, { format, unit }), options);
  }
  checkHasContent(bytes, path);
  if (format !== 'geo' && options.unit !== undefined && unit !== 'mm') {
    refuseArgument(`unit is "${unit}", but ${path} brings its own. Leave the unit out.`);
  }
  const gmsh = options.gmsh ?? (process.env.SCATTERWAVE_GMSH || 'gmsh');
  if (typeof gmsh !== 'string' || !/^[^\0]+$/.test(gmsh)) {
    refuseArgument(`gmsh is ${describe(gmsh)}; give the path of the Gmsh executable.`);
  }
  return meshCad({ ...options, path, bytes, format, gmsh, unit: format === 'geo' ? unit : 'mm' });
}
