// Runs the tasks of a scheme in TypeScript.

import { inSlices } from '@scatterwave/support';
import type { Work } from '../plan/work.js';
import { type Backend, type Evaluation, type Scheme, STEP, StepKind, TASK } from '../scheme.js';
import { CousinsStage } from './cousins.js';
import { DirectStage } from './direct.js';
import { Expansions } from './expansions.js';
import { leavesStage, localsStage } from './regular.js';
import { TranslateStage } from './translate.js';
import { UpwardStage } from './upward.js';

interface Stage {
  run(task: Int32Array): void;
}

/** Gives a function that runs one task of one step, and counts it as finished. */
export function taskRunner(
  scheme: Scheme,
  evaluation: Evaluation,
): (step: number, task: number) => void {
  const stages = new Map<number, Stage>();
  const makeStage = (kind: number, level: number): Stage => {
    if (kind === StepKind.upward) return new UpwardStage(scheme, evaluation, level);
    if (kind === StepKind.cousins) return new CousinsStage(scheme, evaluation, level);
    if (kind === StepKind.moments) return new Expansions(scheme, evaluation, level);
    if (kind === StepKind.leaves) return leavesStage(scheme, evaluation, level);
    if (kind === StepKind.translate) return new TranslateStage(scheme, evaluation);
    if (kind === StepKind.locals) return localsStage(scheme, evaluation, level);
    return new DirectStage(scheme, evaluation);
  };
  return (step, task) => {
    const [kind, level] = scheme.steps.subarray(STEP * step);
    // These two serve every level.
    const key = kind === StepKind.direct || kind === StepKind.translate ? kind : 8 * level + kind;
    const stage = stages.get(key) ?? makeStage(kind, level);
    stages.set(key, stage);
    stage.run(scheme.tasks.subarray(TASK * task, TASK * (task + 1)));
    Atomics.add(evaluation.control, 1, 1);
  };
}

function* allTasks(scheme: Scheme, evaluation: Evaluation): Work<void> {
  const runTask = taskRunner(scheme, evaluation);
  for (let step = 0; STEP * step < scheme.steps.length; step++) {
    const [first, end] = scheme.steps.subarray(STEP * step + 2);
    for (let task = first; task < end && !evaluation.control[0]; task++) {
      runTask(step, task);
      yield 0;
    }
  }
}

/** Works on the caller's thread, in slices. */
export const inThreadBackend: Backend = {
  name: 'ts',
  simd: 'none',
  memory: ArrayBuffer,
  run: (scheme, evaluation) => inSlices(allTasks(scheme, evaluation), () => {}),
};
