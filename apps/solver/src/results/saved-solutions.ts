import { readFile } from 'node:fs/promises';
import { basename, join } from 'node:path';
import { causeOf, InputError } from '../errors.js';
import type { Scene } from '../job/scene.js';
import { RESULT, type SavedFile } from './folder.js';
import { findChange } from './job-changes.js';
import { readRecord } from './record.js';
import { jobRecordOf, type Task } from './store.js';

/** Gives the file of a task's solution, if an earlier job saved it. */
export type SavedSolutions = (task: Task) => Promise<SavedFile> | undefined;

/** The solutions in a folder of results, for a job that may want other outputs or more solves. */
export async function openSavedSolutions(folder: string, scene: Scene): Promise<SavedSolutions> {
  const earlier = await readRecord(join(folder, RESULT));
  if (!earlier?.runs)
    throw new InputError(`--reuse needs a folder of results, but ${folder} has no ${RESULT}.`);
  const change = findChange(earlier, jobRecordOf(scene), [
    'outputs',
    'frequency',
    'wavenumber',
    'excitations',
    'interpolate',
  ]);
  if (change) {
    throw new InputError(
      `The solutions in ${folder} are for another problem: ${change}. Undo the change, or leave out --reuse.`,
    );
  }

  const keyOf = (wavenumber: number, excitation: unknown) =>
    JSON.stringify([wavenumber, excitation]);
  const files = new Map<string, string>();
  for (const { wavenumber, excitation, files: names } of earlier.runs) {
    if (excitation === null || typeof names?.solution !== 'string') continue;
    files.set(
      keyOf(wavenumber, earlier.job.excitations[excitation]),
      join(folder, basename(names.solution)),
    );
  }
  if (files.size === 0) {
    throw new InputError(
      `${folder} holds no saved solutions. Leave out --reuse, and set "outputs.solutions: true" to save them.`,
    );
  }

  return ({ tone, excitation }) => {
    if (excitation === null) return undefined;
    const file = files.get(keyOf(scene.tones[tone].wavenumber, scene.job.excitations[excitation]));
    if (!file) return undefined;
    return readFile(file).then(
      (bytes) => ({ file, bytes, remedy: 'Leave out --reuse.' }),
      (error) => {
        throw new InputError(`Cannot read ${file}: ${causeOf(error)}. Leave out --reuse.`);
      },
    );
  };
}
