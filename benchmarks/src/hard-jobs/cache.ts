import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import {
  type HardJob,
  type Job,
  type Reference,
  referenceOf,
} from '@scatterwave/test-fixtures/hard-jobs';

interface Entry {
  readonly job: Job;
  readonly reference: Reference;
}

/** Another run may be reading the same folder. */
function writeWhole(path: string, value: unknown): void {
  const draft = `${path}.${process.pid}`;
  writeFileSync(draft, `${JSON.stringify(value)}\n`);
  renameSync(draft, path);
}

/** A stored reference is used only if its seed still gives the same job. */
export function cachedReference(hard: HardJob, folder?: string): Reference {
  if (!folder) return referenceOf(hard);
  mkdirSync(folder, { recursive: true });
  writeWhole(join(folder, `${hard.seed}.json`), hard.job);
  const path = join(folder, `${hard.seed}.reference.json`);
  if (existsSync(path)) {
    const { job, reference }: Entry = JSON.parse(readFileSync(path, 'utf8'));
    if (JSON.stringify(job) === JSON.stringify(hard.job)) return reference;
  }
  const entry: Entry = { job: hard.job, reference: referenceOf(hard) };
  writeWhole(path, entry);
  return entry.reference;
}
