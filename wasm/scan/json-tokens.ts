// JSON's strings, numbers and words. Each function takes a token's start and returns its end, or BROKEN.
// None checks for the end of the input: the zero padding there fits no token.
import {
  BACKSLASH,
  byteAt,
  CARRIAGE_RETURN,
  CASE_BIT,
  isDigit,
  LINE_FEED,
  literalAt,
  LOWER_A,
  LOWER_E,
  LOWER_U,
  MINUS,
  PLUS,
  POINT,
  QUOTE,
  SPACE,
  spells,
  TAB,
  ZERO,
} from '../core/ascii';
import { copyOver, find, splat, VECTOR_BYTES } from '../core/bytes';
import { scratch, trimScratch } from '../core/memory';
import { span, Span } from '../core/span';
import { writeCodePoint } from '../core/utf8';

export const BROKEN: usize = 0;

const ESCAPE_LETTERS = '"\\/bfnrt';
const ESCAPE_VALUES = '"\\/\b\f\n\r\t';
/** The length of `\u0000`. */
const UNIT_ESCAPE_BYTES: usize = 6;
const SURROGATE_MASK = 0xfc00;
const HIGH_SURROGATE = 0xd800;
const LOW_SURROGATE = 0xdc00;
const SURROGATE_BITS = 10;
const FIRST_ASTRAL = 0x10000;

/** V8 builds a constant vector anew, in several instructions, wherever it is used. Loading one takes a single one. */
const VECTORS = memory.data<u64>(
  [
    0x2222222222222222, 0x2222222222222222, 0x5c5c5c5c5c5c5c5c, 0x5c5c5c5c5c5c5c5c, 0x1f1f1f1f1f1f1f1f,
    0x1f1f1f1f1f1f1f1f, 0x1919191919191919, 0x1919191919191919, 0x4646464646464646, 0x4646464646464646,
    0x7676767676767676, 0x7676767676767676,
  ],
  16,
);
export enum Repeated {
  Quote,
  Backslash,
  /** 0x1f: the last control character, and also a mask of five bits. */
  LastControl,
  /** 0x19: the last value of those five bits that is no punctuation. */
  LastPlain,
  /** Added to a digit, it gives one of the ten greatest signed bytes. */
  DigitBias,
  BiasedZero,
}

// @inline
export function repeated(byte: Repeated): v128 {
  return v128.load(VECTORS + <usize>byte * VECTOR_BYTES);
}

/** Where the latest string broke. */
export let stringBrokeAt: usize = 0;

/** A bit for each quote, backslash or control character among 16 bytes. */
// @inline
export function plainTextStops(at: usize, quotes: v128, backslashes: v128, lastControl: v128): u32 {
  const bytes = v128.load(at);
  const special = v128.or(i8x16.eq(bytes, quotes), i8x16.eq(bytes, backslashes));
  return <u32>i8x16.bitmask(v128.or(special, i8x16.le_u(bytes, lastControl)));
}

/** The first of those. */
// @inline
export function plainTextEnd(from: usize, quotes: v128, backslashes: v128, lastControl: v128): usize {
  let at = from;
  let stops: u32;
  do {
    stops = plainTextStops(at, quotes, backslashes, lastControl);
    at += VECTOR_BYTES;
  } while (stops == 0);
  return at - VECTOR_BYTES + <usize>ctz(stops);
}

// @inline
export function isJsonSpace(byte: u32): bool {
  return byte == SPACE || byte == LINE_FEED || byte == CARRIAGE_RETURN || byte == TAB;
}

// @inline
export function skipJsonSpace(from: usize): usize {
  let at = from;
  while (byteAt(at) <= SPACE && isJsonSpace(byteAt(at))) at++;
  return at;
}

export function stringEnd(openQuote: usize): usize {
  let at = openQuote + 1;
  while (true) {
    at = plainTextEnd(at, splat(QUOTE), splat(BACKSLASH), splat(SPACE - 1));
    if (byteAt(at) == QUOTE) return at + 1;
    stringBrokeAt = at;
    const length = byteAt(at) == BACKSLASH ? escapeLength(at) : 0;
    if (length == 0) return BROKEN;
    at += length;
  }
}

