// The first stage of reading delimited text: the addresses of the delimiters and newlines that are not inside quotes.
import { WINDOW_BYTES } from '../core/abi';
import { byteAt, CARRIAGE_RETURN, SPACE, TAB } from '../core/ascii';
import { splat } from '../core/bytes';
import { afterByteOrderMark, BOM_BYTES, cursor, inputEnd, newline, stop } from '../core/input';
import { allocate } from '../core/memory';
import { POSITION_BYTES } from '../core/positions';
import { appendPositions, BLOCK_BYTES, blockMask, blockMatches, LAST_BIT, withoutLowest } from './block';
import { BREAKS, classify, ENDS, Found, MASK_BYTES, QUOTES, resolveQuotes } from './quoted-masks';

/** A row with more separators than this is malformed whatever they are, so they need not be kept. */
export const INDEX_CAPACITY: usize = 131072;
const INDEX_SLACK: usize = 256;

export let delimiter: u32 = 0;
/** 0 when fields are never quoted. */
export let quote: u32 = 0;
export let padded: bool = false;

/** Entry 0 is the address before the first row, so every field lies between two neighbouring entries. */
export let separators: usize = 0;
export let separatorCount = 0;
export let lineCount = 0;
export let hasQuotes: bool = false;
export let hasQuotedNewline: bool = false;
/** The length of the window's lists of masks, or 0 if it was indexed without them. */
export let maskBytes: usize = 0;
/** Some closing quote has text after it. */
export let hasTextAfterQuote: bool = false;
/** Separators of the first row that were dropped for want of room. */
export let droppedSeparators = 0;
/** The last window had a quote that only the general loop can judge. */
let hasStrayQuotes: bool = false;

export function setDelimitedSyntax(delimiterByte: u32, quoteByte: u32, isPadded: bool): void {
  delimiter = delimiterByte;
  quote = quoteByte;
  padded = isPadded;
  hasQuotes = hasStrayQuotes = false;
  if (separators == 0) separators = allocate((INDEX_CAPACITY + INDEX_SLACK) * POSITION_BYTES);
}

// @inline
export function isPadding(byte: u32): bool {
  return (byte == SPACE || byte == TAB) && byte != delimiter;
}

/** Indexes a window, or as much more as it takes to end one row. */
export function indexDelimited(): void {
  store<u32>(separators, cursor - 1);
  hasTextAfterQuote = hasQuotedNewline = false;
  droppedSeparators = 0;
  maskBytes = 0;
  const windowEnd = min(cursor + WINDOW_BYTES, min(stop, inputEnd));
  // Whether a block has quotes is hard to predict, so the choice of loop is made once a window.
  if (!hasStrayQuotes) {
    if (!hasQuotes && indexUnquoted(windowEnd)) return;
    if (quote != 0 && indexQuoted(windowEnd)) return;
  }
  indexGenerally(windowEnd);
}

/** Returns false if the window turns out to have a quote, or no whole row. */
function indexUnquoted(windowEnd: usize): bool {
  const delimiters = splat(delimiter);
  const newlines = splat(newline);
  const quotes = splat(quote);
  let anyQuote = splat(0);
  let lineSums = splat(0);
  let out = separators + POSITION_BYTES;
  for (let block = cursor; block < windowEnd; block += BLOCK_BYTES) {
    const a = v128.load(block);
    const b = v128.load(block, 16);
    const c = v128.load(block, 32);
    const d = v128.load(block, 48);
    anyQuote = v128.or(anyQuote, v128.or(i8x16.eq(a, quotes), i8x16.eq(b, quotes)));
    anyQuote = v128.or(anyQuote, v128.or(i8x16.eq(c, quotes), i8x16.eq(d, quotes)));
    const endsA = i8x16.eq(a, newlines);
    const endsB = i8x16.eq(b, newlines);
    const endsC = i8x16.eq(c, newlines);
    const endsD = i8x16.eq(d, newlines);
    // A match is -1 in its lane.
    const ends = i8x16.add(i8x16.add(endsA, endsB), i8x16.add(endsC, endsD));
    lineSums = i16x8.sub(lineSums, i16x8.extadd_pairwise_i8x16_s(ends));
    const bits = blockMask(
      v128.or(endsA, i8x16.eq(a, delimiters)),
      v128.or(endsB, i8x16.eq(b, delimiters)),
      v128.or(endsC, i8x16.eq(c, delimiters)),
      v128.or(endsD, i8x16.eq(d, delimiters)),
    );
    out = appendPositions(out, block, bits);
  }
  separatorCount = countUpTo(out);
  lineCount = sumLanes(i32x4.extadd_pairwise_i16x8_u(lineSums));
  return lineCount > 0 && !(quote != 0 && v128.any_true(anyQuote));
}

// @inline
function countUpTo(out: usize): i32 {
  return <i32>((out - separators) / POSITION_BYTES) - 1;
}

// @inline
function sumLanes(lanes: v128): i32 {
  const low = i32x4.extract_lane(lanes, 0) + i32x4.extract_lane(lanes, 1);
  return low + i32x4.extract_lane(lanes, 2) + i32x4.extract_lane(lanes, 3);
}

