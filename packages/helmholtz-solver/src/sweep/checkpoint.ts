import type { Model } from '../equation/model.js';
import { type ElementMesh, patchOver, type Root } from '../mesh/element.js';
import { evenMargins, PARTS } from '../problem/settings.js';
import { planAttempt } from '../solve/attempt.js';
import type { BatchState } from '../solve/batch.js';
import { tooLarge } from '../solve/memory.js';
import type { Session } from '../solve/session.js';
import { readCheckpoint, writeCheckpoint } from '../storage/checkpoint-record.js';
import { fail } from '../support/errors.js';

/** Assumed where a checkpoint does not say: that of a thin wall, so that the check is thorough. */
const UNKNOWN_INVERSE_NORM = 300;

/** Where a list of solves stands. */
export interface Checkpoint {
  /** How many solves are finished. */
  readonly done: number;
  /** What the caller made of those. */
  readonly results: readonly Uint8Array[];
  readonly batch?: BatchState;
}

export function saveCheckpoint(
  { model, attempt }: Session,
  call: string,
  { done, results, batch }: Checkpoint,
): Uint8Array {
  return writeCheckpoint({
    ...{ call, done, results, margin: 1, margins: attempt.margins },
    mesh: meshToTable(attempt.fine.mesh, model.roots()),
    batch: batch && {
      amplification: batch.amplification,
      inverseNorm: batch.inverseNorm,
      rounds: batch.rounds,
      histories: batch.histories,
    },
    iterates: batch?.iterates ?? [],
  });
}

/** Reads a checkpoint, and moves the session to its mesh. */
export async function restoreCheckpoint(
  session: Session,
  call: string,
  bytes: Uint8Array,
): Promise<Checkpoint> {
  const record = readCheckpoint(bytes);
  const { done, results, batch, iterates, mesh, margins = evenMargins(record.margin) } = record;
  if (record.call !== call) {
    throw fail(
      'CHECKPOINT_MISMATCH',
      'The checkpoint belongs to other bodies, excitations or settings. Restore them, or start afresh.',
    );
  }
  const { model, attempt } = session;
  const present = meshToTable(attempt.fine.mesh, model.roots());
  const isSame =
    PARTS.every((part) => margins[part] === attempt.margins[part]) &&
    mesh.length === present.length &&
    mesh.every((x, i) => x === present[i]);
  if (!isSame) {
    const next = await planAttempt(model, meshFromTable(mesh, model), { margins });
    const { bytes: needed } = next.memory;
    if (needed > model.settings.memoryLimit) throw tooLarge(model, next.fine.grid.size, needed);
    session.moveTo(next);
  }
  return {
    done,
    results,
    batch: batch && { inverseNorm: UNKNOWN_INVERSE_NORM, ...batch, iterates },
  };
}

function meshToTable(mesh: ElementMesh, roots: readonly Root[]): Float64Array {
  const table = new Float64Array(7 * mesh.length);
  let index = 0;
  mesh.forEach(({ root, range, order }, i) => {
    index = roots.indexOf(root, index);
    table.set([index, ...range[0], ...range[1], ...order], 7 * i);
  });
  return table;
}

function meshFromTable(table: Float64Array, { roots, settings }: Model): ElementMesh {
  return Array.from({ length: table.length / 7 }, (_, i) => {
    const [index, u0, u1, v0, v1, orderU, orderV] = table.subarray(7 * i, 7 * i + 7);
    const root = roots()[index];
    const range = [
      [u0, u1],
      [v0, v1],
    ] as const;
    return {
      root,
      range,
      order: [orderU, orderV],
      patch: patchOver(root, range, settings.tolerance),
    };
  });
}
