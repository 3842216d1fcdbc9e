import { readFileSync } from 'node:fs';
import { readFile, writeFile } from 'node:fs/promises';
import { hostname } from 'node:os';
import { codeOf, InputError } from '../errors.js';

/** A process id with, on Linux, its start time: ids are used again, above all in containers. */
function identify(pid: number): string | undefined {
  try {
    if (process.platform !== 'linux') return process.kill(pid, 0) && String(pid);
    const stat = readFileSync(`/proc/${pid}/stat`, 'utf8');
    const fields = stat.slice(stat.lastIndexOf(')') + 2).split(' ');
    const [state, startTime] = [fields[0], fields[19]];
    return state === 'Z' ? undefined : `${pid} ${startTime}`;
  } catch (error) {
    return codeOf(error) === 'EPERM' ? String(pid) : undefined;
  }
}

/** Keeps two runs on one machine out of one folder. The lock of a dead run is taken over. */
export async function takeLock(file: string, folder: string): Promise<void> {
  const signature = (pid: number) => `${identify(pid)} ${hostname()}`;
  try {
    await writeFile(file, signature(process.pid), { flag: 'wx' });
  } catch (error) {
    if (codeOf(error) !== 'EEXIST') throw error;
    const holder = await readFile(file, 'utf8');
    const pid = Number.parseInt(holder, 10);
    if (pid > 0 && pid !== process.pid && holder === signature(pid)) {
      throw new InputError(
        `Another run (process ${pid}) is writing to ${folder}. Wait for it, or choose another --out.`,
      );
    }
    await writeFile(file, signature(process.pid));
  }
}
