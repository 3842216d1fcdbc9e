// The size of a job, before anything is set up.

import { totalmem } from 'node:os';
import type { Sweep } from '@scatterwave/helmholtz-solver';
import { usableBytes } from '@scatterwave/support';
import { countDirections } from '../job/directions.js';
import type { Tone } from '../job/sampling.js';
import type { Scene } from '../job/scene.js';
import { formatBytes, formatCount, formatNumber } from '../terminal/format.js';
import { placeInJob } from './refusal.js';
import { sweepOf } from './solver-options.js';

// The sizes here are fitted to the peaks of the examples and of meshes, on one thread.

/** Peak bytes for each sample of an output: its coordinates, values, work arrays and file. */
const BYTES_PER_POINT = 120;
const BYTES_PER_DIRECTION = 200;
/** The solver evaluates points in chunks, and needs this much more for each point of a chunk. */
const CHUNK = { points: 2e6, bytesPerPoint: 60 };
/** Node itself, with this program loaded and a report in the making. */
const PROCESS_BYTES = 100e6;
/** What evaluating a field near the bodies leaves for the garbage collector, whatever its size. */
const NEAR_FIELD_BYTES = 25e6;
/** Cutting and searching patches of high degree makes many copies of them, up to a bound. */
const CURVED = { degree: 5, copies: 80, mostBytes: 100e6 };
/** Each further solve of a batch holds its own vectors. The solver shrinks a batch that would not fit. */
const BATCH = { solves: 16, bytesPerUnknown: 560, bytes: 25e6, mostBytes: 1e9, shareOfRoom: 0.25 };
/** With more unknowns than this, it is the geometry and not the frequency that needs them. */
const MOST_PER_SQUARE_WAVELENGTH = 5000;

export interface JobSize extends Tone {
  unknowns: number;
  /** The diameter of the scene. */
  wavelengths: number;
  /** The peak of the whole run, of which `outputBytes` is for the outputs. */
  memoryBytes: number;
  outputBytes: number;
}

/** The memory of this machine, or of the container that the process runs in. */
export function machineMemory(): number {
  return usableBytes(totalmem());
}

/** Outputs are made one after another, so the largest counts. */
function outputBytesOf({ job: { outputs }, points }: Scene): number {
  const forPoints = (count: number) =>
    BYTES_PER_POINT * count + CHUNK.bytesPerPoint * Math.min(count, CHUNK.points);
  const isNear = points || outputs.planes?.length || outputs.surface;
  const largest = Math.max(
    forPoints((points?.length ?? 0) / 3),
    BYTES_PER_DIRECTION * countDirections(outputs.farField),
    BYTES_PER_DIRECTION * countDirections(outputs.monostatic),
    ...(outputs.planes ?? []).map(({ size }) => forPoints(size[0] * size[1])),
  );
  return largest + (isNear ? NEAR_FIELD_BYTES : 0);
}

function curvedBytesOf({ bodies }: Scene): number {
  let bytes = 0;
  for (const { degreeU, degreeV, coefficients } of bodies.flatMap(
    ({ surface }) => surface.patches,
  )) {
    if (Math.max(degreeU, degreeV) >= CURVED.degree) bytes += coefficients.byteLength;
  }
  return Math.min(CURVED.copies * bytes, CURVED.mostBytes);
}

function batchBytesOf({ job }: Scene, unknowns: number, room: number): number {
  const solves = Math.max(job.excitations.length, countDirections(job.outputs.monostatic));
  if (solves <= 1 || room <= 0) return 0;
  const wanted =
    BATCH.bytes + (Math.min(solves, BATCH.solves) - 1) * unknowns * BATCH.bytesPerUnknown;
  return Math.min(wanted, BATCH.mostBytes, BATCH.shareOfRoom * room);
}

/** The part of `limit` bytes that is left for the solver. */
export function solverMemory(scene: Scene, limit: number): number {
  return Math.max(1, limit - PROCESS_BYTES - curvedBytesOf(scene) - outputBytesOf(scene));
}

/** The size of one frequency, on a machine with `limit` bytes. */
export async function estimateAt(
  scene: Scene,
  tone: Tone,
  limit: number,
  sweep: Sweep = sweepOf(scene),
): Promise<JobSize> {
  const { unknowns, wavelengths, memoryBytes } = await sweep
    .estimate(tone.wavenumber)
    .catch((error: unknown) => {
      throw placeInJob(scene, error) ?? error;
    });
  const outputBytes = outputBytesOf(scene);
  const needed = PROCESS_BYTES + curvedBytesOf(scene) + memoryBytes + outputBytes;
  return {
    ...tone,
    unknowns,
    wavelengths,
    outputBytes,
    memoryBytes: Math.round(needed + batchBytesOf(scene, unknowns, limit - needed)),
  };
}

/** The lowest and the highest frequency. */
export function extremeTones({ tones }: Scene): [Tone, Tone] {
  const sorted = tones.toSorted((a, b) => a.frequency - b.frequency);
  return [sorted[0], sorted[sorted.length - 1]];
}

export function describeEstimate({ frequency, wavelengths, unknowns, memoryBytes }: JobSize) {
  return `${formatNumber(wavelengths)} wavelengths at ${formatNumber(frequency, 6)} Hz: ${formatCount(unknowns)} unknowns, about ${formatBytes(memoryBytes)}`;
}

/** Why a frequency cannot be solved in `limit` bytes and what to change; undefined if it can. */
export function findShortfall(estimate: JobSize, limit: number): string | undefined {
  const { frequency, wavelengths, unknowns, memoryBytes, outputBytes } = estimate;
  if (memoryBytes <= limit) return undefined;
  const need = `The job is too large for ${formatBytes(limit)} of memory. It is ${describeEstimate(estimate)}.`;
  if (outputBytes > memoryBytes / 2) {
    return `${need} Its outputs take ${formatBytes(outputBytes)}: ask for fewer points or directions, or split a plane into parts.`;
  }
  const room = limit - PROCESS_BYTES - outputBytes;
  if (room <= 0 || unknowns > MOST_PER_SQUARE_WAVELENGTH * wavelengths ** 2) {
    return `${need} Allow more memory, loosen the tolerance, or use a coarser mesh or discretization.`;
  }
  // The unknowns, and with them the memory, grow as the square of the frequency.
  const fitting = frequency * Math.sqrt(room / (memoryBytes - PROCESS_BYTES - outputBytes));
  return `${need} Check the unit of length, lower the frequency below ${formatNumber(fitting, 2)} Hz, loosen the tolerance, or use a machine with more memory.`;
}
