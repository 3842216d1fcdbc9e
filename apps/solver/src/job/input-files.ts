// Finds and reads the files that make up a job.
import { createHash } from 'node:crypto';
import { createReadStream, existsSync } from 'node:fs';
import { stat } from 'node:fs/promises';
import { homedir } from 'node:os';
import { dirname, isAbsolute, join } from 'node:path';
import { decodeText } from '@scatterwave/mesh-io';
import { causeOf, InputError } from '../errors.js';

const MAX_JOB_MEGABYTES = 8;

/** The text of a job file, which may also be a pipe, with plain line ends and spaces. */
export async function readJobText(file: string): Promise<string> {
  const limit = MAX_JOB_MEGABYTES * 2 ** 20;
  let bytes: Buffer;
  try {
    bytes = Buffer.concat(await createReadStream(file, { end: limit }).toArray());
  } catch (error) {
    throw new InputError(
      `Cannot read the job ${file}: ${causeOf(error)}. Check the path, or start from one of "scatterwave example".`,
    );
  }
  if (bytes.length > limit) {
    throw new InputError(
      `${file} is larger than ${MAX_JOB_MEGABYTES} MB, the limit for a job. Name meshes and long lists of points with "file:".`,
    );
  }
  const text = decodeText(bytes);
  if (text.includes('\0')) {
    throw new InputError(
      `${file} is not text. A job is YAML or JSON, and names its mesh with "file:".`,
    );
  }
  // Text pasted from a web page has no-break spaces, which YAML does not take for spaces.
  return text
    .replace(/\r\n?/g, '\n')
    .replace(/(?<=^|[-:,[{])[ \u00a0]+/gm, (spaces) => ' '.repeat(spaces.length));
}

/** Where a path in a job leads. A job written on Windows works elsewhere too. */
export function locate(jobFile: string, written: string): string {
  const from = (path: string) => {
    if (/^~[/\\]/.test(path)) return join(homedir(), path.slice(2));
    return isAbsolute(path) ? path : join(dirname(jobFile), path);
  };
  const [literal, portable] = [from(written), from(written.replaceAll('\\', '/'))];
  return !existsSync(literal) && existsSync(portable) ? portable : literal;
}

/** The SHA-256 of a file's contents, in hexadecimal. */
export async function digestOf(file: string): Promise<string> {
  const hash = createHash('sha256');
  // A pipe was emptied by its reader, and opening it again would wait for ever.
  if (!(await stat(file)).isFile()) return '';
  for await (const chunk of createReadStream(file)) hash.update(chunk);
  return hash.digest('hex');
}
