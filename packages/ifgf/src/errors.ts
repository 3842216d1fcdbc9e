import { codedError } from '@scatterwave/support';

/** The `code` of an error that this package throws. */
export type ErrorCode = 'INVALID_ARGUMENT' | 'TOO_LARGE' | 'DISPOSED' | 'BACKEND_UNAVAILABLE';

export const fail = codedError<ErrorCode>;
