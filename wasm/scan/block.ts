// Input is classified 64 bytes at a time, into masks with a bit for each byte. A last, partial block reads
// into the input's zero padding, which matches no separator.
import { POSITION_BYTES } from '../core/positions';

export const BLOCK_BYTES: usize = 64;
export const LAST_BIT: u64 = 63;
/** `appendPositions` writes up to this many entries of rubbish after the real ones. */
export const POSITION_OVERRUN: usize = 16;
const LATER_BITS = memory.data(sizeof<u64>(), 8);

// @inline
export function blockMask(a: v128, b: v128, c: v128, d: v128): u64 {
  const low = (<u32>i8x16.bitmask(a)) | ((<u32>i8x16.bitmask(b)) << 16);
  const high = (<u32>i8x16.bitmask(c)) | ((<u32>i8x16.bitmask(d)) << 16);
  return (<u64>low) | ((<u64>high) << 32);
}

// @inline
export function blockMatches(block: usize, wanted: v128): u64 {
  return blockMask(
    i8x16.eq(v128.load(block), wanted),
    i8x16.eq(v128.load(block, 16), wanted),
    i8x16.eq(v128.load(block, 32), wanted),
    i8x16.eq(v128.load(block, 48), wanted),
  );
}

// @inline
export function withoutLowest(bits: u64): u64 {
  return bits & (bits - 1);
}

/** Writes the positions of the four lowest bits, and returns the other bits. */
// @inline
export function storeFour(out: usize, block: usize, first: u64): u64 {
  const second = withoutLowest(first);
  const third = withoutLowest(second);
  const fourth = withoutLowest(third);
  store<u32>(out, block + <usize>ctz(first));
  store<u32>(out, block + <usize>ctz(second), 4);
  store<u32>(out, block + <usize>ctz(third), 8);
  store<u32>(out, block + <usize>ctz(fourth), 12);
  return withoutLowest(fourth);
}

/**
 * Appends the address of each set bit, and returns the new end. The first twelve are written whether they exist or
 * not, because a loop whose length varies from block to block is mispredicted nearly every time.
 */
// @inline
export function appendPositions(out: usize, block: usize, bits: u64): usize {
  const end = out + <usize>popcnt(bits) * POSITION_BYTES;
  // Through memory, or V8 would clear all twelve bits before it stores any position, and run out of registers.
  store<u64>(LATER_BITS, storeFour(out + 32, block, storeFour(out + 16, block, storeFour(out, block, bits))));
  for (let at = out + 48; at < end; at += 32) {
    store<u64>(LATER_BITS, storeFour(at + 16, block, storeFour(at, block, load<u64>(LATER_BITS))));
  }
  return end;
}
