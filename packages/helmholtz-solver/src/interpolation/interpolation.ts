import {
  checkComplexVector,
  checkInteger,
  checkPositive,
  checkTask,
  invalid,
} from '@scatterwave/support';
import type { ModelOptions } from '../equation/model.js';
import type { Solution } from '../solution/solution.js';
import { writeSample } from '../storage/sample-record.js';
import { fail } from '../support/errors.js';
import type { TaskOptions } from '../support/task.js';
import type { Monostatic } from '../sweep/monostatic.js';
import { Archive } from './archive.js';
import type { Kind } from './layout.js';
import { checkInterpolation, type InterpolationOptions } from './options.js';
import { errorOf, Plan } from './plan.js';
import { type InterpolatedOutputs, outputsOf } from './results.js';
import { type KnownOutputs, openSample, readingOf, recordOf, type Sample } from './sampling.js';
import { excitationTrack, monostaticTrack } from './tracks.js';

/** How far a result can be trusted. The members mean what they do for a solve. */
export interface InterpolationReport extends Omit<Sample, 'bytes'> {
  /** False where the wavenumber was solved. */
  readonly interpolated: boolean;
}

/** One excitation at one wavenumber. */
export interface InterpolatedRun extends InterpolatedOutputs, InterpolationReport {}

/** A sweep that asks for the solves that it needs, and interpolates between them. */
export interface Interpolation {
  /**
   * The indices of the wavenumbers to solve now, in any order or at once; none when all is done. One
   * that is not added by the next call has failed. The same samples lead to the same choices.
   */
  next(options?: TaskOptions): Promise<number[]>;
  /** What is kept of the solution for one of the incidents, by default the first. It changes no state. */
  sample(
    solution: Solution,
    options?: TaskOptions & { readonly excitation?: number; readonly known?: KnownOutputs },
  ): Promise<Sample>;
  /** The same for a monostatic sweep. */
  sampleMonostatic(sweep: Monostatic, wavenumber: number): Sample;
  /** Hands in a sample for each incident, and then the monostatic one. */
  add(index: number, samples: readonly Sample[]): Promise<void>;
  /** The outputs at a wavenumber, once `next` has given none. */
  at(index: number, excitation?: number): Promise<InterpolatedRun>;
  /** Likewise the backscatter, as re, im pairs in m. */
  monostaticAt(index: number): Promise<InterpolationReport & { readonly farField: Float64Array }>;
}

const FAR: readonly Kind[] = ['sphere', 'farField', 'monostatic'];
const NEAR: readonly Kind[] = ['points', 'plane', 'surface'];

