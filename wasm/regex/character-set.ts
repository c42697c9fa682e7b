// Sets of code points. ASCII is tested 16 bytes at a time, by looking each byte's halves up in two tables.
// The searches read up to 15 bytes on either side of a text.
import { byteAt, FIRST_NON_ASCII } from '../core/ascii';
import { ALL_LANES, VECTOR_BYTES } from '../core/bytes';
import { characterStart, codePointAt, sequenceLength } from '../core/utf8';

const NIBBLE_BITS = 4;
const NIBBLE_MASK: u32 = 0x0f;
const RANGE_BYTES: usize = 8;
/** For each upper half of an ASCII byte, its bit. Loaded, since V8 builds a constant vector anew at each use. */
const ROW_BITS = memory.data<u8>([1, 2, 4, 8, 16, 32, 64, 128, 0, 0, 0, 0, 0, 0, 0, 0], 16);
const LOW_NIBBLES = memory.data<u64>([0x0f0f0f0f0f0f0f0f, 0x0f0f0f0f0f0f0f0f], 16);

/** `rangeCount` pairs follow: the first and last code point of each range beyond ASCII. */
@unmanaged
export class CharacterSet {
  /** Byte `n` has a bit for each member whose lower half is `n`. */
  ascii: v128;
  /** ALL_LANES if everything beyond ASCII is a member, and otherwise 0. */
  beyondAscii: u32;
  rangeCount: u32;
}

/** A bit for each ASCII byte that is a member. */
// @inline
export function asciiMembers(set: CharacterSet, bytes: v128): u32 {
  const lowNibbles = v128.load(LOW_NIBBLES);
  const columns = i8x16.swizzle(set.ascii, v128.and(bytes, lowNibbles));
  const rows = i8x16.swizzle(v128.load(ROW_BITS), v128.and(i16x8.shr_u(bytes, NIBBLE_BITS), lowNibbles));
  return (<u32>i8x16.bitmask(i8x16.eq(v128.and(columns, rows), i8x16.splat(0)))) ^ ALL_LANES;
}

/** A bit for each byte that is known to belong to a member without decoding it. */
// @inline
export function members(set: CharacterSet, bytes: v128): u32 {
  return asciiMembers(set, bytes) | ((<u32>i8x16.bitmask(bytes)) & set.beyondAscii);
}

/** Whether the character that starts at `at` is a member. */
// @inline
export function hasCharacter(set: CharacterSet, at: usize): bool {
  const byte = byteAt(at);
  if (byte >= FIRST_NON_ASCII) return set.beyondAscii != 0 || inRanges(set, codePointAt(at));
  return <bool>((byteAt(changetype<usize>(set) + (byte & NIBBLE_MASK)) >> (byte >> NIBBLE_BITS)) & 1);
}

function inRanges(set: CharacterSet, point: u32): bool {
  const ranges = changetype<usize>(set) + offsetof<CharacterSet>();
  let low: u32 = 0;
  let high = set.rangeCount;
  while (low < high) {
    const middle = (low + high) >> 1;
    if (point < load<u32>(ranges + <usize>middle * RANGE_BYTES)) high = middle;
    else if (point > load<u32>(ranges + <usize>middle * RANGE_BYTES, sizeof<u32>())) low = middle + 1;
    else return true;
  }
  return false;
}

/** The first character that is no member, or `end`. */
// @inline
export function skipMembers(set: CharacterSet, start: usize, end: usize): usize {
  let at = start;
  let run: usize;
  do {
    run = <usize>ctz(~members(set, v128.load(at)));
    at += run;
  } while (run == VECTOR_BYTES && at < end);
  if (at >= end) return end;
  return byteAt(at) < FIRST_NON_ASCII ? at : skipDecoding(set, at, end);
}

function skipDecoding(set: CharacterSet, start: usize, end: usize): usize {
  let at = start;
  while (at < end && hasCharacter(set, at)) at += sequenceLength(byteAt(at));
  return at;
}

/** The position after `count` members, or after as many as there are. With `exactly`, fewer give 0. */
// @inline
export function skipCounted(set: CharacterSet, start: usize, end: usize, count: u32, exactly: bool): usize {
  const run = min(<u32>ctz(~asciiMembers(set, v128.load(start))), min(count, <u32>(end - start)));
  if (run == count) return start + run;
  if (<usize>run < VECTOR_BYTES && byteAt(start + run) < FIRST_NON_ASCII) return exactly ? 0 : start + run;
  return countDecoding(set, start + run, end, count - run, exactly);
}

function countDecoding(set: CharacterSet, start: usize, end: usize, count: u32, exactly: bool): usize {
  let at = start;
  let left = count;
  for (; left > 0 && at < end && hasCharacter(set, at); left--) at += sequenceLength(byteAt(at));
  return exactly && left > 0 ? 0 : at;
}

// The rest are for sets that have everything beyond ASCII, or nothing.

/** The first member, or `end`. */
// @inline
export function findMember(set: CharacterSet, start: usize, end: usize): usize {
  let at = start;
  let found = members(set, v128.load(at));
  while (found == 0 && at + VECTOR_BYTES < end) {
    at += VECTOR_BYTES;
    found = members(set, v128.load(at));
  }
  return found == 0 ? end : min(at + <usize>ctz(found), end);
}

/** The end of the last byte whose membership differs from `skipped`'s lanes, or `start`. */
// @inline
function skipBack(set: CharacterSet, start: usize, end: usize, skipped: u32): usize {
  let at = end;
  let found: u32 = 0;
  while (found == 0 && at > start) {
    at -= VECTOR_BYTES;
    found = members(set, v128.load(at)) ^ skipped;
  }
  return max(at + <usize>(32 - clz(found)), start);
}

/** The start of the last member, or 0. */
export function findLastMember(set: CharacterSet, start: usize, end: usize): usize {
  const after = skipBack(set, start, end, 0);
  return after == start ? 0 : characterStart(after - 1);
}

/** The start of the run of members that ends at `end`. */
// @inline
export function runStart(set: CharacterSet, start: usize, end: usize): usize {
  return skipBack(set, start, end, ALL_LANES);
}
