import { mkdir, open, rename, rm, stat, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { causeOf, codeOf } from '../errors.js';

export type FileContent =
  string | Uint8Array | Iterable<string> | AsyncIterable<string | Uint8Array>;

/** A result could not be stored, so going on would only waste time. */
export class WriteError extends Error {
  static readonly code = 'WRITE_FAILED';
  readonly code = WriteError.code;
}

/**
 * Makes a folder and those above it, and says whether it is new. Node's recursive `mkdir` reports a
 * read-only or full disk as a missing folder.
 */
export async function makeFolder(path: string): Promise<boolean> {
  if ((await stat(path).catch(() => undefined))?.isDirectory()) return false;
  if (dirname(path) !== path) await makeFolder(dirname(path));
  try {
    await mkdir(path);
    return true;
  } catch (error) {
    // Another run may have been quicker.
    if (codeOf(error) === 'EEXIST' && (await stat(path)).isDirectory()) return false;
    throw error;
  }
}

/**
 * Writes a file so that, after a crash at any moment, it holds either what it held before or all
 * of `content`. `scratch` is a folder on the same disk for the file in the making.
 */
export async function writeAtomic(path: string, content: FileContent, scratch = dirname(path)) {
  const temporary = join(scratch, `${basename(path)}.partial`);
  try {
    const file = await open(temporary, 'w');
    try {
      await writeFile(file, content);
      await file.sync();
    } finally {
      await file.close();
    }
    await rename(temporary, path);
  } catch (error) {
    // The first fault is the one to report.
    await rm(temporary, { force: true }).catch(() => {});
    if (!(error instanceof Error && 'syscall' in error)) throw error;
    throw new WriteError(`Cannot write ${path}: ${causeOf(error)}.`, { cause: error });
  }
}