/** Returns false if the window turns out to have a stray quote, or no whole row. */
function indexQuoted(windowEnd: usize): bool {
  const length = classify(cursor, windowEnd, newline, delimiter, quote);
  const found = resolveQuotes(length);
  if (found & Found.StrayQuote) return false;
  listSeparators(length);
  if (lineCount == 0) return false;
  for (let at: usize = 0; found & Found.Followers && at < length; at += MASK_BYTES) {
    checkFollowers(cursor + (at / MASK_BYTES) * BLOCK_BYTES, load<u64>(at, QUOTES));
  }
  maskBytes = length;
  hasQuotes = (found & Found.Quotes) != 0;
  hasQuotedNewline = (found & Found.QuotedNewline) != 0;
  return true;
}

function listSeparators(length: usize): void {
  let out = separators + POSITION_BYTES;
  let lines = 0;
  for (let at: usize = 0, block = cursor; at < length; at += MASK_BYTES, block += BLOCK_BYTES) {
    out = appendPositions(out, block, load<u64>(at, BREAKS));
    lines += <i32>popcnt(load<u64>(at, ENDS));
  }
  separatorCount = countUpTo(out);
  lineCount = lines;
}

/** Each bit becomes the parity of the bits up to it: 1 from an opening quote until before its closing one. */
// @inline
function runningParity(bits: u64): u64 {
  bits ^= bits << 1;
  bits ^= bits << 2;
  bits ^= bits << 4;
  bits ^= bits << 8;
  bits ^= bits << 16;
  return bits ^ (bits << 32);
}

/** Takes any quotes, and goes past the window if that is needed to end a row. */
function indexGenerally(windowEnd: usize): void {
  hasStrayQuotes = false;
  const delimiters = splat(delimiter);
  const newlines = splat(newline);
  const quoteLanes = splat(quote);
  const quotesCount: u64 = quote != 0 ? ~(<u64>0) : 0;
  const full = separators + INDEX_CAPACITY * POSITION_BYTES;
  // Carried from block to block: all ones inside quotes, and whether the last byte was a separator or closing quote.
  let startsInside: u64 = 0;
  let afterSeparator: u64 = 1;
  let afterCloser: u64 = 0;
  let anyQuote: u64 = 0;
  let lines = 0;
  let out = separators + POSITION_BYTES;
  for (let block = cursor; block < windowEnd || (lines == 0 && block < inputEnd); block += BLOCK_BYTES) {
    const ends = blockMatches(block, newlines);
    const breaks = ends | blockMatches(block, delimiters);
    let quotes = blockMatches(block, quoteLanes) & quotesCount;
    let inside = runningParity(quotes) ^ startsInside;
    // A quote opens at the start of a field, or straight after a closing one, which is how a quote is escaped.
    const mayOpen = ((breaks | quotes) << 1) | afterSeparator | afterCloser;
    if (quotes & inside & ~mayOpen) {
      hasStrayQuotes = true;
      quotes = withoutLiteralQuotes(block, quotes, startsInside, (breaks << 1) | afterSeparator | afterCloser);
      inside = runningParity(quotes) ^ startsInside;
    }
    const closers = quotes & ~inside;
    const followers = ((closers << 1) | afterCloser) & ~(breaks | quotes);
    if (followers) checkFollowers(block, followers);

    if (out >= full) {
      droppedSeparators += countUpTo(out);
      out = separators + POSITION_BYTES;
    }
    out = appendPositions(out, block, breaks & ~inside);
    lines += <i32>popcnt(ends & ~inside);
    anyQuote |= quotes;
    if (ends & inside) hasQuotedNewline = true;
    startsInside = <u64>((<i64>inside) >> LAST_BIT);
    afterSeparator = breaks >> LAST_BIT;
    afterCloser = closers >> LAST_BIT;
  }
  separatorCount = countUpTo(out);
  lineCount = lines;
  hasQuotes = anyQuote != 0;
}

/** Drops the quotes that stand inside a bare field, as in `3" bolt`. */
function withoutLiteralQuotes(block: usize, quotes: u64, startsInside: u64, mayOpen: u64): u64 {
  let inside = startsInside != 0;
  let real: u64 = 0;
  for (let rest = quotes; rest != 0; rest = withoutLowest(rest)) {
    const bit = rest & ~withoutLowest(rest);
    if (!inside && !(bit & (mayOpen | (real << 1))) && !followsPadding(block + <usize>ctz(rest))) continue;
    real |= bit;
    inside = !inside;
  }
  return real;
}

/** Or a byte-order mark at the start of a line. */
function followsPadding(at: usize): bool {
  while (padded && at > cursor && isPadding(byteAt(at - 1))) at--;
  const bom = at - BOM_BYTES;
  if (bom >= cursor && afterByteOrderMark(bom) == at && (bom == cursor || byteAt(bom - 1) == newline)) return true;
  if (!padded) return false;
  return at == cursor || byteAt(at - 1) == delimiter || byteAt(at - 1) == newline;
}

/** Looks at what follows closing quotes, where it is no separator. The return of a CRLF is in order. */
function checkFollowers(block: usize, followers: u64): void {
  for (let rest = followers; rest != 0; rest = withoutLowest(rest)) {
    const at = block + <usize>ctz(rest);
    if (byteAt(at) != CARRIAGE_RETURN || byteAt(at + 1) != newline) hasTextAfterQuote = true;
  }
}
