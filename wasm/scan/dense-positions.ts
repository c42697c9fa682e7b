// Lists the set bits of a block in which many are set, eight bits to a table look-up.
import { VECTOR_BYTES } from '../core/bytes';
import { POSITION_BYTES } from '../core/positions';
import { withoutLowest } from './block';

const BYTE_BITS: u32 = 8;
const BYTE_MASK: u32 = 0xff;
const ROW_BYTES: u32 = 32;
/** For each value of a byte, the places of its set bits. */
const PLACES = memory.data(<i32>((BYTE_MASK + 1) * ROW_BYTES), 16);
/** In memory, because V8 would build a literal vector anew for each block. */
const STEP = memory.data<u32>([BYTE_BITS, BYTE_BITS, BYTE_BITS, BYTE_BITS], 16);

export function prepareDensePositions(): void {
  for (let byte: u32 = 0; byte <= BYTE_MASK; byte++) {
    let at = PLACES + byte * ROW_BYTES;
    for (let rest = <u64>byte; rest != 0; rest = withoutLowest(rest), at += POSITION_BYTES)
      store<u32>(at, <u32>ctz(rest));
  }
}

// @inline
function appendEight(out: usize, base: v128, bits: u32): usize {
  const row = (bits & BYTE_MASK) * ROW_BYTES;
  v128.store(out, i32x4.add(base, v128.load(row, PLACES)));
  v128.store(out, i32x4.add(base, v128.load(row, PLACES + VECTOR_BYTES)), VECTOR_BYTES);
  return out + <usize>popcnt(row) * POSITION_BYTES;
}

// @inline
function appendHalf(out: usize, start: usize, bits: u32): usize {
  const step = v128.load(STEP);
  let base = i32x4.splat(<i32>start);
  out = appendEight(out, base, bits);
  out = appendEight(out, (base = i32x4.add(base, step)), bits >> BYTE_BITS);
  out = appendEight(out, (base = i32x4.add(base, step)), bits >> (2 * BYTE_BITS));
  return appendEight(out, i32x4.add(base, step), bits >> (3 * BYTE_BITS));
}

/** Appends the address of each set bit, and returns the new end. Up to eight entries of rubbish follow it. */
// @inline
export function appendDensePositions(out: usize, block: usize, bits: u64): usize {
  return appendHalf(appendHalf(out, block, <u32>bits), block + 32, <u32>(bits >> 32));
}
