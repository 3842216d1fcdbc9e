// What result.json holds, and how it is read back.
import { readFile } from 'node:fs/promises';
import { causeOf, codeOf, InputError } from '../errors.js';
import type { Tone } from '../job/sampling.js';
import type { JobWarning } from '../job/scene.js';
import type { Job } from '../job/schema.js';
import { isRecord } from '../job/wording.js';

export const FORMAT_VERSION = 1;

/** The files of one entry of `outputs.planes`. The picture's colours span `range`, in Pa. */
export interface PlaneFiles {
  vtk: string;
  picture: string;
  range: [number, number];
}

/** One solve, or one monostatic sweep at one frequency. */
export interface RunRecord extends Tone {
  /** From 0; null for a monostatic sweep. */
  excitation: number | null;
  /** Present if the run was not solved. It then has no unknowns, iterations or backend. */
  interpolated?: true;
  /** The directions that a monostatic sweep solved for. */
  solves?: number;
  unknowns: number;
  iterations: number;
  residual: number;
  converged: boolean;
  errorEstimate: number;
  /** The largest of the estimates for the points, each plane and the surface field. */
  fieldErrorEstimate?: number;
  check?: { difference: number; unknowns: number };
  /** W; and m², for a plane wave. */
  power?: { radiated: number; surface: number };
  crossSections?: { scattering?: number; absorption?: number; extinction?: number };
  /** In dB, for `outputs.transmissionLoss`. */
  transmissionLoss?: number;
  /** Null if the solution was only loaded. */
  backend: 'native' | 'ts' | null;
  simd: string | null;
  /** A run that was solved has `endedAt`, in seconds since 1970. */
  seconds: { setup: number; solve: number; outputs: number; endedAt?: number };
  peakMemoryBytes: number;
  warnings: JobWarning[];
  files: { solution?: string; farField?: string; surface?: string; planes?: PlaneFiles[] };
  residualHistory?: readonly number[];
}

/** A frequency that could not be solved. */
export interface Failure extends Tone, JobWarning {}

/** What identifies a job: its keys, and the SHA-256 of the files that it names. */
export interface JobRecord {
  formatVersion: number;
  job: Job;
  inputs: Record<string, string>;
}

export interface ResultRecord extends JobRecord {
  version: string;
  /** Whether every solve of the job is in `runs`. */
  complete: boolean;
  warnings: JobWarning[];
  runs: RunRecord[];
  failures: Failure[];
}

/** Reads result.json, or another record of a job. Gives undefined if there is no such file. */
export async function readRecord<Stored extends JobRecord = ResultRecord>(
  file: string,
): Promise<Stored | undefined> {
  let record: unknown;
  try {
    record = JSON.parse(await readFile(file, 'utf8'));
  } catch (error) {
    if (codeOf(error) === 'ENOENT') return undefined;
    throw new InputError(`Cannot read ${file}: ${causeOf(error)}. Solve the job afresh.`);
  }
  if (isRecord(record) && Number(record.formatVersion) > FORMAT_VERSION) {
    throw new InputError(
      `${file} was written by a later release of Scatterwave; update to read it.`,
    );
  }
  const whole =
    isRecord(record) &&
    isRecord(record.job) &&
    isRecord(record.inputs) &&
    (!('complete' in record) || (Array.isArray(record.runs) && record.runs.every(isRecord)));
  if (!whole)
    throw new InputError(`${file} is not a result of Scatterwave. Choose another folder.`);
  return record as Stored;
}

/** JSON with short lists of numbers kept on one line. */
export function toJson(value: unknown): string {
  const text = JSON.stringify(value, null, 2);
  // Only layout has raw line breaks, so no string can match.
  return `${text.replace(/\[\n[-+.\de,\s]+\]/g, (list) => list.replace(/\s+/g, '').replaceAll(',', ', '))}\n`;
}