/** Plans a sweep of `problem`, which is what `createSweep` takes, over many wavenumbers. */
export function createInterpolation(
  problem: ModelOptions,
  options: InterpolationOptions,
): Interpolation {
  const { wavenumbers, incidents, layout, echoes, required, recall } = checkInterpolation(
    problem,
    options,
  );
  const distinct = [...new Set(wavenumbers)].sort((a, b) => a - b);
  const positions = new Map(distinct.map((k, position) => [k, position]));
  const positionOf = (index: number) =>
    positions.get(wavenumbers[checkInteger('index', index, 0, wavenumbers.length - 1)]) ?? 0;
  const tracks = [
    ...incidents.map((incident) => excitationTrack(layout, incident)),
    ...(echoes ? [monostaticTrack(layout, echoes)] : []),
  ];
  const partsOf = (track: number) =>
    echoes && track === incidents.length ? [echoes] : layout.parts;
  const plan = new Plan(distinct, tracks, required.map(positionOf));

  /** By position. Samples have no bytes if those can be recalled. */
  const added = new Map<number, { index: number; samples: readonly Sample[] }>();
  let asked: readonly number[] | undefined;
  const addedAt = (position: number) => {
    const found = added.get(position);
    if (found) return found;
    const message = `The wavenumber ${distinct[position]} was asked for and never added, so it has no result.`;
    throw fail('INVALID_ARGUMENT', message);
  };
  const bytesOf =
    recall ?? ((index: number, track: number) => addedAt(positionOf(index)).samples[track].bytes);
  const archive = new Archive(bytesOf);

  async function resultAt(index: number, track: number) {
    const [position, parts] = [positionOf(index), partsOf(track)];
    if (asked?.length !== 0)
      throw fail('INVALID_ARGUMENT', 'The sweep is not done. Call next() until it gives nothing.');
    const band = plan.isOpen(position) ? plan.bandAt(position) : undefined;
    if (!band) {
      const solved = addedAt(position);
      const { bytes: _, ...report } = solved.samples[track];
      const record = openSample(await bytesOf(solved.index, track), parts, wavenumbers[index]);
      return { record, report: { ...report, interpolated: false } };
    }
    const predictions = await band.predict(track, wavenumbers[index]);
    const terms = band.knots.map(({ position: own, wavenumber }, j) => ({
      index: addedAt(own).index,
      wavenumber,
      factors: predictions.map(({ coefficients: c }) => [c[2 * j], c[2 * j + 1]] as const),
    }));
    const delays = parts.map(({ kind, places }) =>
      layout.delaysOf(kind, places, incidents[track], band.foci[track]),
    );
    const worstOf = (kinds: readonly Kind[]) =>
      Math.max(...predictions.filter((_, i) => kinds.includes(parts[i].kind)).map(errorOf));
    const worst = worstOf([...FAR, ...NEAR]);
    return {
      record: await archive.combine(
        { track, focus: band.foci[track] },
        parts,
        delays,
        terms,
        wavenumbers[index],
      ),
      report: {
        interpolated: true,
        converged: worst <= layout.tolerance,
        errorEstimate: worstOf(FAR),
        ...(parts.some(({ kind }) => NEAR.includes(kind)) && { fieldErrorEstimate: worst }),
      },
    };
  }

  const checkExcitation = (excitation: number) =>
    checkInteger('excitation', excitation, 0, incidents.length - 1);
  function checkEchoes(): number {
    if (echoes) return echoes.places.length / 3;
    throw invalid('monostatic', echoes, 'its directions to createInterpolation');
  }

  return {
    async next(task = {}) {
      checkTask(task);
      for (const position of asked ?? []) if (plan.isOpen(position)) await plan.add(position);
      asked = await plan.next(task.signal);
      const chosen = new Set(asked);
      return [...wavenumbers.keys()].filter((index) => chosen.has(positionOf(index)));
    },
    async sample(solution, given = {}) {
      checkTask(given, ['excitation', 'known']);
      const { excitation = 0, known = {}, ...task } = given;
      if (typeof solution?.farField !== 'function')
        throw invalid('solution', solution, 'a Solution');
      const incident = incidents[checkExcitation(excitation)];
      const bytes = writeSample(await recordOf(layout, solution, incident, known, task));
      const { converged, errorEstimate, fieldErrorEstimate } = solution;
      return { bytes, converged, errorEstimate, fieldErrorEstimate };
    },
    sampleMonostatic({ farField, converged, errorEstimate }, wavenumber) {
      checkPositive('wavenumber', wavenumber);
      const parts = [checkComplexVector('farField', farField, checkEchoes())];
      return {
        bytes: writeSample({ wavenumber, parts, silent: [new Uint8Array()] }),
        converged,
        errorEstimate,
      };
    },
    async add(index, samples) {
      const position = positionOf(index);
      if (!asked?.includes(position)) throw invalid('index', index, 'one that next() last gave');
      if (!Array.isArray(samples) || samples.length !== tracks.length)
        throw invalid('samples', samples, `a list of ${tracks.length}`);
      const readings = samples.map((sample, track) =>
        readingOf(layout, partsOf(track), sample, wavenumbers[index]),
      );
      if (added.has(position)) return;
      const kept = samples.map((one) => (recall ? { ...one, bytes: new Uint8Array() } : one));
      added.set(position, { index, samples: kept });
      await plan.add(position, samples.every(({ converged }) => converged) ? readings : undefined);
    },
    async at(index, excitation = 0) {
      const { record, report } = await resultAt(index, checkExcitation(excitation));
      const outputs = await outputsOf(layout, record, incidents[excitation]);
      return { ...outputs, ...report };
    },
    async monostaticAt(index) {
      checkEchoes();
      const { record, report } = await resultAt(index, incidents.length);
      return { farField: record.parts[0], ...report };
    },
  };
}
