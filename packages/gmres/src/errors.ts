/** An error that a program can tell apart by its `code`. */
export function codedError(code: 'INVALID_ARGUMENT' | 'NOT_FINITE', message: string): Error {
  return Object.assign(new Error(message), { code });
}

export function invalid(message: string): never {
  throw codedError('INVALID_ARGUMENT', message);
}
