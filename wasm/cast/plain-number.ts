// Numbers as programs write them: a minus, up to 19 significant digits, a decimal separator and an exponent.
import { byteAt, CASE_BIT, isDigit, LOWER_E, MINUS, PLUS } from '../core/ascii';
import { Decimal, MAX_SCALE, powerOfTen, raiseScale, setMagnitude } from '../core/decimal';
import { readDigits } from '../core/digits';

const WORD_BYTES: usize = 8;
const MAX_DIGITS = 19;
const MAX_EXPONENT_DIGITS: usize = 2;
const ZEROS: u64 = 0x3030303030303030;
/** Added to a byte below 0x80, it sets the top bit unless the byte is below ten. */
const ABOVE_NINE: u64 = 0x7676767676767676;
const TOP_BITS: u64 = 0x8080808080808080;
const EVEN_BYTES: u64 = 0x00ff00ff00ff00ff;
const EVEN_PAIRS: u64 = 0x0000ffff0000ffff;

/** Eight digits' values, the first in the lowest byte. */
// @inline
function valueOfEight(digits: u64): u64 {
  const pairs = ((digits * (10 * 0x100 + 1)) >> 8) & EVEN_BYTES;
  const fours = ((pairs * (100 * 0x10000 + 1)) >> 16) & EVEN_PAIRS;
  return (fours * (10000 * 0x100000000 + 1)) >> 32;
}

/** Returns false for any other text, which is left to `parseSpelledNumber`. Reads up to seven bytes past the end. */
export function parsePlainNumber(number: Decimal, start: usize, end: usize, separator: u32): bool {
  const first = start + <usize>(byteAt(start) == MINUS);
  let coefficient: u64 = 0;
  let separatorAt: usize = 0;
  let at = first;
  while (at < end) {
    const bytes = load<u64>(at) ^ ZEROS;
    const length = min(<usize>(ctz(((bytes + ABOVE_NINE) | bytes) & TOP_BITS) >> 3), end - at);
    if (length > 0) {
      if (coefficient >= powerOfTen(MAX_DIGITS - <i32>length)) return false;
      const unusedBits = <u64>(WORD_BYTES - length) * 8;
      coefficient = coefficient * powerOfTen(<i32>length) + valueOfEight(bytes << unusedBits);
      at += length;
    }
    if (length == WORD_BYTES) continue;
    if (at == end || at == first || separatorAt != 0 || byteAt(at) != separator) break;
    separatorAt = at++;
  }
  if (at <= first) return false;

  let scale = separatorAt != 0 ? <i32>(at - separatorAt) - 1 : 0;
  if (at < end) {
    if ((byteAt(at++) | CASE_BIT) != LOWER_E || at == end) return false;
    const isNegative = byteAt(at) == MINUS;
    at += <usize>(isNegative || byteAt(at) == PLUS);
    if (end - at - 1 >= MAX_EXPONENT_DIGITS || !isDigit(byteAt(at)) || !isDigit(byteAt(end - 1))) return false;
    scale += <i32>readDigits(at, end) * (isNegative ? 1 : -1);
  }
  if (scale > MAX_SCALE) return false;
  setMagnitude(number, coefficient, first > start, scale);
  return scale >= 0 ? true : raiseScale(number, 0);
}
