// Stored integers, decimals and floats, as the words of a vector.
import { LIMB_DIGITS, Type } from '../../core/abi';
import { byteAt } from '../../core/ascii';
import { addLimb, DECIMAL_BASE, newBig, normalize } from '../../core/big-decimal';
import { VECTOR_BYTES } from '../../core/bytes';
import { Decimal, limbOf, MAX_SCALE, powerOfTen, setFromBig, setMagnitude } from '../../core/decimal';
import { packCoefficient, packDecimal } from '../../core/decimal-words';
import { scratch } from '../../core/memory';
import { POSITION_BYTES } from '../../core/positions';
import { endOf, isNullText, lengthOf, Span, spanAt, startOf } from '../../core/span';
import { newVector, NULL_WORD, setWord, Vector, vectorOf, WORD_BYTES, wordAt } from '../../core/vector';
import { Damage, PhysicalType } from './abi';
import { damaged } from './damage';

/** Twice the bytes of the widest decimal that writers have. */
const MAX_DECIMAL_BYTES: usize = 64;
/** A word within this of zero is surely unboxed. */
const SMALL_WORD_BITS = 61;
const HALF_MANTISSA_BITS: u32 = 10;
const HALF_EXPONENT_MASK: u32 = 31;
const HALF_SIGN: u32 = 0x8000;
/** The value of the lowest mantissa bit of a subnormal 16-bit float is one over this. */
const HALF_SUBNORMAL_STEPS: f64 = 16777216;
const WIDE = memory.data(offsetof<Decimal>(), 8);

export function widenIntegers(items: usize, count: i32, signed: bool, type: Type, scale: i32): Vector {
  const vector = newVector(type, count, scale);
  const end = items + <usize>count * POSITION_BYTES;
  for (let at = items, out = vector.values; at < end; at += 2 * POSITION_BYTES, out += VECTOR_BYTES) {
    v128.store(out, signed ? v128.load32x2_s(at) : v128.load32x2_u(at));
  }
  return vector;
}

/** Nearly always the stored words serve as they are. */
export function convertWords(items: usize, count: i32, signed: bool, scale: i32): Vector {
  if (areSmall(items, count, signed)) return vectorOf(Type.Decimal, items, scale);
  const vector = newVector(Type.Decimal, count, scale);
  for (let row = 0; row < count; row++) {
    const word = wordAt(items, row);
    if (signed || word >= 0) setWord(vector.values, row, packCoefficient(word, scale));
    else setWord(vector.values, row, packDecimal(setMagnitude(changetype<Decimal>(WIDE), word, false, scale), scale));
  }
  return vector;
}

function areSmall(items: usize, count: i32, signed: bool): bool {
  if (count == 0) return true;
  const bias = signed ? (<i64>1) << SMALL_WORD_BITS : 0;
  const biases = i64x2.splat(bias);
  const last = items + <usize>(count - 1) * WORD_BYTES;
  let bits = i64x2.splat(load<i64>(last) + bias);
  for (let at = items; at < last; at += VECTOR_BYTES) bits = v128.or(bits, i64x2.add(v128.load(at), biases));
  return !v128.any_true(i64x2.shr_u(bits, SMALL_WORD_BITS + 1));
}

/** Two's complement integers of any length, with the most significant byte first. */
export function convertBigEndian(spans: usize, count: i32, scale: i32): Vector {
  const vector = newVector(Type.Decimal, count, scale <= MAX_SCALE ? scale : 0);
  for (let row = 0; row < count; row++) {
    const bytes = spanAt(spans, row);
    setWord(vector.values, row, isNullText(bytes) ? NULL_WORD : bigEndianWord(bytes, scale, vector.scale));
  }
  return vector;
}

// @inline
function signedAt(at: usize, bytes: usize): i64 {
  return bswap<i64>(load<i64>(at)) >> (64 - 8 * <i64>bytes);
}

