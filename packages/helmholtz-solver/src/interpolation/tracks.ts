// The measures by which interpolated outputs are judged. They are those of a solve.
import { distance, vectorAt } from '@scatterwave/support';
import { WEAKEST } from '../observables/far-field.js';
import { measuresOf } from '../observables/point-weights.js';
import { evaluateIncident, kernelOf } from '../potentials/kernel.js';
import type { IncidentField } from '../problem/incident.js';
import { addMultiple, modulusAt, ONE, rmsOf } from '../support/complex.js';
import { focusOf } from './focus.js';
import { judgedOf, type Kind, type Layout, type Part } from './layout.js';
import type { Measure, Series, Track } from './series.js';

/**
 * The probes are followed to this multiple of the root of the tolerance. What a resonance adds to them
 * goes as the root of what it adds to the far field.
 */
const PROBE_SLACK = 0.3;

function seriesOf({ tolerance }: Layout, { kind }: Part): Series {
  const looser: Partial<Record<Kind, number>> = {
    probes: Math.max(2 * tolerance, PROBE_SLACK * Math.sqrt(tolerance)),
    // A power is the square of a field.
    flow: 2 * tolerance,
  };
  return {
    // A few directions alone would be too little to learn a fit from.
    family: kind === 'farField' ? 'sphere' : kind,
    tolerance: looser[kind] ?? tolerance,
  };
}

/** Relative to the rms of the values that are numbers, but at least to `floor`. */
function overAll(values: Float64Array, floor = 0): Measure[] {
  const known = values.filter((x) => !Number.isNaN(x));
  const weight = 2 / (known.length * Math.max(rmsOf(known), floor) ** 2);
  const isCounted = (i: number) => Number.isFinite(weight) && !Number.isNaN(values[2 * i]);
  return [new Float64Array(values.length / 2).map((_, i) => (isCounted(i) ? weight : 0))];
}

const moduli = (values: Float64Array) =>
  new Float64Array(values.length / 2).map((_, i) => modulusAt(values, i) || 0);

/** The incident field where `scattered` is a number, since a custom one need not exist elsewhere. */
export async function incidentBeside(
  { problem }: Layout,
  incident: IncidentField | undefined,
  wavenumber: number,
  points: Float64Array,
  isWanted: (index: number) => boolean,
): Promise<Float64Array> {
  const field = new Float64Array((2 * points.length) / 3);
  if (!incident) return field;
  const wanted = points.filter((_, i) => isWanted(Math.floor(i / 3)));
  const values = await evaluateIncident(incident, wanted, kernelOf(problem.exterior, wavenumber));
  for (let i = 0, next = 0; i < field.length; i++) if (isWanted(i >> 1)) field[i] = values[next++];
  return field;
}

/** The outputs under one excitation. */
export function excitationTrack(layout: Layout, incident: IncidentField | undefined): Track {
  const { parts, middle, radius } = layout;
  const places = parts.map((part) => judgedOf(part, part.places, 3));

  async function atPoints(index: number, wavenumber: number, scattered: Float64Array, far: number) {
    const points = places[index];
    const counts = Uint8Array.from(parts[index].judged, (_, i) => +!Number.isNaN(scattered[2 * i]));
    const direct = await incidentBeside(layout, incident, wavenumber, points, (i) => counts[i] > 0);
    // The field at a point source is infinite, and is left out.
    const finite = direct.map((x) => (Number.isFinite(x) ? x : 0));
    const levels = {
      scattered: moduli(scattered),
      incident: moduli(finite),
      total: moduli(addMultiple(finite, ONE, scattered)),
      typical: Float64Array.from(
        counts,
        (count, i) => (count * far) / Math.max(radius, distance(middle, vectorAt(points, i))),
      ),
    };
    return measuresOf(levels, counts, parts[index].kind === 'points');
  }

  /** Near a soft wall the total field is small, and its error is not. */
  async function atProbes(index: number, wavenumber: number, total: Float64Array) {
    const isKnown = (i: number) => Number.isFinite(total[2 * i]);
    const direct = await incidentBeside(layout, incident, wavenumber, places[index], isKnown);
    return overAll(total, rmsOf(direct));
  }

  return {
    series: parts.map((part) => seriesOf(layout, part)),
    focusOf(solves) {
      const patterns = solves.map(({ wavenumber, reading }) => ({
        wavenumber,
        values: reading.values[0],
      }));
      return focusOf(places[0], patterns, layout.center, radius);
    },
    delaysAbout: (focus) =>
      parts.map(({ kind }, i) => layout.delaysOf(kind, places[i], incident, focus)),
    weigh(wavenumber, { values, rmsRatio }) {
      const far = rmsRatio * rmsOf(values[0]);
      const floors: Partial<Record<Kind, number>> = { farField: WEAKEST * far, flow: 1 };
      return Promise.all(
        parts.map(async ({ kind }, i) => {
          if (kind === 'probes') return atProbes(i, wavenumber, values[i]);
          if (kind === 'points' || kind === 'plane') return atPoints(i, wavenumber, values[i], far);
          const measures = overAll(values[i], floors[kind]);
          return kind === 'sphere' ? [measures[0].map((x) => x / rmsRatio ** 2)] : measures;
        }),
      );
    },
  };
}

/** The backscatter of a monostatic sweep, relative to its rms over the directions. */
export function monostaticTrack(layout: Layout, part: Part): Track {
  return {
    series: [seriesOf(layout, part)],
    focusOf: () => layout.center,
    delaysAbout: (focus) => [
      layout.delaysOf(part.kind, judgedOf(part, part.places, 3), undefined, focus),
    ],
    weigh: async (_, { values }) => [overAll(values[0])],
  };
}
