import { createPause, invalidArgument } from '@scatterwave/support';
import type { VectorContext } from './basis.js';
import { NOTHING_KEPT } from './search-space.js';
import { type Recycling, type Request, System } from './system.js';
import type { GmresOptions, GmresResult, LinearOperator } from './types.js';
import {
  checkLayout,
  checkOperator,
  checkVector,
  type GmresSettings,
  settingsOf,
} from './validate.js';

/**
 * Solves A x = b by restarted GMRES. `b`, `initialGuess` (default zero) and the solution are
 * re, im pairs. Failure to converge is no error: the result says why the iteration stopped.
 */
export async function gmres(
  operator: LinearOperator,
  b: Float64Array,
  options: GmresOptions & { initialGuess?: Float64Array } = {},
): Promise<GmresResult> {
  const { initialGuess, ...shared } = options;
  checkOperator('operator', operator);
  checkVector('b', b, operator.size);
  if (initialGuess !== undefined) checkVector('initialGuess', initialGuess, operator.size);
  const [result] = await solveTogether(operator, [b], [initialGuess], settingsOf(operator, shared));
  return result;
}

/**
 * Solves A x = b for several b in step, with one `operator.applyMany` call a step for those that
 * have not finished. Each system has its own basis and gets the result that `gmres` would give.
 * All start from the same recycled space, which then takes what the longest of them has added.
 */
export async function gmresMany(
  operator: LinearOperator,
  bs: readonly Float64Array[],
  options: GmresOptions & { initialGuesses?: readonly (Float64Array | undefined)[] } = {},
): Promise<GmresResult[]> {
  checkOperator('operator', operator);
  if (!Array.isArray(bs))
    throw invalidArgument('bs must be an array of right-hand sides; for one, use gmres.');
  const { initialGuesses = bs.map(() => undefined), ...shared } = options;
  if (initialGuesses.length !== bs.length) {
    throw invalidArgument(
      `initialGuesses has ${initialGuesses.length} entries; give ${bs.length}, one for each b.`,
    );
  }
  bs.forEach((b, i) => {
    checkVector(`bs[${i}]`, b, operator.size);
    const guess = initialGuesses[i];
    if (guess !== undefined) checkVector(`initialGuesses[${i}]`, guess, operator.size);
  });
  return solveTogether(operator, bs, initialGuesses, settingsOf(operator, shared));
}

async function solveTogether(
  operator: LinearOperator,
  bs: readonly Float64Array[],
  guesses: readonly (Float64Array | undefined)[],
  settings: GmresSettings,
): Promise<GmresResult[]> {
  const pause = createPause(settings.signal);
  await pause();
  const { basisPrecision, innerProduct, recycle } = settings;
  const context = { basisPrecision, innerProduct, pause };
  const systems = await createSystems(operator, bs, settings, context);
  const results: GmresResult[] = [];
  const digitsGained = bs.map(() => 0);
  const waiting = new Map<Request, () => Promise<void>>();

  for (const [index, system] of systems.entries()) {
    const steps = system.solve(guesses[index]);
    const resume = async () => {
      const step = await steps.next();
      if (step.done) results[index] = step.value;
      else waiting.set(step.value, resume);
      const gained = Math.log(system.history.at(-1) ?? 1) / Math.log(settings.tolerance);
      digitsGained[index] = step.done ? 1 : Math.min(1, Math.max(digitsGained[index], gained));
    };
    await resume();
  }

  while (waiting.size > 0) {
    // Preconditioning goes first, so that every system is ready for the one costly batch.
    const preconditioning = [...waiting].filter(([request]) => request.operator !== operator);
    const batch = preconditioning.length > 0 ? preconditioning : [...waiting];
    await serve(batch.map(([request]) => request));
    await pause();
    for (const [request, resume] of batch) {
      waiting.delete(request);
      await resume();
    }
    const fraction = digitsGained.reduce((sum, share) => sum + share, 0) / bs.length;
    settings.onProgress?.({ stage: 'gmres', fraction });
  }
  if (recycle && systems.length > 0) {
    const spaces = systems.map(({ learned }) => learned);
    await recycle.store(spaces.reduce((best, one) => (one.size > best.size ? one : best)));
  }
  return results;
}

async function createSystems(
  operator: LinearOperator,
  bs: readonly Float64Array[],
  settings: GmresSettings,
  context: VectorContext,
): Promise<System[]> {
  if (bs.length === 0) return [];
  const { recycle, preconditioner } = settings;
  const multiply = async (vectors: Float64Array[]) => {
    for (const one of preconditioner ? [preconditioner, operator] : [operator])
      await serve(vectors.map((vector) => ({ operator: one, vector })));
  };
  const recycling: Recycling = recycle
    ? { ...(await recycle.take(multiply, context)), maxVectors: recycle.maxVectors }
    : { kept: NOTHING_KEPT, isFresh: true, maxVectors: 0 };
  return bs.map((b, index) => new System(index, operator, b, settings, context, recycling));
}

async function serve(requests: Request[]): Promise<void> {
  const { operator } = requests[0];
  const vectors = requests.map((request) => request.vector);
  const weights = requests.map((request) => request.weight ?? 1);
  const largest = weights.reduce((most, weight) => Math.max(most, weight));
  const products = vectors.length > 1 ? await operator.applyMany?.(vectors, largest) : undefined;
  for (const [i, vector] of vectors.entries()) {
    const product = products ? products[i] : await operator.apply(vector, weights[i]);
    checkLayout("The operator's result", product, operator.size);
    vector.set(product);
  }
}
