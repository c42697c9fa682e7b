// The double nearest to a quotient of decimals.
//
// Small operands are exact as doubles, so one division rounds correctly. Others are divided in double-double
// arithmetic, good to about 100 bits. Only a quotient that close to halfway between two doubles goes to the host.
import { Decimal, powerOfTen, setDecimal } from '../core/decimal';
import { exactQuotient } from '../core/host';
import { endOf, startOf } from '../core/span';
import { formatPair } from './format';

export const EXACT_INTEGERS: u64 = 0x20000000000000;
/** Ten to this power is still exact as a double. */
export const MAX_EXACT_POWER = 18;
/** 2^27 + 1, which splits a double into halves whose products are exact (Dekker). */
const SPLITTER: f64 = 134217729;
const TWO_TO_32: f64 = 4294967296;
/** 2^-90: far more than the relative error of the double-double steps. */
const ERROR_BOUND: f64 = 8.077935669463161e-28;

const ONE = memory.data(offsetof<Decimal>(), 8);

/** The low part of the double-double that a function returned. */
let low: f64 = 0;

export function decimalToDouble(decimal: Decimal): f64 {
  if (isExact(decimal) && decimal.scale <= MAX_EXACT_POWER) {
    const size = <f64>(<i64>decimal.low) / <f64>(<i64>powerOfTen(decimal.scale));
    return decimal.negative ? -size : size;
  }
  return quotient(decimal, setDecimal(changetype<Decimal>(ONE), 1, 0));
}

// @inline
function isExact(decimal: Decimal): bool {
  return decimal.big === null && decimal.high == 0 && decimal.low <= EXACT_INTEGERS;
}

/** The divisor is not zero. */
export function quotient(a: Decimal, b: Decimal): f64 {
  if (a.big === null && b.big === null) {
    const top = scaledMagnitude(a, b.scale - a.scale);
    const topLow = low;
    const bottom = scaledMagnitude(b, a.scale - b.scale);
    const bottomLow = low;
    const first = top / bottom;
    const sign: f64 = a.negative != b.negative ? -1 : 1;
    if (isExact(a) && isExact(b) && max(top, bottom) < <f64>EXACT_INTEGERS) return sign * first;
    const product = twoProduct(first, bottom);
    const correction = (top - product - low + topLow - first * bottomLow) / bottom;
    const margin = first * ERROR_BOUND;
    if (first + (correction + margin) == first + (correction - margin)) return sign * (first + correction);
  }
  const pair = formatPair(a, b);
  return exactQuotient(startOf(pair), endOf(pair));
}

/** The coefficient's magnitude times ten to a power, if that is positive. */
function scaledMagnitude(decimal: Decimal, power: i32): f64 {
  let high: f64 = 0;
  low = 0;
  if (decimal.high != 0) high = appendWord(high, decimal.high);
  high = appendWord(high, decimal.low);
  for (let left = power; left > 0; left -= MAX_EXACT_POWER) {
    const factor = <f64>(<i64>powerOfTen(min(left, MAX_EXACT_POWER)));
    const carried = low * factor;
    high = twoProduct(high, factor);
    high = twoSum(high, low + carried);
  }
  return high;
}

// @inline
function appendWord(high: f64, word: u64): f64 {
  return appendHalf(appendHalf(high, <u32>(word >> 32)), <u32>word);
}

// @inline
function appendHalf(high: f64, half: u32): f64 {
  const carried = low * TWO_TO_32;
  const sum = twoSum(high * TWO_TO_32, <f64>half);
  return twoSum(sum, low + carried);
}

// @inline
function twoSum(a: f64, b: f64): f64 {
  const sum = a + b;
  const fromB = sum - a;
  low = a - (sum - fromB) + (b - fromB);
  return sum;
}

// @inline
function upperHalf(value: f64): f64 {
  const spread = value * SPLITTER;
  return spread - (spread - value);
}

/** What rounding takes from a product, exactly. */
export function productError(a: f64, b: f64): f64 {
  twoProduct(a, b);
  return low;
}

// @inline
function twoProduct(a: f64, b: f64): f64 {
  const product = a * b;
  const aUpper = upperHalf(a);
  const bUpper = upperHalf(b);
  low = aUpper * bUpper - product + aUpper * (b - bUpper) + (a - aUpper) * bUpper + (a - aUpper) * (b - bUpper);
  return product;
}
