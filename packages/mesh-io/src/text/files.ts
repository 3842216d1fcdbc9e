import { readFile, stat } from 'node:fs/promises';
import { fileURLToPath } from 'node:url';
import { describe } from '@scatterwave/support';
import { MeshError, refuseArgument } from '../errors.js';
import { checkFileSize } from './decode.js';

export function toPath(file: string | URL): string {
  if (file instanceof URL && file.protocol === 'file:') return fileURLToPath(file);
  if (typeof file === 'string' && file !== '' && !file.includes('\0')) return file;
  return refuseArgument(`The path is ${describe(file)}; pass a file name or a file: URL.`);
}

export async function readBytes(path: string): Promise<Uint8Array> {
  try {
    const status = await stat(path);
    if (!status.isFile()) {
      const kind = status.isDirectory() ? 'a folder' : 'not an ordinary file';
      throw new MeshError('FILE_UNREADABLE', `${path} is ${kind}. Name a file.`);
    }
    checkFileSize(status.size, path);
    return await readFile(path);
  } catch (error) {
    if (error instanceof MeshError) throw error;
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT' || code === 'ENOTDIR') {
      throw new MeshError(
        'FILE_NOT_FOUND',
        `${path} does not exist. Check the name and the folder.`,
      );
    }
    throw new MeshError(
      'FILE_UNREADABLE',
      `${path} cannot be read (${code}). Check its permissions.`,
    );
  }
}
