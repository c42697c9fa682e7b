// Integers of a few bits each, packed from the low bit of each byte up. All of this reads up to 32 bytes too far.
import { VECTOR_BYTES } from '../../core/bytes';
import { POSITION_BYTES, positionAt, setPosition } from '../../core/positions';

/** So many values take a whole number of bytes. */
export const GROUP_VALUES: u32 = 8;
/** A wider value that starts at the last bit of a byte does not lie within a 32-bit lane. */
const MAX_LANE_BITS: u32 = 25;
export const LANES = 4;

/** The value of up to 64 bits that starts so many bits after `start`. */
// @inline
export function bitsAt(start: usize, bit: u64, width: u32): u64 {
  const at = start + <usize>(bit >> 3);
  const shift = bit & 7;
  const bits = (load<u64>(at) >> shift) | (((<u64>load<u8>(at, 8)) << 1) << (63 - shift));
  return width == 0 ? 0 : bits & (u64.MAX_VALUE >> (<u64>(64 - width)));
}

/** Writes `count` values, from number `first` on, as 32-bit integers, and up to seven more. */
export function unpack(start: usize, width: u32, first: u32, count: u32, out: usize): void {
  const singles = width > MAX_LANE_BITS ? count : min(count, -first % GROUP_VALUES);
  for (let done: u32 = 0; done < singles; done++) {
    setPosition(out, done, <usize>bitsAt(start, <u64>(first + done) * <u64>width, width));
  }
  if (singles == count) return;
  const from = start + <usize>(((first + singles) / GROUP_VALUES) * width);
  unpackGroups(from, width, out + <usize>singles * POSITION_BYTES, out + <usize>count * POSITION_BYTES);
}

/**
 * Moves the four bytes that hold each value into its lane. Lanes cannot be shifted by different amounts, so a
 * multiplication brings each value to the top of its lane, and one shift brings them all down.
 */
function unpackGroups(from: usize, width: u32, outStart: usize, outEnd: usize): void {
  const lowBits = i32x4.mul(i32x4(0, 1, 2, 3), i32x4.splat(width));
  const highBits = i32x4.add(lowBits, i32x4.splat((LANES * width) & 7));
  const highOffset = <usize>((LANES * width) >> 3);
  const lowBytes = bytesOfLanes(lowBits);
  const highBytes = bytesOfLanes(highBits);
  const lowFactors = factorsOfLanes(lowBits, width);
  const highFactors = factorsOfLanes(highBits, width);
  const down = 32 - width;
  for (let at = from, out = outStart; out < outEnd; at += width, out += 2 * VECTOR_BYTES) {
    const low = i8x16.swizzle(v128.load(at), lowBytes);
    const high = i8x16.swizzle(v128.load(at + highOffset), highBytes);
    v128.store(out, i32x4.shr_u(i32x4.mul(low, lowFactors), down));
    v128.store(out, i32x4.shr_u(i32x4.mul(high, highFactors), down), VECTOR_BYTES);
  }
}

// @inline
function bytesOfLanes(bits: v128): v128 {
  return i32x4.add(i32x4.mul(i32x4.shr_u(bits, 3), i32x4.splat(0x01010101)), i32x4.splat(0x03020100));
}

// @inline
function factorsOfLanes(bits: v128, width: u32): v128 {
  const powers = i8x16(-128, 64, 32, 16, 8, 4, 2, 1, 0, 0, 0, 0, 0, 0, 0, 0);
  const factors = v128.and(i8x16.swizzle(powers, v128.and(bits, i32x4.splat(7))), i32x4.splat(0xff));
  return i32x4.shl(factors, MAX_LANE_BITS - width);
}

/** Writes up to three more. */
export function fillIntegers(out: usize, count: u32, value: u32): void {
  const lanes = i32x4.splat(value);
  for (let at = out; at < out + <usize>count * POSITION_BYTES; at += VECTOR_BYTES) v128.store(at, lanes);
}

export function largestInteger(values: usize, count: i32): u32 {
  let lanes = i32x4.splat(0);
  let row = 0;
  for (; row + 2 * LANES <= count; row += 2 * LANES) {
    const at = values + <usize>row * POSITION_BYTES;
    lanes = i32x4.max_u(lanes, i32x4.max_u(v128.load(at), v128.load(at, VECTOR_BYTES)));
  }
  lanes = i32x4.max_u(lanes, i32x4.shuffle(lanes, lanes, 2, 3, 0, 1));
  let largest = max(<u32>i32x4.extract_lane(lanes, 0), <u32>i32x4.extract_lane(lanes, 1));
  for (; row < count; row++) largest = max(largest, <u32>positionAt(values, row));
  return largest;
}
