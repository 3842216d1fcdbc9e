import { describe, describeType } from './describe.js';

/**
 * An error that a program can tell apart by its `code`. A package binds it to its own codes with
 * `const fail = codedError<ErrorCode>`.
 */
export function codedError<Code extends string>(code: Code, message: string): Error {
  const isOutOfRange = code === 'INVALID_ARGUMENT' || code === 'TOO_LARGE';
  return Object.assign(isOutOfRange ? new RangeError(message) : new Error(message), { code });
}

/** The refusal of an argument, in the caller's words. */
export const invalidArgument = (message: string): Error => codedError('INVALID_ARGUMENT', message);

/** The usual refusal: "NAME is VALUE. Give WANTED." */
export const invalid = (name: string, value: unknown, wanted: string): Error =>
  invalidArgument(`${name} is ${describe(value)}. Give ${wanted}.`);

/** Like `invalid`, where the class of an object says more than its contents. */
export const invalidType = (name: string, value: unknown, wanted: string): Error =>
  invalidArgument(`${name} is ${describeType(value)}. Give ${wanted}.`);
