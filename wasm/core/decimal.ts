// One exact decimal with a scale of its own: 128 bits where they suffice, and limbs beyond that.
import { LIMB_DIGITS } from './abi';
import { Arena, copyTextTo } from './arena';
import {
  addBig,
  addLimb,
  BigDecimal,
  compareBig,
  countAdd,
  DECIMAL_BASE,
  limbAt,
  newBig,
  normalize,
  signOf,
  topPower,
} from './big-decimal';
import { compareBytes, VECTOR_BYTES } from './bytes';
import { lengthOf, Span, startOf } from './span';

/** Digits that always fit a signed 64-bit word. */
export const WORD_DIGITS = 18;
/** A number with more decimal places than this has limbs. */
export const MAX_SCALE = 45;

/** Ten to the power of 19 is the largest in 64 bits. */
const MAX_POWER = 19;
const POWERS_OF_TEN = memory.data<u64>([
  1, 10, 100, 1000, 10000, 100000, 1000000, 10000000, 100000000, 1000000000, 10000000000, 100000000000, 1000000000000,
  10000000000000, 100000000000000, 1000000000000000, 10000000000000000, 100000000000000000, 1000000000000000000,
  10000000000000000000,
]);
/** One for each scale. */
const INVERSE_POWERS_OF_TEN = memory.data<f64>([
  1, 1e-1, 1e-2, 1e-3, 1e-4, 1e-5, 1e-6, 1e-7, 1e-8, 1e-9, 1e-10, 1e-11, 1e-12, 1e-13, 1e-14, 1e-15, 1e-16, 1e-17,
  1e-18, 1e-19, 1e-20, 1e-21, 1e-22, 1e-23, 1e-24, 1e-25, 1e-26, 1e-27, 1e-28, 1e-29, 1e-30, 1e-31, 1e-32, 1e-33, 1e-34,
  1e-35, 1e-36, 1e-37, 1e-38, 1e-39, 1e-40, 1e-41, 1e-42, 1e-43, 1e-44, 1e-45,
]);
const HALF_WORD: u64 = 32;
const LOW_HALF: u64 = 0xffffffff;

/** In the order in which mixed values sort. */
export enum Kind {
  Number,
  Time,
  Text,
}

@unmanaged
export class Decimal {
  /** The coefficient's magnitude, below 2^127 so that adding two never wraps. A time is `low`, signed. */
  low: u64;
  high: u64;
  /** In a mixed value: the text to show, if it has one. Otherwise 0. */
  text: Span;
  scale: i32;
  /** If set, it is the number, normalised. */
  big: BigDecimal | null;
  kind: Kind;
  negative: bool;
  /** A time that was written as a date. */
  isDate: bool;
}

const SCALED = memory.data(offsetof<Decimal>(), 8);

// @inline
export function powerOfTen(power: i32): u64 {
  return load<u64>(<usize>power * sizeof<u64>(), POWERS_OF_TEN);
}

// @inline
export function setMagnitude(decimal: Decimal, low: u64, negative: bool, scale: i32): Decimal {
  decimal.low = low;
  decimal.high = decimal.text = 0;
  decimal.scale = scale;
  decimal.big = null;
  decimal.kind = Kind.Number;
  decimal.negative = negative;
  decimal.isDate = false;
  return decimal;
}

export function setDecimal(decimal: Decimal, coefficient: i64, scale: i32): Decimal {
  return setMagnitude(decimal, <u64>abs(coefficient), coefficient < 0, scale);
}

/** Limbs and text are shared. */
// @inline
export function copyDecimal(to: Decimal, from: Decimal): Decimal {
  const target = changetype<usize>(to);
  const source = changetype<usize>(from);
  const last = offsetof<Decimal>() - VECTOR_BYTES;
  v128.store(target, v128.load(source));
  v128.store(target, v128.load(source, VECTOR_BYTES), VECTOR_BYTES);
  v128.store(target + last, v128.load(source + last));
  return to;
}

/** A copy that shares nothing with the batch. */
export function copyDecimalTo(arena: Arena, to: Decimal, from: Decimal): Decimal {
  copyDecimal(to, from);
  if (from.text != 0) to.text = copyTextTo(arena, from.text);
  if (from.big !== null) {
    const big = newBig(arena, false);
    addBig(big, from.big!);
    to.big = normalize(big);
  }
  return to;
}

/** -1, 0 or 1. */
export function signOfDecimal(decimal: Decimal): i32 {
  const big = decimal.big;
  if (big !== null) return <i32>signOf(big);
  return (decimal.low | decimal.high) == 0 ? 0 : decimal.negative ? -1 : 1;
}

