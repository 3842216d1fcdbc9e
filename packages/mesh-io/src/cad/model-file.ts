import { limits } from '../limits.js';
import { asBuffer, narrowBytes } from '../text/decode.js';
import { Scanner } from '../text/scanner.js';

const [QUOTE, OPEN, CLOSE, STAR, SLASH] = [39, 40, 41, 42, 47];

/**
 * The file as OpenCASCADE can read it. That library makes what it can of a damaged file, which
 * may be some of the bodies, so files that were cut short are refused here.
 */
export function cleanModel(bytes: Uint8Array, format: 'step' | 'iges', name: string): Uint8Array {
  const text = asBuffer(narrowBytes(bytes));
  const scanner = new Scanner(text, name);
  const [start, end] = [
    text.toString('latin1', 0, 4096),
    text.toString('latin1', Math.max(0, text.length - 4096)),
  ];
  if (format === 'step') {
    if (!/ISO-10303-21\s*;/i.test(start))
      scanner.fail('a STEP file starts with "ISO-10303-21;". Export again.');
    if (!/END-ISO-10303-21/i.test(end)) scanner.truncated('"END-ISO-10303-21;"');
    checkNesting(scanner);
  } else {
    // Column 73 of each line names its section.
    if (!/^.{72}[SG] *\d/m.test(start))
      scanner.fail('an IGES file has "S" in column 73. Export again, in ASCII.');
    if (!/^S.{71}T *\d/m.test(end)) scanner.truncated('its terminate section');
  }
  return text;
}

function checkNesting(scanner: Scanner): void {
  const { bytes } = scanner;
  let depth = 0;
  for (let at = 0; at < bytes.length; at++) {
    if (bytes[at] === QUOTE) at = bytes.indexOf(QUOTE, at + 1);
    else if (bytes[at] === SLASH && bytes[at + 1] === STAR) at = bytes.indexOf('*/', at + 2);
    else if (bytes[at] === CLOSE) depth--;
    else if (bytes[at] === OPEN && ++depth > limits.stepNesting) {
      scanner.fail(
        `brackets are nested more than ${limits.stepNesting} deep. Export again.`,
        'TOO_LARGE',
        at,
      );
    }
    if (at < 0) break;
  }
}
