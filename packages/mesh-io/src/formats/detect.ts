import { basename, extname, parse } from 'node:path';
import { MeshError } from '../errors.js';
import { decodeNarrow, narrowBytes } from '../text/decode.js';
import type { CadFormat, MeshFormat } from '../types.js';
import { hasBinaryStlSize } from './stl.js';

type Format = MeshFormat | CadFormat;

const extensions = new Map<string, Format>([
  ...(
    [
      'msh',
      'stl',
      'ply',
      'obj',
      'go3',
      'g2',
      'off',
      'vtk',
      'vtu',
      'mphtxt',
      'step',
      'iges',
      'geo',
    ] as const
  ).map((format) => [`.${format}`, format] as const),
  ['.vtp', 'vtu'],
  ['.bdf', 'nastran'],
  ['.nas', 'nastran'],
  ['.nastran', 'nastran'],
  ['.stp', 'step'],
  ['.igs', 'iges'],
]);

/** A .geo file is a program, so only its extension or the caller may say that a file is one. */
const signatures: [RegExp, Format][] = [
  [/^\s*\$MeshFormat\s/i, 'msh'],
  [/^\s*ply\s/i, 'ply'],
  [/^\s*solid\b[^\r\n]*\s+facet\s/i, 'stl'],
  [/^\s*# vtk DataFile/i, 'vtk'],
  [/<VTKFile\s/, 'vtu'],
  [/^\s*(ST)?C?N?OFF\s+\d/, 'off'],
  [/^\s*ISO-10303-21\s*;/i, 'step'],
];

const impostors: [RegExp, string][] = [
  [/^version https:\/\/git-lfs/, 'is a Git LFS pointer, not the data. Run "git lfs pull".'],
  [/^\s*<(!doctype html|html)/i, 'is a web page. Download the raw file.'],
  // biome-ignore lint/suspicious/noControlCharactersInRegex: the signatures of zip and gzip
  [/^(PK\x03\x04|\x1f‹\x08)/, 'is compressed. Unpack it, or export one of the supported formats.'],
];

/** I-deas and Medit. */
const GMSH_CONVERTS = /\.(unv|mesh)$/i;

/** The format by the file's own signature if it has one, and otherwise by its extension. */
export function detectFormat(path: string, bytes: Uint8Array): Format {
  const byExtension = extensions.get(extname(path).toLowerCase());
  if (hasBinaryStlSize(bytes)) return 'stl';
  const start = decodeNarrow(narrowBytes(bytes.subarray(0, 512)));
  const impostor = impostors.find(([pattern]) => pattern.test(start));
  if (impostor) throw new MeshError('UNKNOWN_FORMAT', `${path} ${impostor[1]}`);
  const format = signatures.find(([pattern]) => pattern.test(start))?.[1] ?? byExtension;
  if (format) return format;
  // Nastran decks go by many extensions, such as .dat and .fem.
  if (
    /^\s*(BEGIN\s+BULK|GRID\*?[\s,]+\d)/im.test(
      decodeNarrow(narrowBytes(bytes.subarray(0, 2 ** 16))),
    )
  )
    return 'nastran';
  const conversion = GMSH_CONVERTS.test(path)
    ? ` Gmsh converts it: gmsh ${basename(path)} -save -o ${parse(path).name}.msh`
    : '';
  throw new MeshError(
    'UNKNOWN_FORMAT',
    `The format of ${path} is not known. Use one of ${[...extensions.keys()].join(', ')}.${conversion}`,
  );
}