/** Of the escape that begins with this backslash, or 0 if JSON has none like it. */
export function escapeLength(backslash: usize): usize {
  if (escapedByte(byteAt(backslash + 1)) != 0) return 2;
  return codeUnitAt(backslash) >= 0 ? UNIT_ESCAPE_BYTES : 0;
}

// @inline
export function digitsEnd(from: usize): usize {
  let at = from;
  let others: u32;
  while (true) {
    const biased = i8x16.add(v128.load(at), repeated(Repeated.DigitBias));
    others = <u32>i8x16.bitmask(i8x16.lt_s(biased, repeated(Repeated.BiasedZero)));
    if (others != 0) break;
    at += VECTOR_BYTES;
  }
  return at + <usize>ctz(others);
}

// @inline
export function numberEnd(start: usize): usize {
  const first = start + <usize>(byteAt(start) == MINUS);
  let at = byteAt(first) == ZERO ? first + 1 : digitsEnd(first);
  if (at == first) return BROKEN;
  if (byteAt(at) == POINT) {
    if (!isDigit(byteAt(at + 1))) return BROKEN;
    at = digitsEnd(at + 1);
  }
  if ((byteAt(at) | CASE_BIT) != LOWER_E) return at;
  at += byteAt(at + 1) == PLUS || byteAt(at + 1) == MINUS ? 2 : 1;
  return isDigit(byteAt(at)) ? digitsEnd(at) : BROKEN;
}

const NULL_WORD: u32 = 0x6c6c756e;

// @inline
export function isJsonNull(at: usize): bool {
  return load<u32>(at) == NULL_WORD;
}

export function wordEnd(start: usize): usize {
  if (isJsonNull(start) || spells(start, 'true')) return start + 4;
  return spells(start, 'false') ? start + 5 : BROKEN;
}

/**
 * The content of a string, as UTF-8. A lone surrogate keeps three bytes of its own, so keys stay apart. An escape that
 * JSON does not have stays as it is written.
 */
export function unescapeString(start: usize, end: usize): Span {
  const backslashes = splat(BACKSLASH);
  const copy = scratch(end - start);
  let out = copy;
  let at = start;
  while (true) {
    const backslash = find(at, end, backslashes);
    copyOver(out, at, backslash - at);
    out += backslash - at;
    at = backslash;
    if (at == end) break;
    const byte = at + 1 < end ? escapedByte(byteAt(at + 1)) : 0;
    let point = byte == 0 && at + UNIT_ESCAPE_BYTES <= end ? codeUnitAt(at) : -1;
    if (point < 0) {
      store<u8>(out++, byte != 0 ? byte : BACKSLASH);
      at += byte != 0 ? 2 : 1;
      continue;
    }
    at += UNIT_ESCAPE_BYTES;
    const next = at + UNIT_ESCAPE_BYTES <= end ? codeUnitAt(at) : -1;
    if ((point & SURROGATE_MASK) == HIGH_SURROGATE && (next & SURROGATE_MASK) == LOW_SURROGATE) {
      point = FIRST_ASTRAL + ((point - HIGH_SURROGATE) << SURROGATE_BITS) + (next - LOW_SURROGATE);
      at += UNIT_ESCAPE_BYTES;
    }
    out = writeCodePoint(out, <u32>point);
  }
  trimScratch(out);
  return span(copy, out);
}

/** What a letter after a backslash stands for, or 0. */
function escapedByte(letter: u32): u32 {
  for (let index = 0; index < ESCAPE_LETTERS.length; index++) {
    if (literalAt(ESCAPE_LETTERS, index) == letter) return literalAt(ESCAPE_VALUES, index);
  }
  return 0;
}

/** The value of a `\u0000` escape, or -1 if there is none here. */
function codeUnitAt(at: usize): i32 {
  if (byteAt(at) != BACKSLASH || byteAt(at + 1) != LOWER_U) return -1;
  let unit: u32 = 0;
  for (let offset: usize = 2; offset < UNIT_ESCAPE_BYTES; offset++) {
    const byte = byteAt(at + offset);
    const letter = (byte | CASE_BIT) - LOWER_A;
    if (!isDigit(byte) && letter >= 6) return -1;
    unit = (unit << 4) | (isDigit(byte) ? byte - ZERO : letter + 10);
  }
  return <i32>unit;
}
