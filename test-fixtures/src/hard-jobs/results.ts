// Reads what the app wrote for a generated job.
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Outputs } from './score.js';

/** The part of a run in result.json that says how it went. */
export interface RunSummary {
  readonly unknowns: number;
  readonly iterations: number;
  readonly errorEstimate?: number | null;
  readonly fieldErrorEstimate?: number | null;
  readonly warnings: readonly { readonly code: string }[];
}

/** Some columns of a CSV file, row after row. A missing file has no rows. */
function readColumns(path: string, names: readonly string[]): number[] {
  if (!existsSync(path)) return [];
  const [head, ...rows] = readFileSync(path, 'utf8')
    .trim()
    .split('\n')
    .map((line) => line.split(','));
  return rows.flatMap((row) => names.map((name) => Number.parseFloat(row[head.indexOf(name)])));
}

export function readOutputs(folder: string): Outputs {
  const points = join(folder, 'points.csv');
  return {
    farField: readColumns(join(folder, 'far-field.csv'), ['re', 'im']),
    scattered: readColumns(points, ['scattered_re', 'scattered_im']),
    total: readColumns(points, ['total_re', 'total_im']),
  };
}

export function readRunSummary(folder: string): RunSummary | undefined {
  const path = join(folder, 'result.json');
  if (!existsSync(path)) return undefined;
  const { runs }: { runs: RunSummary[] } = JSON.parse(readFileSync(path, 'utf8'));
  return runs[0];
}
