import { codedError } from '@scatterwave/support';

/** Why a call was refused. */
export type ErrorCode =
  | 'INVALID_ARGUMENT'
  | 'DISPOSED'
  | 'TOO_LARGE'
  | 'TOO_SMALL'
  | 'OUT_OF_MEMORY'
  | 'BACKEND_UNAVAILABLE'
  | 'SOURCE_INSIDE_BODY'
  | 'UNKNOWN_GROUP'
  | 'BODY_CROSSES_PLANE'
  | 'NOT_SYMMETRIC'
  | 'NO_FAR_FIELD'
  | 'RESONANCE'
  | 'INVALID_DATA'
  | 'CHECKPOINT_MISMATCH';

export const fail = codedError<ErrorCode>;
