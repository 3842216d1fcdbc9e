import { expect, test } from 'vitest';
import { ProgressTracker } from '../src/terminal/progress.js';
import { Terminal } from '../src/terminal/terminal.js';

function record(isTTY) {
  const output = { text: '', isTTY, columns: 40, write: (text) => (output.text += text) };
  return [new Terminal(output, output), output];
}

test('progress gives the time left in the stage and in the job', () => {
  const progress = new ProgressTracker();
  progress.begin('2/5 500 Hz', 100, 610);
  progress.advance('solve', 0.25, 110);
  expect(progress.describe(110, { bar: false })).toBe(
    '2/5 500 Hz: solving 25%, 30 s left, about 10 min for the job',
  );
});

test('a log gets plain lines, and names cannot act as terminal commands', () => {
  const [terminal, output] = record(false);
  terminal.begin('500 Hz');
  terminal.warn('no group "\x1b[2J\x07"');
  expect(output.text).toBe('500 Hz: starting 0%\nwarning: no group "\ufffd[2J\ufffd"\n');
});

test.skipIf(process.env.TERM === 'dumb')(
  'a bar fits its line, and is cleared for a message',
  () => {
    const [terminal, output] = record(true);
    terminal.begin('500 Hz');
    terminal.warn('look');
    const [, bar, message] = output.text.split('\r\x1b[2K');
    expect([bar.length, bar.includes('░'), message]).toEqual([39, true, 'warning: look\n']);
  },
);
