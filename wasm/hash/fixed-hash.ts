// The hash for sketches, which must agree between jobs. It is part of the delta format.
// It reads up to 15 bytes past a text's end and masks them away.
import { MASKS, VECTOR_BYTES } from '../core/bytes';

const MIX_A: u64 = 0x9e3779b97f4a7c15;
const MIX_B: u64 = 0xd6e8feb86659fd93;
const HALF: u64 = 32;

// @inline
function fold(value: u64): u64 {
  return value ^ (value >> HALF);
}

// @inline
function absorb(state: u64, low: u64, high: u64): u64 {
  return fold((fold((state ^ low) * MIX_A) ^ high ^ rotl(high, 29)) * MIX_B);
}

export function fixedHash(start: usize, length: usize): u64 {
  let state = MIX_B + <u64>length;
  let at = start;
  let left = length;
  for (; left > VECTOR_BYTES; left -= VECTOR_BYTES, at += VECTOR_BYTES)
    state = absorb(state, load<u64>(at), load<u64>(at, 8));
  const mask = VECTOR_BYTES - left;
  state = absorb(state, load<u64>(at) & load<u64>(mask, MASKS), load<u64>(at, 8) & load<u64>(mask, MASKS + 8));
  return fold(fold(state * MIX_A) * MIX_B);
}
