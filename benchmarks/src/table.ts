// Markdown tables, and rows that are measured in a process of their own.
import { spawnSync } from 'node:child_process';

export const printRow = (cells: readonly unknown[]): void =>
  console.log(`| ${cells.join(' | ')} |`);

export function printHead(columns: readonly string[]): void {
  printRow(columns);
  printRow(columns.map(() => '---'));
}

/**
 * Runs this program again with other arguments, for a cold start and a peak memory of its own.
 * Gives what it prints. A failure gives nothing and sets the exit status, so that other rows go on.
 */
export function outputOfRerun(args: readonly string[]): string | undefined {
  const { status, stdout } = spawnSync(process.execPath, [...process.argv.slice(1, 3), ...args], {
    stdio: ['ignore', 'pipe', 'inherit'],
    encoding: 'utf8',
  });
  if (status === 0) return stdout.trimEnd();
  process.exitCode = 1;
  return undefined;
}
