// Runs the open frequencies of a job on its lanes. One that fails is recorded, and the others go on.
import { codeOf, isBadInput, messageOf } from '../errors.js';
import type { Tone } from '../job/sampling.js';
import { WriteError } from '../results/atomic.js';
import type { Task } from '../results/store.js';
import { now } from '../terminal/terminal.js';
import { Board, labelOf } from './board.js';
import { type Lane, LaneError, type Lanes, type RunContext } from './context.js';
import { workOf } from './forecast.js';
import { wholeLane } from './frequency.js';
import { placeInJob } from './refusal.js';
import { Schedule } from './schedule.js';

/** About what a sweep's first frequency takes more than the next, on the meshes of `npm run bench`. */
const COLD_START_SECONDS = 0.5;

/** The processor seconds that those sweeps had used when their pace settled. */
const WARM_UP_SECONDS = 4;

function cpuSeconds(): number {
  const { user, system } = process.cpuUsage();
  return (user + system) / 1e6;
}

/** `tasks` has a list for each tone. The lanes of the context stay open for another call. */
export async function runSweep(context: RunContext, tasks: Task[][]): Promise<void> {
  const { scene, store, lanes } = context;
  if (!lanes) throw new TypeError('A sweep needs lanes.');
  const open = [...scene.tones.keys()].filter((index) =>
    tasks[index].some((task) => !store.has(task)),
  );
  const { signal } = context.control;
  signal.throwIfAborted();
  const round = new Round(context, lanes, tasks, open);
  const interrupt = () => round.stop.abort(signal.reason);
  signal.addEventListener('abort', interrupt);
  await round.run().finally(() => signal.removeEventListener('abort', interrupt));
}

/** One call of `runSweep`. A frequency goes by its index in the scene's tones. */
class Round {
  /** Stops all lanes, at an interruption or when one meets a fault that ends the job. */
  readonly stop = new AbortController();
  readonly #context: RunContext;
  readonly #board: Board;
  /** What the lanes could not solve on their shares. */
  readonly #handedBack: number[] = [];
  #hasSolved = false;

  constructor(
    context: RunContext,
    private readonly lanes: Lanes,
    private readonly tasks: Task[][],
    private readonly open: number[],
  ) {
    const { signal } = this.stop;
    this.#context = { ...context, control: { ...context.control, signal } };
    this.#board = new Board(this.#context, lanes.forecast, open);
  }

  async run(): Promise<void> {
    const { lanes, open } = this;
    const tail = open.length > 1 ? await this.#runOn(lanes.all, open) : open;
    await this.#runOn([lanes.widest], tail);
    if (this.#handedBack.length === 0) return;
    await lanes.close();
    await this.#runOn(
      [wholeLane],
      this.#handedBack.sort((a, b) => a - b),
    );
  }

  /** Gives the frequencies that are better left to all threads together. */
  async #runOn(lanes: readonly Lane[], indices: number[]): Promise<number[]> {
    const { scene, control } = this.#context;
    const rising = (a: number, b: number) => scene.tones[a].frequency - scene.tones[b].frequency;
    const order = lanes.length > 1 ? indices.toSorted(rising) : indices;
    const { forecast } = this.lanes;
    const work = order.map((index) => workOf(forecast.unknownsAt(scene.tones[index].frequency)));
    const schedule = new Schedule(order, work, lanes);
    this.#board.width = lanes.length;
    await Promise.all(lanes.map((lane) => this.#drive(lane, schedule, lanes.length)));
    control.signal.throwIfAborted();
    return schedule.remaining;
  }

  async #drive(lane: Lane, schedule: Schedule<number>, width: number): Promise<void> {
    const { signal } = this.#context.control;
    const take = () => {
      if (signal.aborted || (width > 1 && this.#isTail(schedule.remaining, width))) return;
      const index = schedule.take(lane);
      if (index === undefined) return;
      const context = this.#board.contextFor(index);
      const solved = lane.solve(context, this.tasks[index]).then(
        () => undefined,
        (error: unknown) => ({ error }),
      );
      return { index, solved };
    };
    let next: ReturnType<typeof take>;
    try {
      for (let current = take(); current; current = next ?? take()) {
        // This thread answers late while it computes, so another gets its next frequency early.
        next = lane.isRemote && schedule.remaining.length > 2 * width ? take() : undefined;
        await this.#follow(lane, current.index, current.solved);
      }
    } catch (error) {
      this.stop.abort(error);
      // Nothing may write to the folder once the sweep has ended.
      await next?.solved;
    }
  }

  async #follow(lane: Lane, index: number, solved: Promise<{ error: unknown } | undefined>) {
    const { scene, store } = this.#context;
    const tone = scene.tones[index];
    const [start, cpuAtStart] = [now(), cpuSeconds()];
    this.#board.begin(index);
    const failure = await solved;
    if (failure) {
      const isCramped = lane !== wholeLane && codeOf(failure.error) === 'TOO_LARGE';
      if (isCramped || codeOf(failure.error) === LaneError.code) {
        this.#handedBack.push(index);
        return this.#board.postpone(index);
      }
      this.#recordFailure(tone, failure.error);
    } else {
      const unknowns = Math.max(
        ...this.tasks[index].map((task) => store.runOf(task)?.unknowns ?? 0),
      );
      const isCold = (cpuAtStart + cpuSeconds()) / 2 < WARM_UP_SECONDS;
      this.lanes.forecast.record({ ...tone, unknowns, seconds: now() - start, isCold });
      this.#hasSolved = true;
    }
    const secondsToNext = this.#board.end(index);
    const secondsToGo = this.#board.secondsToGo();
    this.#context.terminal.expect(secondsToGo);
    if (this.#board.width > 1) this.lanes.expect(secondsToGo ?? 0);
    if (secondsToNext !== undefined) await store.publishIfDue(secondsToNext);
  }

  /** Whether the last few frequencies end sooner one by one on all threads than side by side. */
  #isTail(remaining: number[], width: number): boolean {
    if (remaining.length >= width) return false;
    const { tones } = this.#context.scene;
    const seconds = this.lanes.forecast.secondsAt(remaining.map((index) => tones[index].frequency));
    if (!seconds) return false;
    const inTurn = this.lanes.widestTime * seconds.reduce((sum, part) => sum + part, 0);
    const wait = Math.max(0, ...(this.#board.secondsRunning() ?? []));
    return wait + COLD_START_SECONDS + inTurn < Math.max(...seconds);
  }

  /** Throws if the fault would strike every frequency. */
  #recordFailure(tone: Tone, error: unknown): void {
    const { scene, store, terminal, control } = this.#context;
    const code = codeOf(error) ?? 'FAILED';
    const message = messageOf(error);
    const refusal = placeInJob(scene, error);
    if (refusal) throw refusal;
    // Input that is refused in the same words twice is wrong at every frequency.
    const repeats =
      isBadInput(error) &&
      code !== 'TOO_LARGE' &&
      !this.#hasSolved &&
      message === store.failures.at(-1)?.message;
    const failsAll = repeats || code === WriteError.code || code === 'BACKEND_UNAVAILABLE';
    if (failsAll || control.signal.aborted || scene.tones.length === 1) throw error;
    const positionOf = ({ frequency }: Tone) =>
      scene.tones.findIndex((other) => other.frequency === frequency);
    const before = store.failures.findLastIndex((other) => positionOf(other) <= positionOf(tone));
    store.failures.splice(before + 1, 0, { ...tone, code, message });
    terminal.error(`${labelOf(tone)}: ${message}`);
  }
}
