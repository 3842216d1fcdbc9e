import { printable } from './format.js';
import { ProgressTracker } from './progress.js';

/** Seconds between redraws of the bar, and between plain lines in a log. */
const BAR_INTERVAL = 0.1;
const LINE_INTERVAL = 5;
const CLEAR_LINE = '\r\x1b[2K';

export const now = () => performance.now() / 1000;

interface Output {
  write(text: string): unknown;
  isTTY?: boolean;
  columns?: number;
}

/** What the work at one frequency tells a terminal. */
export type Report =
  { kind: 'note' | 'detail'; text: string } | { kind: 'progress'; stage: string; fraction: number };

/** All that the command says: results on standard output; progress and faults on standard error. */
export class Terminal {
  /** Leaves out progress and notes; warnings and errors remain. */
  quiet = false;
  readonly #progress = new ProgressTracker();
  readonly #interactive: boolean;
  #barShown = false;
  #lastShown = -Infinity;

  constructor(
    private readonly stdout: Output,
    private readonly stderr: Output,
  ) {
    this.#interactive = Boolean(stderr.isTTY) && process.env.TERM !== 'dumb';
  }

  print(text: string): void {
    this.#line(this.stdout, text);
  }

  note(text: string): void {
    if (!this.quiet) this.#line(this.stderr, text);
  }

  warn(text: string): void {
    this.#line(this.stderr, `warning: ${text}`);
  }

  error(text: string): void {
    this.#line(this.stderr, `error: ${text.replaceAll('\n', '\n       ')}`);
  }

  /** Names the work whose progress follows. */
  begin(task: string, sweepSeconds?: number): void {
    this.#progress.begin(task, now(), sweepSeconds);
    this.#show();
  }

  /** Corrects the time that the whole job still needs. */
  expect(sweepSeconds?: number): void {
    this.#progress.expect(now(), sweepSeconds);
  }

  /** Names the part of that work that comes next. */
  detail(text: string): void {
    this.#progress.detail = text;
  }

  readonly onProgress = ({ stage, fraction }: { stage: string; fraction: number }): void => {
    this.#progress.advance(stage, fraction, now());
    this.#show();
  };

  /** Takes what a `RelayTerminal` passes on. */
  relayed(report: Report): void {
    if (report.kind === 'progress') this.onProgress(report);
    else this[report.kind](report.text);
  }

  #show(): void {
    const interval = this.#interactive ? BAR_INTERVAL : LINE_INTERVAL;
    if (this.quiet || now() - this.#lastShown < interval) return;
    this.#lastShown = now();
    const text = this.#progress.describe(now(), { bar: this.#interactive });
    if (this.#interactive) {
      // A line that wraps could not be cleared again.
      this.stderr.write(CLEAR_LINE + text.slice(0, (this.stderr.columns || 80) - 1));
      this.#barShown = true;
    } else {
      this.#line(this.stderr, text);
    }
  }

  #line(output: Output, text: string): void {
    if (this.#barShown) this.stderr.write(CLEAR_LINE);
    this.#barShown = false;
    output.write(`${printable(text)}\n`);
  }
}

/** The terminal of one among several lanes, which leaves it to another what to show. */
export class RelayTerminal extends Terminal {
  constructor(private readonly relay: (report: Report) => void) {
    const output = { write: (line: string) => relay({ kind: 'note', text: line.trimEnd() }) };
    super(output, output);
  }

  override detail(text: string): void {
    this.relay({ kind: 'detail', text });
  }

  override readonly onProgress: Terminal['onProgress'] = ({ stage, fraction }) =>
    this.relay({ kind: 'progress', stage, fraction });
}
