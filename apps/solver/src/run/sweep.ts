import { codeOf, isBadInput, messageOf } from '../errors.js';
import { WriteError } from '../results/atomic.js';
import type { Task } from '../results/store.js';
import { formatNumber } from '../terminal/format.js';
import { now } from '../terminal/terminal.js';
import type { RunContext } from './context.js';
import { FrequencyRun } from './frequency.js';
import { placeInJob } from './refusal.js';

/**
 * The seconds that the frequencies still to come will take, from those done: a fixed part, and a
 * part that grows as the square of the frequency.
 */
export function forecast(done: { frequency: number; seconds: number }[], toCome: number[]) {
  if (done.length === 0) return undefined;
  const mean = (values: number[]) => values.reduce((sum, value) => sum + value, 0) / values.length;
  const squares = done.map(({ frequency }) => frequency ** 2);
  const [meanSquare, meanSeconds] = [mean(squares), mean(done.map(({ seconds }) => seconds))];
  const spread = mean(squares.map((square) => (square - meanSquare) ** 2));
  const fitted = mean(done.map(({ seconds }, i) => seconds * (squares[i] - meanSquare))) / spread;
  // Neither part can be negative.
  const slope = Math.min(Math.max(fitted || 0, 0), meanSeconds / meanSquare);
  return toCome.reduce(
    (sum, frequency) => sum + meanSeconds + slope * (frequency ** 2 - meanSquare),
    0,
  );
}

/** Solves frequency after frequency. One that fails is recorded, and the others go on. */
export async function runSweep(context: RunContext, tasks: Task[][]): Promise<void> {
  const { scene, store, terminal, control } = context;
  const open = [...scene.tones.keys()].filter((index) =>
    tasks[index].some((task) => !store.has(task)),
  );
  const done: { frequency: number; seconds: number }[] = [];

  for (const [position, index] of open.entries()) {
    control.signal.throwIfAborted();
    const tone = scene.tones[index];
    const label = `${formatNumber(tone.frequency, 6)} Hz`;
    const toCome = open.slice(position).map((later) => scene.tones[later].frequency);
    const count = scene.tones.length > 1 ? `${index + 1}/${scene.tones.length} ` : '';
    terminal.begin(count + label, forecast(done, toCome));
    const start = now();
    try {
      await new FrequencyRun(context, tone).run(tasks[index]);
      done.push({ frequency: tone.frequency, seconds: now() - start });
    } catch (error) {
      const code = codeOf(error) ?? 'FAILED';
      const message = messageOf(error);
      const refusal = placeInJob(scene, error);
      if (refusal) throw refusal;
      // Input that is refused in the same words twice is wrong at every frequency.
      const repeats =
        isBadInput(error) &&
        code !== 'TOO_LARGE' &&
        done.length === 0 &&
        message === store.failures.at(-1)?.message;
      const failsAll = repeats || error instanceof WriteError || code === 'BACKEND_UNAVAILABLE';
      if (failsAll || control.signal.aborted || scene.tones.length === 1) throw error;
      store.failures.push({ ...tone, code, message });
      terminal.error(`${label}: ${message}`);
    }
    if (toCome.length > 1) await store.publishIfDue(forecast(done, [toCome[1]]) ?? Infinity);
  }
}
