// The outputs by group of one solution.
import { type Solution, transmissionLoss } from '@scatterwave/helmholtz-solver';
import { readsGroups } from '../job/rooms.js';
import type { RunRecord } from '../results/record.js';
import type { Task } from '../results/store.js';
import { groupRows } from '../results/tables.js';
import type { RunContext } from './context.js';

/** `lead` holds the first columns of each row. */
export async function writeGroups(
  {
    scene: { job, duct },
    store,
    control,
    task,
    solution,
  }: RunContext & { task: Task; solution: Solution },
  lead: number[],
): Promise<Pick<RunRecord, 'transmissionLoss'>> {
  if (!readsGroups(job)) return {};
  const groups = await solution.groups({ signal: control.signal });
  if (job.outputs.groups) await store.addRows(task, 'groups.csv', groupRows(lead, groups));
  if (!duct) return {};
  const [inlet, outlet] = [duct.inlet, duct.outlet].map((ids) =>
    groups.filter(({ body, id }) => body === duct.body && ids.some((wanted) => wanted === id)),
  );
  const loss = transmissionLoss({ inlet, outlet, medium: job.medium });
  await store.addRows(task, 'transmission-loss.csv', [`${[...lead, loss].join()}\n`]);
  return { transmissionLoss: loss };
}
