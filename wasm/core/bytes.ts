// Searching, comparing and copying, 16 bytes at a time. All of these read up to 15 bytes past a text's end.

export const VECTOR_BYTES: usize = 16;
export const ALL_LANES: u32 = 0xffff;

/** Sixteen bytes of ones, then sixteen of zeros: a load `n` bytes before the middle masks `n` bytes. */
export const MASKS = memory.data<u64>([u64.MAX_VALUE, u64.MAX_VALUE, 0, 0], 32);

// @inline
export function splat(byte: u32): v128 {
  return i8x16.splat(<i8>byte);
}

/** A bit for each of the 16 bytes at `at` that equals its lane of `wanted`. */
// @inline
export function matchesAt(at: usize, wanted: v128): u32 {
  return <u32>i8x16.bitmask(i8x16.eq(v128.load(at), wanted));
}

/** The first `wanted` byte, or `end`. */
// @inline
export function find(start: usize, end: usize, wanted: v128): usize {
  let at = start;
  let matches = matchesAt(at, wanted);
  while (matches == 0 && at + VECTOR_BYTES < end) {
    at += VECTOR_BYTES;
    matches = matchesAt(at, wanted);
  }
  return min(at + <usize>ctz(matches), end);
}

/** The position after the last `wanted` byte, or `start`. */
// @inline
export function afterLast(start: usize, end: usize, wanted: u32): usize {
  let at = end;
  while (at > start && <u32>load<u8>(at - 1) != wanted) at--;
  return at;
}

/** How many bytes are the same at `a` and `b`, up to 16. */
// @inline
export function commonPrefix(a: usize, b: usize): usize {
  return <usize>ctz(~matchesAt(a, v128.load(b)));
}

// @inline
export function sameBytes(a: usize, b: usize, length: usize): bool {
  let done: usize = 0;
  while (length - done > VECTOR_BYTES && matchesAt(a + done, v128.load(b + done)) == ALL_LANES) done += VECTOR_BYTES;
  return commonPrefix(a + done, b + done) >= length - done;
}

/** The offset of the first difference, or `length`. */
export function firstDifference(a: usize, b: usize, length: usize): usize {
  for (let done: usize = 0; done < length; done += VECTOR_BYTES) {
    const same = commonPrefix(a + done, b + done);
    if (same < VECTOR_BYTES) return min(done + same, length);
  }
  return length;
}

/** Negative, zero or positive, by bytes. */
export function compareBytes(a: usize, aLength: usize, b: usize, bLength: usize): i32 {
  const shorter = min(aLength, bLength);
  const same = firstDifference(a, b, shorter);
  return same < shorter ? <i32>load<u8>(a + same) - <i32>load<u8>(b + same) : <i32>(aLength - bLength);
}

/** Also overwrites up to 16 bytes after the copy. For short texts this is far quicker than `memory.copy`, which is a call. */
// @inline
export function copyOver(to: usize, from: usize, length: usize): void {
  v128.store(to, v128.load(from));
  for (let done = VECTOR_BYTES; done < length; done += VECTOR_BYTES) v128.store(to + done, v128.load(from + done));
}

export function isAscii(start: usize, end: usize): bool {
  for (let at = start; at < end; at += VECTOR_BYTES) {
    const high = <u32>i8x16.bitmask(v128.load(at));
    if (high != 0) return at + <usize>ctz(high) >= end;
  }
  return true;
}

const SINK = memory.data(sizeof<u32>());

/**
 * WebAssembly has no prefetch, but loads that nothing waits for overlap just as well. A loop that does nothing else
 * combines what it loaded and leaves that here, so that the loads are not optimised away.
 */
// @inline
export function keepPrefetched(loaded: u32): void {
  store<u32>(SINK, loaded);
}
