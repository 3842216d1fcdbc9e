// An outcome to its stored record and back, member by member.

import { createGrid } from '@scatterwave/rp-quadrature';
import type { Outcome } from '../fields/outcome.js';
import { restoreRepresentation } from '../formulations/catalogue.js';
import { kernelsOf } from '../potentials/kernel.js';
import { facing } from '../problem/facing.js';
import { type IncidentField, isCustom } from '../problem/incident.js';
import { groundOf } from '../problem/mirrors.js';
import { readSolution, writeSolution } from '../storage/solution-record.js';
import type { BackendOptions } from '../support/task.js';

/** The outcome must be that of a whole model. */
export function saveOutcome(outcome: Outcome): Uint8Array {
  const { report, problem, tolerance, vibrates, incident, grid, bodyOfPatch } = outcome;
  const { creaseAngles, layers, change, checked, isMeshFixed } = outcome;
  const [{ wavenumber, region }, ...inner] = outcome.kernels;
  const { method, rule, tolerances } = outcome.numerics;
  return writeSolution({
    ...{
      report,
      problem,
      tolerance,
      vibrates,
      bodyOfPatch,
      creaseAngles,
      layers,
      change,
      checked,
      isMeshFixed,
    },
    space: {
      wavenumber,
      medium: region.medium,
      mirror: groundOf(region.mirrors),
      regions:
        inner.length > 0
          ? inner.map(({ region: { medium, isRecess } }) => ({ medium, isRecess }))
          : undefined,
      probes: region.probes && [...region.probes],
    },
    groups: outcome.groups?.list,
    groupOfPatch: outcome.groups?.ofPatch,
    numerics: { wavenumber, method, rule, tolerances },
    bodies: outcome.bodies.map(({ kind, standingWave }, i) => {
      const { body, region: faced, behind } = outcome.sides[i];
      return {
        formulation: kind,
        standingWave,
        behind,
        number: body === i ? undefined : body,
        region: faced || undefined,
      };
    }),
    incident: typeof incident === 'object' && isCustom(incident) ? 'lost' : incident,
    nodes: grid.nodes,
    patches: grid.patches,
    orders: grid.orders,
  });
}

/** `custom` stands in for an incident field that could not be saved. */
export function loadOutcome(
  bytes: Uint8Array,
  engine: BackendOptions,
  custom?: IncidentField,
): Outcome {
  const record = readSolution(bytes);
  const { report, problem, tolerance, vibrates, incident, bodyOfPatch } = record;
  const { creaseAngles, layers, change, patches, nodes, orders } = record;
  const { checked, isMeshFixed } = record;
  const { wavenumber, medium, mirror, probes, regions: inner = [] } = record.space;
  const regions = [{ medium }, ...inner].map((own, index) => ({
    ...{ ...own, index, mirrors: mirror ? [mirror] : [] },
    probes: probes && index === 0 ? Float64Array.from(probes) : undefined,
  }));
  const kernels = kernelsOf(regions, wavenumber);
  const sides = record.bodies.map(({ number, region = 0, behind }, i) => ({
    body: number ?? i,
    region,
    behind,
  }));
  const faced = patches.map((patch, i) => facing(patch, sides[bodyOfPatch[i]].region));
  const { groups: list, groupOfPatch: ofPatch } = record;
  const { method, rule, tolerances } = record.numerics;
  return {
    ...{
      report,
      problem,
      tolerance,
      vibrates,
      bodyOfPatch,
      creaseAngles,
      layers,
      change,
      checked,
      isMeshFixed,
    },
    ...{ kernels, sides, kernel: kernels[0] },
    groups: list && ofPatch && { list, ofPatch },
    numerics: { method, rule, tolerances, engine },
    bodies: record.bodies.map((body) => restoreRepresentation(body.formulation, body.standingWave)),
    incident: incident === 'lost' ? (custom ?? incident) : incident,
    grid: createGrid(faced, { nodes, order: (_, i) => [orders[2 * i], orders[2 * i + 1]] }),
  };
}
