// From interpolated values to what users read.
import { counted } from '@scatterwave/support';
import { type Power, withCrossSections } from '../fields/power.js';
import type { SurfaceField } from '../fields/surface-field.js';
import { DEEPEST_SHADOW } from '../observables/point-weights.js';
import type { IncidentField } from '../problem/incident.js';
import { imagesOf } from '../problem/mirrors.js';
import { impedanceOf } from '../problem/region.js';
import { hasMovingWalls } from '../problem/symmetry.js';
import type { SampleRecord } from '../storage/sample-record.js';
import { modulusAt, squaredIntegral } from '../support/complex.js';
import type { Warning } from '../support/warning.js';
import type { Kind, Layout } from './layout.js';
import type { PointValues } from './sampling.js';
import { incidentBeside } from './tracks.js';

/** The outputs that the sweep was given, laid out as a solution gives them. */
export interface InterpolatedOutputs {
  readonly farField?: Float64Array;
  readonly points?: PointValues;
  readonly planes: readonly PointValues[];
  /** At the same points for every wavenumber. */
  readonly surface?: SurfaceField;
  readonly power: Power;
  readonly warnings: readonly Warning[];
}

function powerOf(layout: Layout, sphere: Float64Array, flow: number, incident?: IncidentField) {
  const { exterior } = layout.problem;
  const perPressure = 1 / (2 * impedanceOf(exterior));
  const overSphere = squaredIntegral(sphere, layout.solidAngles);
  const radiated = (perPressure * overSphere) / imagesOf(exterior.mirrors).length;
  const surface = incident ? flow * radiated : radiated;
  const vibrates = hasMovingWalls(layout.problem);
  return withCrossSections({ radiated, surface }, incident, vibrates, impedanceOf(exterior));
}

export async function outputsOf(
  layout: Layout,
  { wavenumber, parts, silent }: SampleRecord,
  incident: IncidentField | undefined,
): Promise<InterpolatedOutputs> {
  const partOf = (kind: Kind) => parts[layout.parts.findIndex((part) => part.kind === kind)];
  const warnings: Warning[] = [];
  const planes: PointValues[] = [];
  let points: PointValues | undefined;
  for (const [index, { kind, places }] of layout.parts.entries()) {
    if (kind !== 'points' && kind !== 'plane') continue;
    const [values, isSilent] = [parts[index], silent[index]];
    const inside = isSilent.map((flag, i) => Number(!flag && Number.isNaN(values[2 * i])));
    const direct = await incidentBeside(layout, incident, wavenumber, places, (i) => !inside[i]);
    const scattered = values.map((x, i) => (isSilent[i >> 1] ? -direct[i] : x));
    const total = scattered.map((x, i) => x + direct[i]);
    if (kind === 'plane') {
      planes.push({ scattered, total, inside });
      continue;
    }
    points = { scattered, total, inside };
    const shaded = isSilent.filter(
      (flag, i) => !flag && modulusAt(total, i) < DEEPEST_SHADOW * modulusAt(direct, i),
    ).length;
    if (shaded === 0) continue;
    const message = `At ${shaded} of ${counted(inside.length, 'point')} the total field is more than 40 dB below the incident one. Its error there is within the tolerance of that level, not of its own: tighten the tolerance tenfold for each further 20 dB.`;
    warnings.push({ code: 'DEEP_SHADOW', message });
  }
  return {
    farField: partOf('farField'),
    points,
    planes,
    surface: layout.surface?.fieldOf(partOf('surface'), wavenumber),
    power: powerOf(layout, partOf('sphere'), partOf('flow')[0], incident),
    warnings,
  };
}
