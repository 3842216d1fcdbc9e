import { evaluatePatch } from '@scatterwave/geometry-patches';
import type { BatchState, Session } from './adapt.js';
import { velocityAt } from './boundary.js';
import { digestOf, pack, toBytes, toNumbers, unpack } from './container.js';
import { fail } from './errors.js';
import { evaluateIncident } from './incident.js';
import { Level } from './level.js';
import type { Excitation } from './load.js';
import { type Element, patchOver, type Root } from './mesh.js';
import type { Problem } from './problem.js';
import type { Settings } from './settings.js';

/** Where a list of solves stands. */
export interface Checkpoint {
  /** How many solves are finished. */
  readonly done: number;
  /** What the caller made of those. */
  readonly results: readonly Uint8Array[];
  readonly batch?: BatchState;
}

interface Content extends Pick<Checkpoint, 'done'> {
  readonly call: string;
  readonly margin: number;
  readonly results: number;
  readonly batch?: Omit<BatchState, 'iterates'>;
}

const PROBES = 16;

function probe({ patch }: Pick<Root, 'patch'>) {
  const { point, normal } = evaluatePatch(patch, 0.31, -0.47);
  return { point: Float64Array.from(point), normal: Float64Array.from(normal) };
}

/** A digest of all that decides a solution. The backend, the threads and the limits do not. */
export function problemDigest(
  { wavenumber, medium, mirror, solids }: Problem,
  settings: Settings,
): string {
  const { tolerance, nodes, order, patchSize, rule, fixed } = settings;
  function* parts() {
    yield JSON.stringify([
      wavenumber,
      medium,
      mirror,
      tolerance,
      nodes,
      order,
      patchSize,
      rule,
      fixed,
    ]);
    for (const { patches, conditions, formulation } of solids) {
      yield JSON.stringify(formulation);
      for (const [i, patch] of patches.entries()) {
        yield toBytes(patch.coefficients);
        if (i === 0 || conditions[i] !== conditions[i - 1]) yield JSON.stringify(conditions[i]);
        const { velocity } = conditions[i];
        if (typeof velocity !== 'function') continue;
        const { point, normal } = probe({ patch });
        yield toBytes(velocityAt(velocity, point, normal));
      }
    }
  }
  return digestOf(parts()).toString('hex');
}

/** A digest of a call: its problem, its `request`, and its incident fields by a few of their values. */
export async function callDigest(
  { roots, digest, level }: Session,
  excitations: readonly Excitation[],
  request: Uint8Array | string,
) {
  const points = new Float64Array(3 * PROBES);
  for (let i = 0; i < PROBES; i++)
    points.set(probe(roots[Math.floor((i * roots.length) / PROBES)]).point, 3 * i);
  const parts = [digest, request];
  for (const { incident } of excitations)
    parts.push(toBytes(await evaluateIncident(incident, points, level.problem)));
  return digestOf(parts).toString('hex');
}

/** The blocks: the mesh (seven float64 for each element: root, ranges, orders), the results, the iterates. */
export function saveCheckpoint(
  { roots, level }: Session,
  call: string,
  { done, results, batch }: Checkpoint,
): Uint8Array {
  const table = new Float64Array(7 * level.mesh.length);
  let index = 0;
  level.mesh.forEach(({ root, range, order }, i) => {
    index = roots.indexOf(root, index);
    table.set([index, ...range[0], ...range[1], ...order], 7 * i);
  });
  return pack<Content>('checkpoint', {
    content: {
      call,
      done,
      margin: level.margin,
      results: results.length,
      batch: batch && {
        amplification: batch.amplification,
        rounds: batch.rounds,
        histories: batch.histories,
      },
    },
    blocks: [toBytes(table), ...results, ...(batch?.iterates ?? []).map(toBytes)],
  });
}

/** Reads a checkpoint, and moves the session to its mesh. */
export async function restoreCheckpoint(
  session: Session,
  call: string,
  bytes: Uint8Array,
): Promise<Checkpoint> {
  const { content, blocks } = unpack<Content>('checkpoint', bytes);
  if (content.call !== call) {
    throw fail(
      'CHECKPOINT_MISMATCH',
      'The checkpoint belongs to other bodies, excitations or settings. Restore them, or start afresh.',
    );
  }
  const { roots, level } = session;
  const table = toNumbers(blocks[0]);
  const elements = Array.from({ length: table.length / 7 }, (_, i) => {
    const [root, u0, u1, v0, v1, orderU, orderV] = table.subarray(7 * i, 7 * i + 7);
    return {
      root: roots[root],
      range: [
        [u0, u1],
        [v0, v1],
      ],
      order: [orderU, orderV],
    } as const;
  });
  const key = ({ range, order }: Omit<Element, 'patch'>) => `${range} ${order}`;
  const isSame =
    content.margin === level.margin &&
    elements.length === level.mesh.length &&
    elements.every(
      (element, i) => element.root === level.mesh[i].root && key(element) === key(level.mesh[i]),
    );
  if (!isSame) {
    const mesh = elements.map((element) => ({
      ...element,
      patch: patchOver(element.root, element.range, level.settings.tolerance),
    }));
    session.level = await Level.plan(mesh, level.problem, level.settings, content.margin);
    level.close();
  }
  const iterates = blocks.slice(1 + content.results).map(toNumbers);
  return {
    done: content.done,
    results: blocks.slice(1, 1 + content.results),
    batch: content.batch && { ...content.batch, iterates },
  };
}
