// Keeps all runs but one out of a folder, on one host or on several that share it. Each run leaves a file
// with a name of its own, and holds the lock once it finds no live run's beside it. Of two runs, the later
// to look sees the other's file, so both never hold it.
import { createHash, randomBytes } from 'node:crypto';
import { closeSync, fstatSync, openSync, readFileSync, readlinkSync, writeFileSync } from 'node:fs';
import { readdir, rm, rmdir } from 'node:fs/promises';
import { hostname } from 'node:os';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import { codeOf, InputError } from '../errors.js';
import { makeFolder, WriteError } from './atomic.js';

const RENEW_SECONDS = 5;
/** A run on another host that has not renewed its file for this long is taken to be dead. */
const LEASE_SECONDS = 60;
/** How long the first of several runs that start together waits for the others to give way. */
const PATIENCE_SECONDS = 5;

/** When it was made, the space of its process id, that id, the process's start, and chance. */
const NAME = /^lock-\d+-(\w+)-(\d+)-(\d+)-\w+$/;
export const isLockFile = (name: string): boolean => NAME.test(name);

/** The start time of a live process, or 0 where only Linux would tell: ids are used again. */
function startOf(pid: number): string | undefined {
  try {
    process.kill(pid, 0);
  } catch (error) {
    if (codeOf(error) !== 'EPERM') return undefined;
  }
  try {
    const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    return fields[0] === 'Z' ? undefined : fields[19];
  } catch {
    return '0';
  }
}

/** Equal for processes that can see one another. Hosts and containers may well share a name. */
function processSpace(): string {
  const hash = createHash('sha256').update(hostname());
  try {
    hash.update(readFileSync('/proc/sys/kernel/random/boot_id'));
    hash.update(readlinkSync('/proc/self/ns/pid'));
  } catch {
    // Only Linux has these.
  }
  return hash.digest('hex').slice(0, 12);
}

/** A file names its host, and then says this once its run holds the lock. */
const HELD = 'held';

const isGone = (error: unknown): boolean => ['ENOENT', 'ESTALE'].includes(codeOf(error) ?? '');

/** Undefined if the file has gone. Opening it makes NFS ask its server for the time. */
function inspect(file: string): { host: string; isHeld: boolean; renewed: number } | undefined {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(file, 'r');
    const [host, state] = readFileSync(descriptor, 'utf8').split('\n');
    return { host, isHeld: state === HELD, renewed: fstatSync(descriptor).mtimeMs / 1000 };
  } catch (error) {
    if (isGone(error)) return undefined;
    throw error;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

interface Rival {
  /** Whether it holds the lock, or asked for it earlier. */
  readonly isAhead: boolean;
  readonly refusal: string;
}

export class Lock {
  readonly #space = processSpace();
  readonly #name: string;
  readonly #file: string;
  #timer: NodeJS.Timeout | undefined;

  private constructor(
    private readonly work: string,
    private readonly folder: string,
  ) {
    const owner = [this.#space, process.pid, startOf(process.pid)].join('-');
    this.#name = `lock-${Date.now()}-${owner}-${randomBytes(4).toString('hex')}`;
    this.#file = join(work, this.#name);
  }

  /** Makes the folder `work` within `folder`, and locks it. The lock of a dead run is taken over. */
  static async take(work: string, folder: string): Promise<Lock> {
    const lock = new Lock(work, folder);
    try {
      await lock.#enter();
      await lock.#outlastRivals();
      lock.#renew();
    } catch (error) {
      await lock.release();
      throw error;
    }
    lock.#timer = setInterval(() => lock.#renew(), 1000 * RENEW_SECONDS).unref();
    return lock;
  }

  async #enter(): Promise<void> {
    for (let tries = 1; ; tries++) {
      try {
        await makeFolder(this.work);
        return writeFileSync(this.#file, hostname(), { flag: 'wx' });
      } catch (error) {
        // A run that is leaving has just removed the empty folder.
        if (codeOf(error) !== 'ENOENT' || tries === 10) throw error;
      }
    }
  }

  async #outlastRivals(): Promise<void> {
    const end = performance.now() + 1000 * PATIENCE_SECONDS;
    for (;;) {
      const rivals = await this.#liveRivals();
      if (rivals.length === 0) return;
      const ahead = rivals.find((rival) => rival.isAhead || performance.now() > end);
      if (ahead) throw new InputError(ahead.refusal);
      await sleep(20);
    }
  }

  /** Removes the files of dead runs on its way. */
  async #liveRivals(): Promise<Rival[]> {
    // By the clock of the file server, since those of the hosts may differ.
    const now = inspect(this.#file)?.renewed;
    if (now === undefined) throw this.#lost();
    const rivals: Rival[] = [];
    for (const name of await readdir(this.work)) {
      const [, space, pid, start] = NAME.exec(name) ?? [];
      const found = space && name !== this.#name && inspect(join(this.work, name));
      if (!found) continue;
      const isNear = space === this.#space;
      const left = Math.ceil(Math.min(found.renewed - now, 0) + LEASE_SECONDS);
      if (isNear ? [start, '0'].includes(startOf(Number(pid)) ?? '') : left > 0) {
        const place = isNear ? '' : ` on ${found.host || 'another host'}`;
        const lapse = isNear ? '' : ` If that run was killed, its lock lapses in ${left} s.`;
        rivals.push({
          isAhead: found.isHeld || name < this.#name,
          refusal: `Another run (process ${pid}${place}) is writing to ${this.folder}. Wait for it, or choose another --out.${lapse}`,
        });
      } else await rm(join(this.work, name), { force: true });
    }
    return rivals;
  }

  #lost(): Error {
    return new WriteError(
      `This run has lost its lock on ${this.folder}. The folder was removed, or another host took it over while this run stood still.`,
    );
  }

  /**
   * Synchronous, since native work can fill Node's thread pool for minutes. Under the timer nothing
   * catches what this throws, so the process ends without touching a folder that may now be another's.
   */
  #renew(): void {
    try {
      writeFileSync(this.#file, `${hostname()}\n${HELD}`, { flag: 'r+' });
    } catch (error) {
      if (isGone(error)) throw this.#lost();
    }
  }

  /** Also removes `work`, if nothing else is in it. */
  async release(): Promise<void> {
    clearInterval(this.#timer);
    await rm(this.#file, { force: true }).catch(() => {});
    await rmdir(this.work).catch(() => {});
  }
}
