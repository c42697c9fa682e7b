// Exact numbers of any size, as signed limbs at fixed powers of the base: 10^9 for text, 2^32 for doubles.
// Limbs have room to spare, so adding never carries (Neal's superaccumulator); `normalize` does, when needed.
import { BINARY_LIMB_BITS, NonFinite } from './abi';
import { allocateIn, Arena, createIn } from './arena';
import { createInScratch, scratch } from './memory';

export const DECIMAL_BASE: i64 = 1000000000;
export const BINARY_BASE: i64 = 0x100000000;
/** A top limb below this leaves a whole number within 63 bits. */
const INTEGER_TOP_LIMIT: i64 = 0x40000000;
export const INTEGER_LIMIT: i64 = INTEGER_TOP_LIMIT * BINARY_BASE;
export const NOT_AN_INTEGER = i64.MIN_VALUE;
/** Each add moves a limb by less than 2^32, so this many cannot overflow it. */
const MAX_PENDING_ADDS = 0x20000000;

const MANTISSA_BITS: u64 = 52;
const EXPONENT_MASK = 0x7ff;
/** Takes a double's stored exponent to the power of two of its lowest mantissa bit. */
const EXPONENT_BIAS = 1075;

@unmanaged
export class BigDecimal {
  limbs: usize;
  arena: Arena | null;
  /** The power of the base that the first limb has. */
  low: i32;
  count: i32;
  capacity: i32;
  pendingAdds: i32;
  binary: bool;
  nonFinite: u8;
}

/** With no arena, it lasts for this batch. */
export function newBig(arena: Arena | null, binary: bool): BigDecimal {
  const big = arena !== null ? createIn<BigDecimal>(arena) : createInScratch<BigDecimal>();
  big.arena = arena;
  big.binary = binary;
  return big;
}

// @inline
function limbAddress(big: BigDecimal, power: i32): usize {
  return big.limbs + <usize>(power - big.low) * sizeof<i64>();
}

// @inline
export function limbAt(big: BigDecimal, power: i32): i64 {
  return <u32>(power - big.low) < <u32>big.count ? load<i64>(limbAddress(big, power)) : 0;
}

// @inline
export function topPower(big: BigDecimal): i32 {
  return big.low + big.count - 1;
}

export function clearBig(big: BigDecimal): BigDecimal {
  big.count = big.pendingAdds = big.nonFinite = 0;
  return big;
}

// @inline
export function addLimb(big: BigDecimal, power: i32, amount: i64): void {
  if (<u32>(power - big.low) >= <u32>big.count) extend(big, power);
  const at = limbAddress(big, power);
  store<i64>(at, load<i64>(at) + amount);
}

function extend(big: BigDecimal, power: i32): void {
  if (big.count == 0) big.low = power;
  const shift = max(big.low - power, 0);
  const count = max(big.count + shift, power - big.low + 1);
  const old = big.limbs;
  if (count > big.capacity) {
    big.capacity = 2 * count + 2;
    const arena = big.arena;
    const bytes = <usize>big.capacity * sizeof<i64>();
    big.limbs = arena !== null ? allocateIn(arena, bytes) : scratch(bytes);
  }
  for (let index = count - 1; index >= 0; index--) {
    const from = <u32>(index - shift);
    const limb = from < <u32>big.count ? load<i64>(old + <usize>from * sizeof<i64>()) : 0;
    store<i64>(big.limbs + <usize>index * sizeof<i64>(), limb);
  }
  big.low -= shift;
  big.count = count;
}

// @inline
export function countAdd(big: BigDecimal): void {
  if (++big.pendingAdds == MAX_PENDING_ADDS) normalize(big);
}

/** `other` is normalised. */
export function addBig(big: BigDecimal, other: BigDecimal): void {
  for (let power = topPower(other); power >= other.low; power--) addLimb(big, power, limbAt(other, power));
  big.nonFinite |= other.nonFinite;
  countAdd(big);
}

