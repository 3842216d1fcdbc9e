import { spawn } from 'node:child_process';
import { MeshError } from '../errors.js';

const INSTALL =
  'Install it (apt install gmsh, brew install gmsh, or from https://gmsh.info), then put it on the PATH or set SCATTERWAVE_GMSH to its path.';
/** Enough of the log to hold its first errors. */
const LOG_CHARACTERS = 100_000;

export interface GmshRun {
  readonly executable: string;
  readonly arguments: readonly string[];
  /** Stands in for the home folder, so that personal Gmsh settings do not change the mesh. */
  readonly folder: string;
  /** What messages call the model. */
  readonly name: string;
  readonly seconds: number;
  readonly signal?: AbortSignal;
}

/** Runs Gmsh, without a shell, and returns the errors that it reports. */
export function runGmsh({
  executable,
  arguments: args,
  folder,
  name,
  seconds,
  signal,
}: GmshRun): Promise<string[]> {
  return new Promise((resolve, reject) => {
    signal?.throwIfAborted();
    const child = spawn(executable, args, {
      env: { ...process.env, GMSH_HOME: folder },
      stdio: ['ignore', 'pipe', 'pipe'],
      windowsHide: true,
    });
    const stop = () => child.kill('SIGKILL');
    signal?.addEventListener('abort', stop);
    let log = '';
    const timer = setTimeout(() => {
      log += `\nError : it took more than ${Math.round(seconds)} seconds`;
      stop();
    }, 1000 * seconds);
    const finish = () => {
      clearTimeout(timer);
      signal?.removeEventListener('abort', stop);
    };
    for (const stream of [child.stdout, child.stderr]) {
      stream?.setEncoding('utf8').on('data', (text: string) => {
        if (log.length < LOG_CHARACTERS) log += text;
      });
    }
    child.on('error', (error: NodeJS.ErrnoException) => {
      finish();
      const message = `${name} needs Gmsh, but "${executable}" could not be run (${error.code}). ${INSTALL}`;
      reject(new MeshError('GMSH_NOT_FOUND', message));
    });
    child.on('close', (status, killedBy) => {
      finish();
      if (signal?.aborted) return reject(signal.reason);
      const errors = [...log.matchAll(/(?:Error|Fatal) +: ([^\p{Cc}]*)/gu)].map(
        (match) => match[1],
      );
      if (status !== 0 && errors.length === 0)
        errors.push(`it ended with ${killedBy ?? `status ${status}`}`);
      resolve(errors);
    });
  });
}
