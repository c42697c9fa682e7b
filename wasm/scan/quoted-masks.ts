// Finds which separators of a window lie outside quotes, where every quote opens a field, closes one or is doubled.
// Bytes become bit masks in one loop and the masks are combined in another, two blocks to a vector.
import { WINDOW_BYTES } from '../core/abi';
import { splat, VECTOR_BYTES } from '../core/bytes';
import { BLOCK_BYTES, LAST_BIT } from './block';

export const MASK_BYTES: usize = 8;
/** A mask for each block of a window, and an empty one to make up the last pair. */
const MASKS_BYTES = (WINDOW_BYTES / <i32>BLOCK_BYTES + 1) * <i32>MASK_BYTES;

// `classify` fills these with the bytes of each kind, and `resolveQuotes` leaves in them what their comments say.
/** Newlines outside quotes. */
export const ENDS = memory.data(MASKS_BYTES, 16);
/** Delimiters and newlines outside quotes. */
export const BREAKS = memory.data(MASKS_BYTES, 16);
/** The bytes after closing quotes that are neither a separator nor a quote. */
export const QUOTES = memory.data(MASKS_BYTES, 16);
/** Newlines within quotes. */
export const QUOTED_ENDS = memory.data(MASKS_BYTES, 16);

export enum Found {
  Quotes = 1,
  /** A quote in the middle of a bare field, or after padding. The masks are then of no use. */
  StrayQuote = 2,
  Followers = 4,
  QuotedNewline = 8,
}

// @inline
function classifyVector(bytes: v128, masks: usize, newlines: v128, delimiters: v128, quotes: v128): void {
  store<u16>(masks, i8x16.bitmask(i8x16.eq(bytes, newlines)), ENDS);
  store<u16>(masks, i8x16.bitmask(i8x16.eq(bytes, delimiters)), BREAKS);
  store<u16>(masks, i8x16.bitmask(i8x16.eq(bytes, quotes)), QUOTES);
}

/** Takes whole blocks, and returns the length of each list of masks. */
export function classify(start: usize, end: usize, newline: u32, delimiter: u32, quote: u32): usize {
  const newlines = splat(newline);
  const delimiters = splat(delimiter);
  const quotes = splat(quote);
  let masks: usize = 0;
  for (let block = start; block < end; block += BLOCK_BYTES, masks += MASK_BYTES) {
    classifyVector(v128.load(block), masks, newlines, delimiters, quotes);
    classifyVector(v128.load(block, 16), masks + 2, newlines, delimiters, quotes);
    classifyVector(v128.load(block, 32), masks + 4, newlines, delimiters, quotes);
    classifyVector(v128.load(block, 48), masks + 6, newlines, delimiters, quotes);
  }
  store<u64>(masks, 0, ENDS);
  store<u64>(masks, 0, BREAKS);
  store<u64>(masks, 0, QUOTES);
  return masks;
}

/** In each lane, every bit becomes the parity of the bits up to it. */
// @inline
function runningParities(bits: v128): v128 {
  bits = v128.xor(bits, i64x2.shl(bits, 1));
  bits = v128.xor(bits, i64x2.shl(bits, 2));
  bits = v128.xor(bits, i64x2.shl(bits, 4));
  bits = v128.xor(bits, i64x2.shl(bits, 8));
  bits = v128.xor(bits, i64x2.shl(bits, 16));
  return v128.xor(bits, i64x2.shl(bits, 32));
}

/** For each lane of `pair`, the lane before it. */
// @inline
function lanesBefore(previous: v128, pair: v128): v128 {
  return v128.shuffle<i64>(previous, pair, 1, 2);
}

/** The bytes that come straight after those of `pair`, or after the last of `previous`. */
// @inline
function following(previous: v128, pair: v128): v128 {
  return v128.or(i64x2.shl(pair, 1), i64x2.shr_u(lanesBefore(previous, pair), <i32>LAST_BIT));
}

/** Returns a set of `Found`. */
export function resolveQuotes(length: usize): i32 {
  const none = splat(0);
  // Carried from pair to pair. A window starts outside quotes, as if after a separator.
  let startsInside = none;
  let previousQuotes = none;
  let previousEdges = v128.not(none);
  let anyQuote = none;
  let anyStray = none;
  let anyFollower = none;
  let anyQuotedEnd = none;
  for (let at: usize = 0; at < length; at += VECTOR_BYTES) {
    const ends = v128.load(at, ENDS);
    const breaks = v128.or(ends, v128.load(at, BREAKS));
    const quotes = v128.load(at, QUOTES);
    const edges = v128.or(breaks, quotes);

    const parities = runningParities(quotes);
    const signs = i32x4.shr_s(parities, 31);
    // All ones in a block with an odd number of quotes.
    const flips = v128.shuffle<i32>(signs, signs, 1, 1, 3, 3);
    const carries = v128.xor(startsInside, lanesBefore(none, flips));
    const inside = v128.xor(parities, carries);
    const endsInside = v128.xor(carries, flips);
    startsInside = v128.shuffle<i64>(endsInside, endsInside, 1, 1);

    const followers = v128.andnot(following(previousQuotes, quotes), v128.or(inside, edges));
    anyStray = v128.or(anyStray, v128.andnot(v128.and(quotes, inside), following(previousEdges, edges)));
    anyFollower = v128.or(anyFollower, followers);
    anyQuote = v128.or(anyQuote, quotes);
    anyQuotedEnd = v128.or(anyQuotedEnd, v128.and(ends, inside));
    previousQuotes = quotes;
    previousEdges = edges;
    v128.store(at, v128.and(ends, inside), QUOTED_ENDS);
    v128.store(at, v128.andnot(ends, inside), ENDS);
    v128.store(at, v128.andnot(breaks, inside), BREAKS);
    v128.store(at, followers, QUOTES);
  }
  if (v128.any_true(anyStray)) return Found.StrayQuote;
  if (!v128.any_true(anyQuote)) return 0;
  const quotedNewline = v128.any_true(anyQuotedEnd) ? Found.QuotedNewline : 0;
  return Found.Quotes | quotedNewline | (v128.any_true(anyFollower) ? Found.Followers : 0);
}
