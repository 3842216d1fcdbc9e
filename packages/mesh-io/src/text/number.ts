const powersOfTen = Array.from({ length: 23 }, (_, exponent) => Number(`1e${exponent}`));
const [PLUS, COMMA, MINUS, POINT, ZERO] = [43, 44, 45, 46, 48];

/**
 * The decimal number in bytes [start, end), correctly rounded, or NaN. It may have a decimal comma
 * or a Fortran exponent: 1.5D+03, or 1.5-103, where three digits push the letter out.
 */
export function parseNumber(bytes: Buffer, start: number, end: number): number {
  let at = start;
  const sign = bytes[at] === MINUS ? -1 : 1;
  if (bytes[at] === MINUS || bytes[at] === PLUS) at++;
  const first = at;
  let mantissa = 0;
  let point = -1;
  for (; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit >= 0 && digit <= 9) mantissa = 10 * mantissa + digit;
    else if (point < 0 && (bytes[at] === POINT || bytes[at] === COMMA)) point = at;
    else break;
  }
  const last = at;
  if (last - first === (point < 0 ? 0 : 1)) return Number.NaN;
  const exponent = at < end ? parseExponent(bytes, at, end, point >= 0) : 0;

  // One rounding of two exact numbers gives the nearest double; longer numbers take the slow way.
  const scale = exponent - (point < 0 ? 0 : last - point - 1);
  if (mantissa < 2 ** 53 && Math.abs(scale) <= 22) {
    return sign * (scale < 0 ? mantissa / powersOfTen[-scale] : mantissa * powersOfTen[scale]);
  }
  if (end - start > 400) return Number.NaN;
  return sign * Number(`${bytes.toString('latin1', first, last).replace(',', '.')}e${exponent}`);
}

function parseExponent(bytes: Buffer, start: number, end: number, hasPoint: boolean): number {
  let at = start;
  const letter = bytes[at] | 0x20;
  if (letter === 0x65 || letter === 0x64) at++;
  else if (!hasPoint || end - at !== 4 || (bytes[at] !== PLUS && bytes[at] !== MINUS)) {
    return Number.NaN;
  }
  const sign = bytes[at] === MINUS ? -1 : 1;
  if (bytes[at] === MINUS || bytes[at] === PLUS) at++;
  if (at >= end) return Number.NaN;
  let value = 0;
  for (; at < end; at++) {
    const digit = bytes[at] - ZERO;
    if (digit < 0 || digit > 9) return Number.NaN;
    value = 10 * value + digit;
  }
  return sign * value;
}
