// Stored solutions and checkpoints hold these digests, so what goes into them must not change.

import { evaluatePatch } from '@scatterwave/geometry-patches';
import type { TunedModel } from '../equation/model.js';
import type { Root } from '../mesh/element.js';
import { evaluateIncident } from '../potentials/kernel.js';
import { velocityAt } from '../problem/condition.js';
import type { Excitation } from '../problem/incident.js';
import { groundOf } from '../problem/mirrors.js';
import { digestOf, toBytes } from '../storage/container.js';

const PROBES = 16;

function probe({ patch }: Pick<Root, 'patch'>) {
  const { point, normal } = evaluatePatch(patch, 0.31, -0.47);
  return { point: Float64Array.from(point), normal: Float64Array.from(normal) };
}

/** A digest of all that decides a solution. The backend, the threads and the limits do not. */
export function problemDigest({ given, settings, kernel }: TunedModel): string {
  const { problem, formulationOf } = given;
  const { medium, mirrors } = problem.exterior;
  const mirror = groundOf(mirrors);
  const { wavenumber } = kernel;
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
    for (const { axis } of mirrors) if (axis) yield axis;
    for (const iface of problem.interfaces) {
      const { patches, conditions } = iface;
      yield JSON.stringify(formulationOf(iface).choice);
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
  model: TunedModel,
  excitations: readonly Excitation[],
  request: Uint8Array | string,
) {
  const roots = model.roots();
  const points = new Float64Array(3 * PROBES);
  for (let i = 0; i < PROBES && roots.length > 0; i++)
    points.set(probe(roots[Math.floor((i * roots.length) / PROBES)]).point, 3 * i);
  const parts = [problemDigest(model), request];
  if (model.parities.length > 0) parts.push(model.parities.join());
  for (const { incident } of excitations)
    parts.push(toBytes(await evaluateIncident(incident, points, model.kernel)));
  return digestOf(parts).toString('hex');
}
