// The lists of a scheme that all its planners add to.
import { type Memory, PACKET, RUN, type Scheme, TASK, TILE } from '../scheme.js';
import { IntegerList } from './work.js';

/** A direct sum of more sources than this is long. */
export const LONG_SUM = 8192;

export class Program {
  readonly steps = new IntegerList();
  readonly tasks = new IntegerList();
  private readonly runs = new IntegerList();
  /** Where the runs start that no task has yet, and how many sources they hold. */
  private loose = 0;
  private looseSources = 0;

  addStep(kind: number, level: number, addTasks: () => void, steps = this.steps): void {
    const first = this.tasks.length / TASK;
    addTasks();
    const end = this.tasks.length / TASK;
    if (end > first) steps.add(kind, level, first, end);
  }

  /** Adds sources to the next direct sum. */
  addRun(first: number, count: number): void {
    const { runs } = this;
    this.looseSources += count;
    const last = runs.length - RUN;
    if (last >= this.loose && runs.values[last] + runs.values[last + 1] === first) {
      runs.values[last + 1] += count;
    } else {
      runs.push(first);
      runs.push(count);
    }
  }

  /** Makes tasks that sum the sources added since the last call, at some targets. */
  sumRunsAt(first: number, count: number, tasks = this.tasks): void {
    if (this.runs.length === this.loose) return;
    // Long sums come in small tasks, which keep all threads busy even on a few targets.
    const most = this.looseSources > LONG_SUM ? 2 * PACKET : TILE * PACKET;
    for (let from = first; from < first + count; from += most) {
      tasks.push(from);
      tasks.push(Math.min(from + most, first + count));
      tasks.push(this.loose / RUN);
      tasks.push(this.runs.length / RUN);
    }
    this.loose = this.runs.length;
    this.looseSources = 0;
  }

  copy(memory: Memory): Pick<Scheme, 'steps' | 'tasks' | 'runs'> {
    const [steps, tasks, runs] = [this.steps, this.tasks, this.runs].map((list) =>
      list.copy(memory),
    );
    return { steps, tasks, runs };
  }
}
