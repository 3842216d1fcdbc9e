// The folder of a job's results, and the unfinished work inside it from which a run resumes.
import { constants, createReadStream, existsSync } from 'node:fs';
import { access, readdir, readFile, realpath, rm, rmdir } from 'node:fs/promises';
import { join } from 'node:path';
import { causeOf, InputError } from '../errors.js';
import { type FileContent, makeFolder, writeAtomic } from './atomic.js';
import { isLockFile, Lock } from './lock.js';
import { type JobRecord, type ResultRecord, readRecord, toJson } from './record.js';

const WORK = 'unfinished.scatterwave';
const JOB = 'job.json';
export const DEFECTS = 'defects.vtu';
export const RESULT = 'result.json';

/** Every name that a run gives a result. Nothing else in the folder is ever touched. */
const RESULT_NAME =
  /^(result\.json|report\.html|(far-field|monostatic|points|groups|transmission-loss)\.csv|(far-field|surface|solution|plane-\d+)(-f\d+-e\d+)?\.(vtu|vti|png|sws))$/;

/** A file's bytes, with its path and what to do if they are of no use. */
export interface SavedFile {
  readonly file: string;
  readonly bytes: Uint8Array;
  readonly remedy: string;
}

type Earlier = 'refuse' | 'resume' | 'overwrite';

export class ResultFolder {
  /** The result, once every solve of the job is in it. */
  finished?: ResultRecord;
  readonly #work: string;
  #lock: Lock | undefined;
  #created = false;
  /** Whether the folder's contents are this job's. Until it writes, those of another stay. */
  #owned = false;
  #claim: Promise<void> | undefined;

  private constructor(
    readonly path: string,
    /** Makes the folder's contents this job's. */
    private readonly takeOver: (folder: ResultFolder) => Promise<void>,
  ) {
    this.#work = join(path, WORK);
  }

  /** A folder that another thread has opened. `claim` has that thread call its `own`. */
  static visit(path: string, isOwned: boolean, claim: () => Promise<void>): ResultFolder {
    const folder = new ResultFolder(path, claim);
    folder.#owned = isOwned;
    return folder;
  }

  /** Claims a folder. Earlier results in it are refused, unless `earlier` says what to do. */
  static async open(
    path: string,
    job: JobRecord,
    options: { earlier: Earlier; inputFiles: string[] },
  ): Promise<ResultFolder> {
    const folder = new ResultFolder(path, (opened) => opened.#clearFor(job));
    try {
      folder.#created = await makeFolder(path);
      folder.#lock = await Lock.take(folder.#work, path);
      // The work inside may be writable when the folder is not, which would show only after a solve.
      await access(path, constants.W_OK);
    } catch (error) {
      await folder.#lock?.release();
      if (error instanceof InputError) throw error;
      throw new InputError(`Cannot write to ${path}: ${causeOf(error)}. Choose another --out.`);
    }
    try {
      await folder.#protect(options.inputFiles);
      await folder.#meetEarlier(job, options.earlier);
    } catch (error) {
      await folder.close();
      throw error;
    }
    return folder;
  }

  /** A list of points named points.csv, say, must not be taken for a result. */
  async #protect(inputFiles: string[]): Promise<void> {
    const resolve = (file: string) => realpath(file).catch(() => file);
    const inputs = await Promise.all(inputFiles.map(resolve));
    for (const name of await this.resultNames()) {
      if (!inputs.includes(await resolve(join(this.path, name)))) continue;
      throw new InputError(
        `${join(this.path, name)} is an input of the job, and has the name of a result. Rename it, or choose another --out.`,
      );
    }
  }

  async #meetEarlier(job: JobRecord, earlier: Earlier): Promise<void> {
    const [found] = await this.resultNames();
    const unfinished = this.#hasWork();
    if (earlier === 'overwrite' || !(found || unfinished)) return;
    const remedy = 'another --out, or replace what is there with --overwrite.';
    if (earlier === 'refuse') {
      throw new InputError(
        unfinished
          ? `${this.path} holds an unfinished run. Go on with --resume, choose ${remedy}`
          : `${this.path} holds earlier results (${found}). Choose ${remedy}`,
      );
    }
    const result = await readRecord(join(this.path, RESULT));
    const stored = (await readRecord<JobRecord>(join(this.#work, JOB))) ?? result;
    if (!stored)
      throw new InputError(`${this.path} holds ${found} but no record of a job. Choose ${remedy}`);
    // Loaded here, so that a lane's thread starts without the schema of jobs.
    const { findChange } = await import('./job-changes.js');
    const change = findChange(stored, job);
    if (change) {
      throw new InputError(
        `Cannot resume in ${this.path}, because the job has changed: ${change}. Undo the change, choose ${remedy}`,
      );
    }
    if (result?.complete) this.finished = result;
    this.#owned = unfinished;
  }

  /** The record of the job is written before any work, and removed before it. */
  #hasWork(): boolean {
    return existsSync(join(this.#work, JOB));
  }

  get isOwned(): boolean {
    return this.#owned;
  }

  /** Comes before every write. The first call removes what another job left. */
  async own(): Promise<void> {
    if (this.#owned) return;
    this.#claim ??= this.takeOver(this);
    await this.#claim;
    this.#owned = true;
  }

  async #clearFor(job: JobRecord): Promise<void> {
    await this.removeWork(JOB);
    for (const name of await this.resultNames()) await rm(join(this.path, name));
    await rm(join(this.path, DEFECTS), { force: true });
    await this.#clearWork();
    await writeAtomic(join(this.#work, JOB), toJson(job));
  }

  async #clearWork(): Promise<void> {
    const names = (await readdir(this.#work)).filter((name) => !isLockFile(name));
    for (const name of names) await rm(join(this.#work, name), { recursive: true, force: true });
  }

  /** The results now in the folder, with result.json first. */
  async resultNames(): Promise<string[]> {
    const names = (await readdir(this.path)).filter((name) => RESULT_NAME.test(name));
    return names.sort((a, b) => Number(b === RESULT) - Number(a === RESULT));
  }

  async write(name: string, content: FileContent): Promise<string> {
    await this.own();
    await writeAtomic(join(this.path, name), content, this.#work);
    return name;
  }

  async writeWork(name: string, content: FileContent): Promise<void> {
    await this.own();
    await writeAtomic(join(this.#work, name), content);
  }

  /** Undefined, at once, if this job has saved nothing of that name. */
  readWork(name: string): Promise<Buffer> | undefined {
    const file = join(this.#work, name);
    return this.#owned && existsSync(file) ? readFile(file) : undefined;
  }

  /** As `readWork`, for a caller that must be able to name the file. */
  readSaved(name: string): Promise<SavedFile> | undefined {
    const about = { file: join(this.#work, name), remedy: 'Delete that file, and use --resume.' };
    return this.readWork(name)?.then((bytes) => ({ ...about, bytes }));
  }

  streamWork(name: string): AsyncIterable<Uint8Array> {
    return createReadStream(join(this.#work, name), { highWaterMark: 2 ** 20 });
  }

  removeWork(name: string): Promise<void> {
    return rm(join(this.#work, name), { force: true });
  }

  /** Lets go of the folder. Says whether it holds work from which this job can resume. */
  async close(): Promise<boolean> {
    if (this.finished) await this.removeWork(JOB);
    const hasWork = this.#hasWork();
    try {
      if (!hasWork && existsSync(this.#work)) await this.#clearWork();
    } finally {
      await this.#lock?.release();
    }
    // This fails unless the folder is empty.
    if (this.#created) await rmdir(this.path).catch(() => {});
    return hasWork && this.#owned;
  }
}
