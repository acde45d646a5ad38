// All addresses are in bytes. ../../formats/tables/parse-text.ts lays out the memory.
const LF = 10;
const CR = 13;
/** A column's role is its axis, or 3 for another number, which the next point then overwrites, or this. */
const WORD = 4;
/** The table has 10^0 to 10^22 as doubles, and then these powers of five as 128 bits each. */
const LEAST_POWER = -80;
const GREATEST_POWER = 40;
const FIVES = 192;

function highProduct(a: u64, b: u64): u64 {
  const cross = (a >> 32) * (b & 0xffffffff) + (((a & 0xffffffff) * (b & 0xffffffff)) >> 32);
  return (a >> 32) * (b >> 32) + (cross >> 32) + (((cross & 0xffffffff) + (a & 0xffffffff) * (b >> 32)) >> 32);
}

/** The double nearest to digits x 10^power, by the method of Eisel and Lemire. NaN if the power is not in the table. */
function nearest(digits: u64, power: i32, powers: i32): f64 {
  if (digits === 0) return 0;
  if (power < LEAST_POWER || power > GREATEST_POWER) return NaN;
  const zeros = clz(digits);
  const factor = digits << zeros;
  const entry = powers + FIVES + ((power - LEAST_POWER) << 4);
  let high = highProduct(factor, load<u64>(entry));
  let low = factor * load<u64>(entry);
  if ((high & 0x1ff) === 0x1ff) {
    const more = highProduct(factor, load<u64>(entry, 8));
    low += more;
    if (low < more) high++;
  }
  const top = high >> 63;
  let mantissa = high >> (top + 9);
  // Only with these powers can a number lie halfway between two doubles. It then goes to the even one.
  if (low <= 1 && power >= -4 && power <= 23 && (mantissa & 3) === 1 && mantissa << (top + 9) === high) mantissa--;
  // 217706 / 2^16 is log2(10). The mantissa's leading bit, and any carry, add to the exponent.
  const exponent = <u64>(((217706 * power) >> 16) + 1085) + top - zeros;
  return reinterpret<f64>((exponent << 52) + ((mantissa + 1) >> 1));
}

/** The same for more digits than 64 bits hold, which lie between the first 19 and those plus one. NaN if the two differ. */
function nearestToLong(at: i32, end: i32, power: i32, powers: i32): f64 {
  let digits: u64 = 0;
  for (; at < end; at++) {
    const digit = <u32>load<u8>(at) - 48;
    if (digit > 9) continue;
    if (digits < 1000000000000000000) digits = 10 * digits + digit;
    else power++;
  }
  const value = nearest(digits, power, powers);
  return digits < 1000000000000000000 || value === nearest(digits + 1, power, powers) ? value : NaN;
}

/** Stores the plain decimal number at `at`, and returns its end. Returns 0 if there is none, or it is 1e29 or more. */
function parseNumber(at: i32, mark: u32, powers: i32, target: i32): i32 {
  const sign = <u32>load<u8>(at);
  const first = (at += (<i32>(sign === 45)) | (<i32>(sign === 43)));
  let digits: u64 = 0;
  let digit: u32;
  for (; (digit = <u32>load<u8>(at) - 48) <= 9; at++) digits = 10 * digits + digit;
  let length = at - first;
  let power = 0;
  if (digit + 48 === mark) {
    const point = ++at;
    for (; (digit = <u32>load<u8>(at) - 48) <= 9; at++) digits = 10 * digits + digit;
    power = point - at;
    length -= power;
  }
  if (length === 0) return 0;
  const end = at;
  if (((digit + 48) | 32) === 101) {
    const exponentSign = <u32>load<u8>(++at);
    const from = (at += (<i32>(exponentSign === 45)) | (<i32>(exponentSign === 43)));
    let exponent = 0;
    for (; (digit = <u32>load<u8>(at) - 48) <= 9; at++) exponent = 10 * exponent + digit;
    if (at === from || at > from + 4) return 0;
    power += exponentSign === 45 ? -exponent : exponent;
  }
  let value: f64;
  // Up to 15 digits and a power of ten up to 22 are exact as doubles, so one division rounds correctly.
  if (length <= 15 && <u32>-power <= 22) value = <f64>(<i64>digits) / load<f64>(powers - (power << 3));
  else {
    value = length <= 19 ? nearest(digits, power, powers) : nearestToLong(first, end, power, powers);
    if (!(value < 1e29)) return 0;
  }
  store<u64>(target, reinterpret<u64>(value) | ((<u64>(sign === 45)) << 63));
  return at;
}

/** The end of a field that is no coordinate. 0 if it could change the row's meaning, as a quote, a comment or a "Total" can. */
function skipWord(at: i32, delimiter: u32, isFirst: bool): i32 {
  let hasDigit = false;
  for (let byte: u32; (byte = load<u8>(at)) !== delimiter && byte >= 32; at++) {
    if (byte > 126 || byte === 34 || byte === 35 || byte === 37 || byte === 47) return 0;
    if (byte - 48 <= 9) hasDigit = true;
  }
  return hasDigit || !isFirst ? at : 0;
}

function skipBlanks(at: i32, delimiter: u32): i32 {
  for (let byte: u32; (byte = load<u8>(at)) === 32 || (byte === 9 && delimiter !== 9);) at++;
  return at;
}

/**
 * Gives three doubles for each line of a text that ends in a line end, and returns where they end. For a plain row they are its
 * point. For any other line they are NaN and the addresses of its start and its end.
 * @param format 32-bit numbers: the delimiter, the decimal mark, the width, a count of the other lines, and each column's role.
 */
export function parseRows(text: i32, end: i32, points: i32, format: i32, powers: i32): i32 {
  const delimiter = load<u32>(format);
  const mark = load<u32>(format, 4);
  const last = load<i32>(format, 8) - 1;
  for (let at = text; at < end; points += 24) {
    const start = at;
    let column = 0;
    for (at = inline.always(skipBlanks(at, delimiter)); column <= last; column++) {
      const role = load<i32>(format + (column << 2), 16);
      const field = at;
      const after =
        role === WORD
          ? skipWord(at, delimiter, column === 0)
          : inline.always(parseNumber(at, mark, powers, points + (role << 3)));
      if (after === 0 || (after === field && delimiter === 32)) break;
      at = inline.always(skipBlanks(after, delimiter));
      if (delimiter !== 32 && <u32>load<u8>(at) === delimiter) at = inline.always(skipBlanks(at + 1, delimiter));
      else if (column < last && (delimiter !== 32 || at === after)) break;
    }
    let byte = load<u8>(at);
    if (column <= last || (byte !== LF && byte !== CR)) {
      while (byte !== LF && byte !== CR) byte = load<u8>(++at);
      store<f64>(points, NaN);
      store<f64>(points, start, 8);
      store<f64>(points, at, 16);
      store<i32>(format, load<i32>(format, 12) + 1, 12);
    }
    at += byte === CR && load<u8>(at, 1) === LF ? 2 : 1;
  }
  return points;
}
