// Numbers as programs write them: a minus, up to 19 significant digits, a decimal separator and an exponent.
// All the digits are read at once, from the 32 bytes that end where they end, so their number costs no branch.
import { byteAt, CASE_BIT, isDigit, LOWER_E, MINUS, PLUS, ZERO } from '../core/ascii';
import { splat, VECTOR_BYTES } from '../core/bytes';
import { Decimal, MAX_SCALE, raiseScale, setMagnitude } from '../core/decimal';
import { readDigits } from '../core/digits';

const MAX_BYTES: usize = 32;
const MAX_EXPONENT_DIGITS: usize = 2;
const EIGHT_DIGITS: u64 = 100000000;
/** The third group of eight digits from the end must be below this, for 19 digits in all. */
const THIRD_GROUP_LIMIT: u64 = 1000;
/** 32 bytes of zeros, then 32 of ones: a load from `n` on masks the last `n` bytes of 32. */
const TAIL_MASKS = memory.data<i64>([0, 0, 0, 0, -1, -1, -1, -1], 16);

// @inline
function digitLanes(at: usize): u32 {
  return <u32>i8x16.bitmask(i8x16.le_u(i8x16.sub(v128.load(at), splat(ZERO)), splat(9)));
}

/** The values of 16 digits as four groups of four. Digits before the separator move up over it. */
// @inline
function groupsOfFour(at: usize, fractionMask: usize, digitMask: usize): v128 {
  const text = v128.bitselect(v128.load(at), v128.load(at - 1), v128.load(fractionMask));
  const digits = v128.and(i8x16.sub(text, splat(ZERO)), v128.load(digitMask));
  const pairs = i16x8.shr_u(i16x8.mul(digits, i16x8.splat(10 * 256 + 1)), 8);
  return i32x4.dot_i16x8_s(pairs, i16x8(100, 1, 100, 1, 100, 1, 100, 1));
}

/** Returns false for any other text, which is left to `parseSpelledNumber`. Reads up to 33 bytes around the text. */
export function parsePlainNumber(number: Decimal, start: usize, end: usize, separator: u32): bool {
  const first = start + <usize>(byteAt(start) == MINUS);
  if (end - first - 1 >= MAX_BYTES) return false;
  // Whatever is not a digit, and the end.
  const length = <u64>(end - first);
  const digits = digitLanes(first) | (digitLanes(first + VECTOR_BYTES) << 16);
  let stops = ~(<u64>digits) | (1 << length);
  const wholeEnd = first + <usize>ctz(stops);
  if (wholeEnd == first) return false;
  const hasSeparator = wholeEnd < end && byteAt(wholeEnd) == separator;
  if (hasSeparator) stops &= stops - 1;
  const digitsEnd = first + <usize>ctz(stops);
  const places = digitsEnd - wholeEnd - <usize>hasSeparator;

  const fractionMask = TAIL_MASKS + (hasSeparator ? places : MAX_BYTES);
  const digitMask = TAIL_MASKS + (wholeEnd - first) + places;
  const front = groupsOfFour(digitsEnd - MAX_BYTES, fractionMask, digitMask);
  const back = groupsOfFour(digitsEnd - VECTOR_BYTES, fractionMask + VECTOR_BYTES, digitMask + VECTOR_BYTES);
  const eights = i32x4.dot_i16x8_s(i16x8.narrow_i32x4_s(front, back), i16x8(10000, 1, 10000, 1, 10000, 1, 10000, 1));
  const third = <u64>i32x4.extract_lane(eights, 1);
  if (i32x4.extract_lane(eights, 0) != 0 || third >= THIRD_GROUP_LIMIT) return false;
  const coefficient =
    (third * EIGHT_DIGITS + <u64>i32x4.extract_lane(eights, 2)) * EIGHT_DIGITS + <u64>i32x4.extract_lane(eights, 3);
  setMagnitude(number, coefficient, first > start, <i32>places);
  return digitsEnd == end ? true : applyExponent(number, digitsEnd, end);
}

function applyExponent(number: Decimal, start: usize, end: usize): bool {
  if ((byteAt(start) | CASE_BIT) != LOWER_E || start + 1 == end) return false;
  const isNegative = byteAt(start + 1) == MINUS;
  const first = start + 1 + <usize>(isNegative || byteAt(start + 1) == PLUS);
  if (end - first - 1 >= MAX_EXPONENT_DIGITS || !isDigit(byteAt(first)) || !isDigit(byteAt(end - 1))) return false;
  number.scale += <i32>readDigits(first, end) * (isNegative ? 1 : -1);
  return number.scale <= MAX_SCALE && raiseScale(number, 0);
}
