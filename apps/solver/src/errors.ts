/** The exit statuses of the command. */
export const Status = { done: 0, failed: 1, badInput: 2, inaccurate: 3 } as const;

/** A fault in what the user gave. The message names the place, the value and the remedy. */
export class InputError extends Error {
  readonly code = 'INVALID_ARGUMENT';
}

/** The codes by which the packages say that their input is at fault. */
const BAD_INPUT = new Set(['BACKEND_UNAVAILABLE', 'INVALID_ARGUMENT', 'INVALID_DATA', 'TOO_LARGE']);

const SYSTEM_CAUSES: Record<string, string> = {
  EACCES: 'permission is denied',
  EDQUOT: 'the disk quota is used up',
  EEXIST: 'a file of that name is in the way',
  EFBIG: 'the file is larger than this system allows',
  EISDIR: 'it is a folder',
  ENAMETOOLONG: 'the name is too long',
  ENOENT: 'it does not exist',
  ENOSPC: 'the disk is full',
  ENOTDIR: 'a part of the path is a file, not a folder',
  EPERM: 'permission is denied',
  EROFS: 'the disk is read-only',
};

export function codeOf(error: unknown): string | undefined {
  return error instanceof Error && 'code' in error ? String(error.code) : undefined;
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

export function isBadInput(error: unknown): boolean {
  return BAD_INPUT.has(codeOf(error) ?? '');
}

/** Why a file operation failed, as a clause in plain words. */
export function causeOf(error: unknown): string {
  return SYSTEM_CAUSES[codeOf(error) ?? ''] ?? messageOf(error);
}
