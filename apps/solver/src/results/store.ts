// Keeps each run's share of the results as it ends, and joins the shares into the final files.
import { parse } from 'node:path';
import { type RunView, renderReport } from '@scatterwave/viewer';
import { version } from '../../package.json';
import { InputError, messageOf } from '../errors.js';
import type { JobWarning, Scene } from '../job/scene.js';
import { now } from '../terminal/terminal.js';
import { WriteError } from './atomic.js';
import { RESULT, type ResultFolder } from './folder.js';
import { partsOf } from './parts.js';
import {
  type Failure,
  FORMAT_VERSION,
  type JobRecord,
  type ResultRecord,
  type RunRecord,
  toJson,
} from './record.js';
import { HEADERS, type TableName } from './tables.js';

/** Joining copies all earlier rows again, so a sweep may spend only this share of its time on it. */
const JOINING_SHARE = 0.02;
/** Nobody looks at the results of a running sweep more often than this, in seconds. */
const JOINING_INTERVAL = 10;

/** One solve of a job, or with `excitation` null its monostatic sweep at one frequency. */
export interface Task {
  tone: number;
  excitation: number | null;
  /** Names its unfinished work. */
  id: string;
  /** Tells its result files from those of other solves; empty for the only one. */
  suffix: string;
  /** Its parts, from 0 to 1, of the report's room for curves and for pictures. */
  curveShare: number;
  pictureShare: number;
}

export const jobRecordOf = ({ job, inputs }: Scene): JobRecord => ({
  formatVersion: FORMAT_VERSION,
  job,
  inputs,
});

/** A fault in the report must not cost the results that it would have shown. */
export const reportWarning = (error: unknown): JobWarning => ({
  code: 'REPORT_INCOMPLETE',
  message: `The report is incomplete; the other results are not affected. ${messageOf(error)}`,
});

export class ResultStore {
  readonly failures: Failure[] = [];
  readonly warnings: JobWarning[];
  readonly #runs = new Map<Task, { run: RunRecord; views: RunView[] }>();
  #nextJoin = now() + JOINING_INTERVAL;

  constructor(
    readonly folder: ResultFolder,
    private readonly scene: Scene,
    private readonly tasks: Task[],
  ) {
    this.warnings = [...scene.warnings];
  }

  /** Takes up the runs that an earlier attempt finished, and counts them. */
  async restore(): Promise<number> {
    for (const task of this.tasks) {
      const saved = await this.folder.readWork(`${task.id}.run.json`);
      try {
        if (saved) this.#runs.set(task, JSON.parse(saved.toString()));
      } catch {
        throw new InputError(
          `The saved work in ${this.folder.path} is damaged. Start again with --overwrite.`,
        );
      }
    }
    return this.#runs.size;
  }

  has(task: Task): boolean {
    return this.#runs.has(task);
  }

  runOf(task: Task): RunRecord | undefined {
    return this.#runs.get(task)?.run;
  }

  /** Opens a finished run again. */
  forget(task: Task): Promise<void> {
    this.#runs.delete(task);
    return this.folder.removeWork(`${task.id}.run.json`);
  }

  addRows(task: Task, table: TableName, rows: Iterable<string>): Promise<void> {
    return this.folder.writeWork(`${task.id}.${table}`, rows);
  }

  /** Marks a run as finished. All its other files must be written by now. */
  async commit(task: Task, run: RunRecord, views: RunView[]): Promise<void> {
    await this.folder.writeWork(`${task.id}.run.json`, JSON.stringify({ run, views }));
    this.adopt(task, run, views);
  }

  /** Takes in a run that is committed, here or on another thread. */
  adopt(task: Task, run: RunRecord, views: RunView[]): void {
    this.#runs.set(task, { run, views });
  }

  /** Brings the results up to date in mid-sweep, unless the next chance comes soon enough. */
  async publishIfDue(secondsToNextChance: number): Promise<void> {
    const start = now();
    // While one lane joins, the next time is infinite, which keeps the others out.
    if (start + secondsToNextChance <= this.#nextJoin) return;
    this.#nextJoin = Infinity;
    await this.publish();
    this.#nextJoin = now() + Math.max(JOINING_INTERVAL, (now() - start) / JOINING_SHARE);
  }

  /** Writes the tables, the report and, last, result.json. Gives undefined while no run has finished. */
  async publish(): Promise<ResultRecord | undefined> {
    const finished = this.tasks.filter((task) => this.has(task));
    if (finished.length === 0) return undefined;
    const solves = finished.filter((task) => task.excitation !== null);
    const sweeps = finished.filter((task) => task.excitation === null);
    const { farField, points, monostatic, groups, transmissionLoss } = this.scene.job.outputs;
    if (farField) await this.#join('far-field.csv', solves);
    if (points) await this.#join('points.csv', solves);
    if (groups) await this.#join('groups.csv', solves);
    if (transmissionLoss) await this.#join('transmission-loss.csv', solves);
    if (monostatic) await this.#join('monostatic.csv', sweeps);

    const { formatVersion, job, inputs } = jobRecordOf(this.scene);
    const result: ResultRecord = {
      formatVersion,
      version,
      complete: finished.length === this.tasks.length,
      job,
      inputs,
      warnings: this.warnings,
      runs: finished.flatMap((task) => this.#runs.get(task)?.run ?? []),
      failures: this.failures,
    };
    const title = parse(this.scene.document.name).name;
    const runs = finished.map((task) => this.#runs.get(task)?.views);
    try {
      const { bodies } = this.scene;
      const parts = bodies.length > 1 || bodies[0]?.spec.groups ? partsOf(bodies) : [];
      await this.folder.write('report.html', renderReport({ title, result, runs, parts }));
    } catch (error) {
      if (error instanceof WriteError) throw error;
      result.warnings = [...result.warnings, reportWarning(error)];
    }
    await this.folder.write(RESULT, toJson(result));
    if (result.complete) this.folder.finished = result;
    return result;
  }

  #join(table: TableName, tasks: Task[]): Promise<string> {
    const { folder } = this;
    async function* content() {
      yield HEADERS[table];
      for (const task of tasks) yield* folder.streamWork(`${task.id}.${table}`);
    }
    return folder.write(table, content());
  }
}
