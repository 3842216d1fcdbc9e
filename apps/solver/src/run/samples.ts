// What a job that interpolates keeps of each solve. It passes through files, for other threads and for resuming.
import {
  createInterpolation,
  type Interpolation,
  type InterpolationOptions,
  type KnownOutputs,
  type Monostatic,
  type Solution,
} from '@scatterwave/helmholtz-solver';
import { InputError } from '../errors.js';
import { directionsOf } from '../job/directions.js';
import { planePoints } from '../job/sampling.js';
import type { Scene } from '../job/scene.js';
import { radiates } from '../job/validate.js';
import type { Task } from '../results/store.js';
import type { RunContext } from './context.js';
import { incidentOf, outputsOf, problemOf } from './solver-options.js';

/** Its samples at a frequency are in the order of the tasks. */
export function interpolationOf(
  scene: Scene,
  more: Pick<InterpolationOptions, 'required' | 'recall'> = {},
): Interpolation {
  const { excitations, outputs } = scene.job;
  const isRadiation = excitations.length === 0 && radiates(scene.job);
  return createInterpolation(problemOf(scene), {
    wavenumbers: scene.tones.map(({ wavenumber }) => wavenumber),
    incidents: isRadiation ? [undefined] : excitations.map(incidentOf),
    outputs: { ...outputsOf(scene), planes: outputs.planes?.map((plane) => planePoints(plane)) },
    monostatic: outputs.monostatic && directionsOf(outputs.monostatic),
    ...more,
  });
}

const samplers = new WeakMap<Scene, Interpolation>();

function samplerOf(scene: Scene): Interpolation {
  const sampler = samplers.get(scene) ?? interpolationOf(scene);
  samplers.set(scene, sampler);
  return sampler;
}

const nameOf = (task: Task) => `${task.id}.sample`;

export async function saveSample(
  { scene, store, control }: RunContext,
  task: Task,
  solution: Solution,
  known: KnownOutputs,
): Promise<void> {
  const options = { ...control, excitation: task.excitation ?? 0, known };
  const { bytes } = await samplerOf(scene).sample(solution, options);
  await store.folder.writeWork(nameOf(task), bytes);
}

export function saveEchoes({ scene, store }: RunContext, task: Task, sweep: Monostatic) {
  const { bytes } = samplerOf(scene).sampleMonostatic(sweep, scene.tones[task.tone].wavenumber);
  return store.folder.writeWork(nameOf(task), bytes);
}

/** Of a run that was solved, which saves it before it is committed. */
export async function readSample({ store }: RunContext, task: Task): Promise<Uint8Array> {
  const bytes = await store.folder.readWork(nameOf(task));
  if (bytes) return bytes;
  throw new InputError(
    `The saved work in ${store.folder.path} lacks ${nameOf(task)}. Start again with --overwrite.`,
  );
}