/** For the binary base. */
export function addInteger(big: BigDecimal, integer: i64): void {
  addLimb(big, 1, integer / BINARY_BASE);
  addLimb(big, 0, integer % BINARY_BASE);
  countAdd(big);
}

export function addDouble(big: BigDecimal, value: f64): void {
  if (!isFinite(value)) {
    big.nonFinite |= <u8>(isNaN(value) ? NonFinite.NotANumber : value > 0 ? NonFinite.Positive : NonFinite.Negative);
    return;
  }
  const bits = reinterpret<u64>(value);
  const stored = (<i32>(bits >> MANTISSA_BITS)) & EXPONENT_MASK;
  const hiddenBit = (<u64>1) << MANTISSA_BITS;
  const mantissa = (bits & (hiddenBit - 1)) | (stored != 0 ? hiddenBit : 0);
  const exponent = max(stored, 1) - EXPONENT_BIAS;
  const shift = exponent & (BINARY_LIMB_BITS - 1);
  const power = (exponent - shift) / BINARY_LIMB_BITS;
  const sign: i64 = value < 0 ? -1 : 1;
  const upper = mantissa >> (<u64>(BINARY_LIMB_BITS - shift));
  addLimb(big, power, sign * <i64>(<u32>(mantissa << (<u64>shift))));
  addLimb(big, power + 1, sign * <i64>(<u32>upper));
  addLimb(big, power + 2, sign * <i64>(upper >> (<u64>BINARY_LIMB_BITS)));
  countAdd(big);
}

/** Makes every limb smaller than the base and of one sign, with none zero at either end: one form for each value. */
export function normalize(big: BigDecimal): BigDecimal {
  const base = big.binary ? BINARY_BASE : DECIMAL_BASE;
  for (let power = big.low; power <= topPower(big); power++) carry(big, power, limbAt(big, power) / base, base);
  trim(big);
  const sign = signOf(big);
  for (let power = big.low; power < topPower(big); power++) {
    if (limbAt(big, power) * sign < 0) carry(big, power, -sign, base);
  }
  trim(big);
  big.pendingAdds = 0;
  return big;
}

function carry(big: BigDecimal, power: i32, amount: i64, base: i64): void {
  if (amount == 0) return;
  addLimb(big, power, -amount * base);
  addLimb(big, power + 1, amount);
}

function trim(big: BigDecimal): void {
  while (big.count > 0 && limbAt(big, topPower(big)) == 0) big.count--;
  let zeros = 0;
  while (zeros < big.count && limbAt(big, big.low + zeros) == 0) zeros++;
  if (zeros == 0) return;
  for (let power = big.low; power <= topPower(big); power++) {
    store<i64>(limbAddress(big, power), limbAt(big, power + zeros));
  }
  big.low += zeros;
  big.count -= zeros;
}

export function signOf(big: BigDecimal): i64 {
  return big.count == 0 ? 0 : limbAt(big, topPower(big)) < 0 ? -1 : 1;
}

/** The inverse of `addInteger` for a normalised number, or NOT_AN_INTEGER. */
export function toInteger(big: BigDecimal): i64 {
  if (big.nonFinite != 0) return NOT_AN_INTEGER;
  if (big.count == 0) return 0;
  const top = limbAt(big, 1);
  if (big.low < 0 || topPower(big) > 1 || abs(top) >= INTEGER_TOP_LIMIT) return NOT_AN_INTEGER;
  return top * BINARY_BASE + limbAt(big, 0);
}

/** Negative, zero or positive. Within each number the limbs have one sign. */
export function compareBig(a: BigDecimal, b: BigDecimal): i64 {
  for (let power = max(topPower(a), topPower(b)); power >= min(a.low, b.low); power--) {
    const difference = limbAt(a, power) - limbAt(b, power);
    if (difference != 0) return difference;
  }
  return 0;
}
