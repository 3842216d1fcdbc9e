import { codedError } from '@scatterwave/support';

/** The `code` of an error that this package throws. */
export type ErrorCode = 'INVALID_ARGUMENT' | 'NOT_FINITE';

export const fail = codedError<ErrorCode>;
