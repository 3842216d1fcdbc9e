import { codeOf, messageOf } from '../errors.js';
import type { Scene } from '../job/scene.js';

/** The solver's refusals that hold at every frequency, with the key of the job that causes each. */
const KEY_AT_FAULT: Record<string, string> = {
  BODY_CROSSES_PLANE: 'plane',
  NOT_SYMMETRIC: 'symmetry',
  SOURCE_INSIDE_BODY: 'excitations',
  UNKNOWN_GROUP: 'bodies',
};

/** Such a refusal as an error at its place in the job file; undefined for any other error. */
export function placeInJob({ document }: Scene, error: unknown): Error | undefined {
  const code = codeOf(error) ?? '';
  if (!Object.hasOwn(KEY_AT_FAULT, code)) return undefined;
  return document.error({ path: [KEY_AT_FAULT[code]], message: messageOf(error) });
}
