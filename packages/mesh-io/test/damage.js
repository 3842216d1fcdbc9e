// Random damage to a file, for the tests and for the fuzzer.
import fc from 'fast-check';

const words = [
  '',
  '0',
  '-1',
  '1',
  '2',
  '3',
  '7',
  '0.5',
  '1e19',
  '1e-300',
  '1e999',
  '4294967297',
  '2147483647',
  'nan',
  '"',
  '$End',
  ',',
  '*',
  '<',
  '14000000',
  '\n',
];
export const edits = fc.array(
  fc.record(
    { kind: fc.nat(4), at: fc.nat(1e6), other: fc.nat(1e6), word: fc.constantFrom(...words) },
    { noNullPrototype: true },
  ),
  { minLength: 1, maxLength: 3 },
);

export function damaged(contents, list) {
  let text = contents.toString('latin1');
  for (const { kind, at, other, word } of list) {
    const place = at % (text.length + 1);
    const tokens = text.split(/(\s+)/);
    if (kind === 0)
      text = text.slice(0, place) + String.fromCharCode(other % 256) + text.slice(place + 1);
    else if (kind === 1) text = text.slice(0, place) + text.slice(place + (other % 40));
    else if (kind === 2)
      text =
        text.slice(0, place) +
        text.slice(other % (text.length + 1)).slice(0, 60) +
        text.slice(place);
    else text = tokens.with((2 * at) % (tokens.length + 1), word).join('');
  }
  return Buffer.from(text, 'latin1');
}