// @inline
function bigEndianWord(bytes: Span, scale: i32, vectorScale: i32): i64 {
  const length = lengthOf(bytes);
  if (length == 0 || length > MAX_DECIMAL_BYTES) damaged(Damage.Values);
  if (length > 2 * WORD_BYTES || scale != vectorScale) return packDecimal(withLimbs(bytes, scale), vectorScale);
  if (length <= WORD_BYTES) return packCoefficient(signedAt(startOf(bytes), length), scale);
  const low = signedAt(endOf(bytes) - WORD_BYTES, WORD_BYTES);
  const high = signedAt(startOf(bytes), length - WORD_BYTES);
  if (high == low >> 63) return packCoefficient(low, scale);
  if (high == i64.MIN_VALUE) return packDecimal(withLimbs(bytes, scale), scale);
  const wide = setMagnitude(changetype<Decimal>(WIDE), high < 0 ? -low : low, high < 0, scale);
  wide.high = high < 0 ? ~high + <i64>(low == 0) : high;
  return packDecimal(wide, scale);
}

/** Divides the bytes by the limbs' base until nothing is left. A negative number is minus one less its complement. */
function withLimbs(bytes: Span, scale: i32): Decimal {
  const length = lengthOf(bytes);
  const negative = load<i8>(startOf(bytes)) < 0;
  const rest = scratch(length);
  for (let at: usize = 0; at < length; at++) store<u8>(rest + at, byteAt(startOf(bytes) + at) ^ (negative ? 0xff : 0));
  const big = newBig(null, false);
  const lowest = limbOf(-scale);
  const factor = <i64>powerOfTen(-scale - lowest * LIMB_DIGITS) * (negative ? -1 : 1);
  for (let power = lowest, carry = <i64>negative, more = true; more; power++, carry = 0) {
    let remainder: i64 = 0;
    more = false;
    for (let at = rest; at < rest + length; at++) {
      const dividend = (remainder << 8) | (<i64>byteAt(at));
      store<u8>(at, <u8>(dividend / DECIMAL_BASE));
      remainder = dividend % DECIMAL_BASE;
      more = more || dividend >= DECIMAL_BASE;
    }
    const digits = (remainder + carry) * factor;
    addLimb(big, power, digits % DECIMAL_BASE);
    addLimb(big, power + 1, digits / DECIMAL_BASE);
  }
  return setFromBig(changetype<Decimal>(WIDE), normalize(big));
}

/** Every NaN becomes the same one, and a negative zero becomes zero. */
export function convertFloats(items: usize, count: i32, physical: PhysicalType): Vector {
  const vector = newVector(Type.Double, count);
  const end = vector.values + <usize>count * WORD_BYTES;
  const step = physical == PhysicalType.FLOAT ? POSITION_BYTES * 2 : VECTOR_BYTES;
  const zeros = f64x2.splat(0);
  const nans = f64x2.splat(NaN);
  const from = physical == PhysicalType.FIXED_LEN_BYTE_ARRAY ? widenHalves(items, count) : items;
  for (let at = from, out = vector.values; out < end; at += step, out += VECTOR_BYTES) {
    const pair = physical == PhysicalType.FLOAT ? f64x2.promote_low_f32x4(v128.load(at)) : v128.load(at);
    v128.store(out, v128.bitselect(f64x2.add(pair, zeros), nans, f64x2.eq(pair, pair)));
  }
  return vector;
}

function widenHalves(spans: usize, count: i32): usize {
  const doubles = newVector(Type.Double, count).values;
  for (let row = 0; row < count; row++) {
    const half = <u32>load<u16>(startOf(spanAt(spans, row)));
    const exponent = (half >> HALF_MANTISSA_BITS) & HALF_EXPONENT_MASK;
    const mantissa = half & ((1 << HALF_MANTISSA_BITS) - 1);
    const steps = exponent == 0 ? <u64>mantissa : (<u64>(mantissa | (1 << HALF_MANTISSA_BITS))) << (exponent - 1);
    let size = <f64>steps / HALF_SUBNORMAL_STEPS;
    if (exponent == HALF_EXPONENT_MASK) size = mantissa == 0 ? Infinity : NaN;
    store<f64>(doubles + <usize>row * WORD_BYTES, half & HALF_SIGN ? -size : size);
  }
  return doubles;
}
