import { open, rename, rm, writeFile } from 'node:fs/promises';
import { basename, dirname, join } from 'node:path';
import { causeOf } from '../errors.js';

export type FileContent =
  string | Uint8Array | Iterable<string> | AsyncIterable<string | Uint8Array>;

/** A result could not be stored, so going on would only waste time. */
export class WriteError extends Error {
  static readonly code = 'WRITE_FAILED';
  readonly code = WriteError.code;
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
