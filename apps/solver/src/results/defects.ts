import { dirname } from 'node:path';
import { defectsToVtk, MeshError } from '@scatterwave/mesh-io';
import { causeOf, InputError, messageOf } from '../errors.js';
import { makeFolder, writeAtomic } from './atomic.js';

/** Runs `work`. If it refuses a surface, writes the defects to `file` and says so in the error. */
export async function showingDefects<Value>(file: string, work: Promise<Value>): Promise<Value> {
  try {
    return await work;
  } catch (error) {
    const source = error instanceof InputError ? error.cause : error;
    if (!(source instanceof MeshError)) throw error;
    if (!source.defects?.length) throw new InputError(messageOf(error));
    let advice = `The defects are in ${file}; open it in ParaView.`;
    try {
      await makeFolder(dirname(file));
      await writeAtomic(file, defectsToVtk(source.defects));
    } catch (failure) {
      advice = `The defects could not be saved: ${causeOf(failure)}`;
    }
    throw new InputError(`${messageOf(error)}\n${advice}`);
  }
}
