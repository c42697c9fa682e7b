// The tables' hash. Its top bits choose the shard and its bottom bits the bucket, so that one shard still fills a table
// evenly. Stored deltas are sharded by it, so it is part of their format.
//
// Each 32-bit lane of a text's vectors is mixed on its own, under a seed of its own, and the lanes are then added.
// It reads up to 16 bytes past a text's start or last whole vector, and masks them away.
import { SPAN_BYTES } from '../core/abi';
import { MASKS, VECTOR_BYTES } from '../core/bytes';
import { POSITION_BYTES, setPosition } from '../core/positions';
import { endAt, startAt } from '../core/span';

const FIRST_FACTOR: u32 = 0x7feb352d;
const SECOND_FACTOR: u32 = 0x846ca68b;
const HALF_LANE = 16;

/** In memory, because V8 would build a literal vector anew in every round of a loop. */
@unmanaged
class Constants {
  seeds: v128;
  firstFactors: v128;
  secondFactors: v128;
}
const CONSTANTS = memory.data(offsetof<Constants>(), 16);

export function setSeed(seed: u32): void {
  const constants = changetype<Constants>(CONSTANTS);
  constants.firstFactors = i32x4.splat(FIRST_FACTOR);
  constants.secondFactors = i32x4.splat(SECOND_FACTOR);
  const lanes = i32x4.add(i32x4.splat(seed), i32x4(1, 2, 3, 4));
  constants.seeds = folded(mixed(lanes, constants.firstFactors, constants.secondFactors));
}

// @inline
function folded(lanes: v128): v128 {
  return v128.xor(lanes, i32x4.shr_u(lanes, HALF_LANE));
}

// @inline
function mixed(lanes: v128, first: v128, second: v128): v128 {
  return i32x4.mul(folded(i32x4.mul(lanes, first)), second);
}

// @inline
function lanesOf(start: usize, length: usize, seeds: v128, first: v128, second: v128): v128 {
  let state = seeds;
  let at = start;
  let left = length;
  // Tested apart from the loop, so that a short text does not pay for setting it up.
  if (left > VECTOR_BYTES) {
    do {
      state = folded(mixed(v128.xor(state, v128.load(at)), first, second));
      at += VECTOR_BYTES;
      left -= VECTOR_BYTES;
    } while (left > VECTOR_BYTES);
  }
  const tail = v128.and(v128.load(at), v128.load(VECTOR_BYTES - left, MASKS));
  return mixed(v128.xor(state, tail), first, second);
}

// @inline
function lanesAt(spans: usize, row: i32, seeds: v128, first: v128, second: v128): v128 {
  const start = <usize>load<u32>(spans + <usize>row * SPAN_BYTES);
  return lanesOf(start, <usize>load<u32>(spans + <usize>row * SPAN_BYTES, 4) - start, seeds, first, second);
}

/** The sums of the neighbouring lanes of one vector, then those of the other. */
// @inline
function pairSums(a: v128, b: v128): v128 {
  return i32x4.add(v128.shuffle<i32>(a, b, 0, 2, 4, 6), v128.shuffle<i32>(a, b, 1, 3, 5, 7));
}

// @inline
export function hashText(start: usize, length: usize): u32 {
  const constants = changetype<Constants>(CONSTANTS);
  const lanes = lanesOf(start, length, constants.seeds, constants.firstFactors, constants.secondFactors);
  const pairs = pairSums(lanes, lanes);
  return <u32>i32x4.extract_lane(folded(pairSums(pairs, pairs)), 0);
}

/** Hashes a column of texts, four at a time. */
export function hashTexts(spans: usize, rows: i32, hashes: usize): void {
  const seeds = changetype<Constants>(CONSTANTS).seeds;
  const first = changetype<Constants>(CONSTANTS).firstFactors;
  const second = changetype<Constants>(CONSTANTS).secondFactors;
  const whole = rows & ~3;
  for (
    let at = spans, out = hashes;
    out < hashes + <usize>whole * POSITION_BYTES;
    at += 4 * SPAN_BYTES, out += VECTOR_BYTES
  ) {
    const front = pairSums(lanesAt(at, 0, seeds, first, second), lanesAt(at, 1, seeds, first, second));
    const back = pairSums(lanesAt(at, 2, seeds, first, second), lanesAt(at, 3, seeds, first, second));
    v128.store(out, folded(pairSums(front, back)));
  }
  for (let row = whole; row < rows; row++) {
    setPosition(hashes, row, hashText(startAt(spans, row), endAt(spans, row) - startAt(spans, row)));
  }
}
