// The decimal digits of integers and decimals.
import { LIMB_DIGITS } from './abi';
import { byteAt, ZERO } from './ascii';
import { DECIMAL_BASE, limbAt, topPower } from './big-decimal';
import { copyDecimal, Decimal, divideMagnitude, powerOfTen } from './decimal';
import { scratch } from './memory';
import { span, Span } from './span';

const DIGIT_PAIRS_BYTES = 200;
/** Digits in 128 bits, rounded up to whole limbs. */
const MAX_DIGITS_128 = 45;
const DIGIT_PAIRS = memory.data(DIGIT_PAIRS_BYTES);
const REST = memory.data(offsetof<Decimal>(), 8);
/** 1233 / 4096 is just above the logarithm of two. */
const LOG_OF_TWO = 1233;
const LOG_SHIFT = 12;
export const EIGHT_DIGITS: u64 = 100000000;
/** Multiplying and shifting divides each 32-bit part by 100, and each 16-bit part by 10. */
const BY_HUNDRED: u64 = 10486;
const BY_HUNDRED_SHIFT: u64 = 20;
const HUNDREDS_MASK: u64 = 0x0000007f0000007f;
const BY_TEN: u64 = 103;
const BY_TEN_SHIFT: u64 = 10;
const TENS_MASK: u64 = 0x000f000f000f000f;
const ZERO_CHARACTERS: u64 = 0x3030303030303030;

/** The power of ten of the last digit that `significantDigits` returned. */
export let lastDigitPower = 0;

/** 0 for zero. */
// @inline
export function digitCount(value: u64): i32 {
  const estimate = ((64 - <i32>clz(value)) * LOG_OF_TWO) >> LOG_SHIFT;
  return estimate + <i32>(value >= powerOfTen(estimate));
}

/** Writes a number's last `width` digits, with leading zeros. Returns the end. */
export function writeDigits(out: usize, number: u64, width: i32): usize {
  if (load<u8>(DIGIT_PAIRS) == 0) fillDigitPairs();
  let rest = number;
  let at = out + width;
  for (; at - out >= 2; at -= 2, rest /= 100) store<u16>(at - 2, load<u16>(<usize>(rest % 100) * 2, DIGIT_PAIRS));
  if (at > out) store<u8>(out, ZERO + <u32>(rest % 10));
  return out + width;
}

/** The text of a number from 1 to below `EIGHT_DIGITS`, in scratch memory. It halves every part at once, three times. */
// @inline
export function shortIntegerText(number: u64): Span {
  const fours = (number / 10000) | ((number % 10000) << 32);
  const hundreds = ((fours * BY_HUNDRED) >> BY_HUNDRED_SHIFT) & HUNDREDS_MASK;
  const twos = hundreds | ((fours - hundreds * 100) << 16);
  const tens = ((twos * BY_TEN) >> BY_TEN_SHIFT) & TENS_MASK;
  const digits = tens | ((twos - tens * 10) << 8);
  const start = scratch(sizeof<u64>());
  store<u64>(start, digits | ZERO_CHARACTERS);
  return span(start + <usize>(ctz(digits) >> 3), start + sizeof<u64>());
}

function fillDigitPairs(): void {
  for (let pair: u32 = 0; pair < 100; pair++) {
    store<u8>(<usize>pair * 2, ZERO + pair / 10, DIGIT_PAIRS);
    store<u8>(<usize>pair * 2, ZERO + (pair % 10), DIGIT_PAIRS + 1);
  }
}

/** A number's digits with no zero at either end, in scratch memory. Zero has none. */
export function significantDigits(decimal: Decimal): Span {
  const big = decimal.big;
  const width = big !== null ? big.count * LIMB_DIGITS : decimal.high != 0 ? MAX_DIGITS_128 : digitCount(decimal.low);
  let start = scratch(width);
  let end = start + width;
  if (big !== null) {
    for (let index = 0; index < big.count; index++) {
      writeDigits(start + index * LIMB_DIGITS, abs(limbAt(big, topPower(big) - index)), LIMB_DIGITS);
    }
  } else if (decimal.high == 0) {
    writeDigits(start, decimal.low, width);
  } else {
    const rest = copyDecimal(changetype<Decimal>(REST), decimal);
    for (let at = end; at > start; at -= LIMB_DIGITS) {
      writeDigits(at - LIMB_DIGITS, divideMagnitude(rest, <u64>DECIMAL_BASE), LIMB_DIGITS);
    }
  }
  lastDigitPower = big !== null ? big.low * LIMB_DIGITS : -decimal.scale;
  while (start < end && byteAt(start) == ZERO) start++;
  for (; end > start && byteAt(end - 1) == ZERO; end--) lastDigitPower++;
  return span(start, end);
}

/** The value of up to 19 digits. */
export function readDigits(start: usize, end: usize): u64 {
  let value: u64 = 0;
  for (let at = start; at < end; at++) value = value * 10 + <u64>(byteAt(at) - ZERO);
  return value;
}