export function negateDecimal(decimal: Decimal): void {
  const big = decimal.big;
  decimal.negative = !decimal.negative;
  if (big === null) return;
  const negated = newBig(null, false);
  for (let power = topPower(big); power >= big.low; power--) addLimb(negated, power, -limbAt(big, power));
  decimal.big = negated;
}

/** The upper 64 bits of a product. */
// @inline
export function multiplyHigh(a: u64, b: u64): u64 {
  const lower = (a >> HALF_WORD) * (b & LOW_HALF) + (((a & LOW_HALF) * (b & LOW_HALF)) >> HALF_WORD);
  const upper = (a & LOW_HALF) * (b >> HALF_WORD) + (lower & LOW_HALF);
  return (a >> HALF_WORD) * (b >> HALF_WORD) + (lower >> HALF_WORD) + (upper >> HALF_WORD);
}

/** Returns false, and changes nothing, if the magnitude would not fit. */
// @inline
function multiplyMagnitude(decimal: Decimal, factor: u64): bool {
  const carry = multiplyHigh(decimal.low, factor);
  let high = carry;
  if (decimal.high != 0) {
    high += decimal.high * factor;
    if (multiplyHigh(decimal.high, factor) != 0 || high < carry) return false;
  }
  if (<i64>high < 0) return false;
  decimal.low *= factor;
  decimal.high = high;
  return true;
}

/** Divides the magnitude by a divisor below 2^32, and returns the remainder. */
// @inline
export function divideMagnitude(decimal: Decimal, divisor: u64): u64 {
  const upper = ((decimal.high % divisor) << HALF_WORD) | (decimal.low >> HALF_WORD);
  const lower = ((upper % divisor) << HALF_WORD) | (decimal.low & LOW_HALF);
  decimal.high /= divisor;
  decimal.low = ((upper / divisor) << HALF_WORD) | (lower / divisor);
  return lower % divisor;
}

/** Raises the scale and keeps the value. Returns false if 128 bits do not reach that far. */
export function raiseScale(decimal: Decimal, scale: i32): bool {
  while (decimal.scale < scale) {
    const step = min(scale - decimal.scale, MAX_POWER);
    if (!multiplyMagnitude(decimal, powerOfTen(step))) return false;
    decimal.scale += step;
  }
  return true;
}

// @inline
function compareMagnitudes(a: Decimal, b: Decimal): i32 {
  return a.high != b.high ? (a.high < b.high ? -1 : 1) : <i32>(a.low > b.low) - <i32>(a.low < b.low);
}

/**
 * The usual case of `tryAdd` in a long sum, with no call: a 64-bit addend of the sum's own sign and no finer scale.
 * Returns false, and changes nothing, for any other.
 */
// @inline
export function addAlike(sum: Decimal, addend: Decimal): bool {
  const places = sum.scale - addend.scale;
  if (<u32>places > <u32>MAX_POWER || addend.high != 0 || addend.big !== null || sum.negative != addend.negative)
    return false;
  const factor = powerOfTen(places);
  const low = sum.low + addend.low * factor;
  const carried = multiplyHigh(addend.low, factor);
  const high = sum.high + carried + <u64>(low < sum.low);
  if (<i64>(high | carried) < 0) return false;
  sum.low = low;
  sum.high = high;
  return true;
}

/** Within a few units of the last place, or NaN for anything but a number of up to 63 bits. */
// @inline
export function roughValue(decimal: Decimal): f64 {
  if (decimal.high != 0 || <i64>decimal.low < 0 || decimal.big !== null || decimal.kind != Kind.Number) return NaN;
  const size = <f64>(<i64>decimal.low) * load<f64>(<usize>decimal.scale * sizeof<f64>(), INVERSE_POWERS_OF_TEN);
  return decimal.negative ? -size : size;
}

/** Adds within 128 bits. Returns false, with the target's value as it was, if they do not suffice. */
export function tryAdd(target: Decimal, addend: Decimal): bool {
  if (target.big !== null || addend.big !== null) return false;
  let other = addend;
  if (other.scale < target.scale) {
    other = copyDecimal(changetype<Decimal>(SCALED), addend);
    if (!raiseScale(other, target.scale)) return false;
  } else if (other.scale > target.scale && !raiseScale(target, other.scale)) {
    return false;
  }
  if (target.negative == other.negative) {
    const low = target.low + other.low;
    const high = target.high + other.high + <u64>(low < other.low);
    if (<i64>high < 0) return false;
    target.low = low;
    target.high = high;
    return true;
  }
  const otherIsLarger = compareMagnitudes(target, other) < 0;
  const larger = otherIsLarger ? other : target;
  const smaller = otherIsLarger ? target : other;
  target.high = larger.high - smaller.high - <u64>(larger.low < smaller.low);
  target.low = larger.low - smaller.low;
  target.negative = larger.negative;
  return true;
}

