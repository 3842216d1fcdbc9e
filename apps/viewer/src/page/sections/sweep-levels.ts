// Levels at the directions or points that a job asked for, across its frequencies and excitations.
import { range } from 'd3-array';
import { AXES, type CoordinatePlane, PLANES, type Report, type Run } from '../../model.js';
import { inPlane } from '../directions.js';
import { evenly } from '../draw/image.js';
import { type Axis, angleAxis } from '../draw/scales.js';
import * as format from '../format.js';
import { isBehind, microphoneName, microphonesOf } from '../surroundings.js';
import { floats } from '../unpack.js';

export type OutputKind = 'farField' | 'monostatic' | 'points';
export type Excitation = Run['excitation'];

export interface Sweep {
  report: Report;
  /** The quantity, with its unit. */
  label: string;
  /** Ascending. */
  frequencies: number[];
  excitations: Excitation[];
  /** Names each direction or point. */
  samples: string[];
  /** Their number before thinning. */
  count: number;
  arc?: { plane: CoordinatePlane; angles: number[] };
  /** Polar angles and azimuths. */
  grid?: number[][];
  runAt: (frequency: number, excitation: Excitation) => Run | undefined;
  /** NaN where a run is missing, and behind an infinite plane. */
  levels: (frequency: number, excitation: Excitation) => Float32Array;
}

export function sweepOf(report: Report, kind: OutputKind): Sweep | undefined {
  const runs = report.runs.filter(({ view }) => view?.[kind]);
  const first = runs[0]?.view?.[kind];
  if (!first) return undefined;
  const byKey = new Map(runs.map((run) => [`${run.frequency} ${run.excitation}`, run]));
  const runAt: Sweep['runAt'] = (frequency, excitation) => byKey.get(`${frequency} ${excitation}`);
  const excitations = [...new Set(runs.map((run) => run.excitation))];
  const { at, count, grid } = first;
  const indices = range(floats(first.levels).length);
  const packed = floats(typeof at === 'string' ? at : '');
  const angles = typeof at === 'string' ? [] : indices.map((i) => at.from + i * at.step);
  const places = indices.map((i) =>
    typeof at === 'string' ? packed.subarray(3 * i, 3 * i + 3) : inPlane(at.plane, angles[i]),
  );
  const microphones = microphonesOf(report);
  const nameOf = (i: number) => {
    if (typeof at !== 'string') return format.degrees(angles[i]);
    if (kind !== 'points') return format.direction(places[i]);
    return `${microphoneName(microphones, i) ?? ''} ${format.triple(places[i], 6)} m`.trim();
  };
  const hidden = places.map((place) => kind !== 'points' && isBehind(report.ground, place));
  const farLabel =
    kind === 'monostatic' ? format.TARGET_STRENGTH : format.farFieldLabel(report, excitations);
  return {
    ...{ report, excitations, count, runAt },
    label: kind === 'points' ? format.SOUND_LEVEL : farLabel,
    frequencies: [...new Set(runs.map((run) => run.frequency))].sort((a, b) => a - b),
    samples: indices.map(nameOf),
    arc: typeof at === 'string' || at.step === 0 ? undefined : { plane: at.plane, angles },
    grid: grid?.size.map((size, axis) => evenly([0, grid.to[axis]], size)),
    levels(frequency, excitation) {
      const view = runAt(frequency, excitation)?.view?.[kind];
      const levels = view ? floats(view.levels) : new Float32Array(indices.length).fill(NaN);
      return levels.map((value, i) => (hidden[i] ? NaN : value));
    },
  };
}

/** The angle of each plane wave, if they all travel in one coordinate plane; else its number. */
export function excitationAxis({ excitations }: Report): { axis: Axis; positions: number[] } {
  const waves = excitations.flatMap((one) => ('planeWave' in one ? [one.planeWave] : []));
  const plane = PLANES.find((name) => waves.every((wave) => wave[AXES[name][2]] === 0));
  if (!plane || waves.length < excitations.length) {
    const axis: Axis = { label: 'Excitation, by its number', kind: 'whole' };
    return { axis, positions: range(excitations.length) };
  }
  const positions: number[] = [];
  for (const wave of waves) {
    const angle = (Math.atan2(wave[AXES[plane][1]], wave[AXES[plane][0]]) * 180) / Math.PI;
    positions.push(angle + 360 * Math.round(((positions.at(-1) ?? angle) - angle) / 360));
  }
  return { axis: angleAxis('Travel,', plane), positions };
}
