#!/usr/bin/env node
// Connects the command to its process: streams, warnings, signals and the exit status.
import { main } from './commands/program.js';
import { restrainCompiler } from './compiler.js';
import { codeOf, messageOf, Status } from './errors.js';
import { now, Terminal } from './terminal/terminal.js';

/** npm passes on the Ctrl-C that the terminal has already sent, so one press can arrive twice. */
const ECHO_SECONDS = 0.5;

restrainCompiler();
const terminal = new Terminal(process.stdout, process.stderr);

// A reader that has left, as `head` does, is no reason to lose a solve.
process.stderr.on('error', () => {});
process.stdout.on('error', (error) => {
  if (codeOf(error) !== 'EPIPE') throw error;
});

process.removeAllListeners('warning');
process.on('warning', ({ message }) => terminal.warn(message));
process.on('uncaughtException', (error) => {
  terminal.error(messageOf(error));
  process.exit(Status.failed);
});

const interruption = new AbortController();
let interruptedAt = Infinity;
for (const signal of ['SIGINT', 'SIGTERM']) {
  process.on(signal, () => {
    if (now() - interruptedAt > ECHO_SECONDS) process.exit(Status.failed);
    interruptedAt = Math.min(interruptedAt, now());
    interruption.abort(new Error('Interrupted.'));
  });
}

process.exitCode = await main(process.argv.slice(2), terminal, interruption.signal);