/** Multiplies within 128 bits. Returns false, and changes nothing, if they do not suffice. */
export function tryMultiply(target: Decimal, factor: Decimal): bool {
  const scale = target.scale + factor.scale;
  if (target.big !== null || factor.big !== null || scale > MAX_SCALE) return false;
  if (factor.high == 0) {
    if (!multiplyMagnitude(target, factor.low)) return false;
  } else {
    const product = copyDecimal(changetype<Decimal>(SCALED), factor);
    if (target.high != 0 || !multiplyMagnitude(product, target.low)) return false;
    target.low = product.low;
    target.high = product.high;
  }
  target.scale = scale;
  target.negative = target.negative != factor.negative;
  return true;
}

export function addDecimal(target: Decimal, addend: Decimal): void {
  if (tryAdd(target, addend)) return;
  const sum = newBig(null, false);
  addToBig(sum, target);
  addToBig(sum, addend);
  setFromBig(target, normalize(sum));
}

/** The power of the limb that holds a power of ten. */
// @inline
export function limbOf(power: i32): i32 {
  return (power < 0 ? power - (LIMB_DIGITS - 1) : power) / LIMB_DIGITS;
}

export function addToBig(big: BigDecimal, decimal: Decimal): void {
  if (decimal.big !== null) return addBig(big, decimal.big!);
  const rest = copyDecimal(changetype<Decimal>(SCALED), decimal);
  const lowest = limbOf(-rest.scale);
  const factor = <i64>powerOfTen(-rest.scale - lowest * LIMB_DIGITS) * (rest.negative ? -1 : 1);
  for (let power = lowest; (rest.low | rest.high) != 0; power++) {
    const digits = <i64>divideMagnitude(rest, <u64>DECIMAL_BASE) * factor;
    addLimb(big, power, digits % DECIMAL_BASE);
    addLimb(big, power + 1, digits / DECIMAL_BASE);
  }
  countAdd(big);
}

/** Normalised limbs, for this batch. */
export function toBig(decimal: Decimal): BigDecimal {
  if (decimal.big !== null) return decimal.big!;
  const big = newBig(null, false);
  addToBig(big, decimal);
  return normalize(big);
}

/** `big` is normalised. It is shared if 128 bits cannot hold it. */
export function setFromBig(decimal: Decimal, big: BigDecimal): Decimal {
  const lowest = big.count > 0 ? min(big.low, 0) : 0;
  setMagnitude(decimal, 0, signOf(big) < 0, -lowest * LIMB_DIGITS);
  let fits = decimal.scale <= MAX_SCALE;
  for (let power = topPower(big); fits && big.count > 0 && power >= lowest; power--) {
    fits = multiplyMagnitude(decimal, <u64>DECIMAL_BASE);
    const limb = <u64>abs(limbAt(big, power));
    decimal.low += limb;
    decimal.high += <u64>(decimal.low < limb);
    fits = fits && <i64>decimal.high >= 0;
  }
  if (!fits) decimal.big = big;
  return decimal;
}

/** Negative, zero or positive. Mixed values go by their kind first. */
export function compareDecimals(a: Decimal, b: Decimal): i32 {
  if (a.kind != b.kind) return a.kind - b.kind;
  if (a.kind == Kind.Time) return <i32>(<i64>a.low > <i64>b.low) - <i32>(<i64>a.low < <i64>b.low);
  if (a.kind == Kind.Text) return compareBytes(startOf(a.text), lengthOf(a.text), startOf(b.text), lengthOf(b.text));
  if (a.big !== null || b.big !== null) {
    const difference = compareBig(toBig(a), toBig(b));
    return <i32>(difference > 0) - <i32>(difference < 0);
  }
  const sign = signOfDecimal(a);
  if (sign != signOfDecimal(b) || sign == 0) return sign - signOfDecimal(b);
  if (a.scale == b.scale) return sign * compareMagnitudes(a, b);
  const finer = a.scale > b.scale ? a : b;
  const coarser = copyDecimal(changetype<Decimal>(SCALED), a.scale > b.scale ? b : a);
  const coarserOrder = raiseScale(coarser, finer.scale) ? compareMagnitudes(coarser, finer) : 1;
  return sign * (finer === b ? coarserOrder : -coarserOrder);
}
