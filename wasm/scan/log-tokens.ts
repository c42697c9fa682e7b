// One token of a log line. src/input/logs/layout.ts says what each shape means.
import { Shape } from '../core/abi';
import {
  BACKSLASH,
  byteAt,
  CLOSE_BRACKET,
  COLON,
  isDigit,
  MINUS,
  OPEN_BRACKET,
  QUOTE,
  SPACE,
  spells,
} from '../core/ascii';
import { afterLast, find, splat } from '../core/bytes';
import { scratch, trimScratch } from '../core/memory';
import { endAt, setSpan, setText, span, Span, startAt } from '../core/span';
import { BLOCK_BYTES, blockMask } from './block';
import { Token } from './token-list';

const STATUS_DIGITS: usize = 3;
/** The length of `HTTP/1.1`, which is nearly every request's protocol. */
const PROTOCOL_BYTES: usize = 8;
/** `HTTP/0.0`, and the bits of it that any version shares. */
const HTTP: u64 = 0x302e302f50545448;
const HTTP_BITS: u64 = 0xf0fff0ffffffffff;
const DASH = memory.data<u8>([<u8>MINUS]);
export const NOT_FOUND: usize = 0;

export let logDelimiter: u32 = SPACE;

export function setLogDelimiter(byte: u32): void {
  logDelimiter = byte;
}

// @inline
export function skipSpaces(start: usize, end: usize): usize {
  let at = start;
  while (byteAt(at) == SPACE && at < end) at++;
  return at;
}

/** Writes the spans of the token and its parts at `place`. Returns its end, or NOT_FOUND if it lacks its shape. */
// @inline
export function cutToken(shape: Shape, token: Token, place: usize, from: usize, end: usize, delimiters: v128): usize {
  let at = from;
  if (byteAt(at) == SPACE) if (logDelimiter == SPACE) at = skipSpaces(at, end);
  if (shape == Shape.Bracketed) return cutBracketed(place, at, end);
  if (shape == Shape.BeforeBracket) return cutBeforeBracket(place, at, end, delimiters);
  let after: usize;
  if (shape >= Shape.Quoted && byteAt(at) == QUOTE && at < end) {
    after = cutQuoted(shape, place, at + 1, end, token.isOptional);
    if (after == NOT_FOUND) return NOT_FOUND;
  } else {
    after = shape == Shape.DateAndClock ? cutDateAndClock(token, place, at, end) : find(at, end, delimiters);
    if (after == NOT_FOUND) return NOT_FOUND;
    setText(place, 0, at, after);
    if (shape == Shape.Status && !isStatus(at, after)) return NOT_FOUND;
    if (shape == Shape.Duration && after - at == 2 && spells(at, '-1')) setText(place, 0, at, at + 1);
    if (shape == Shape.Address) cutAddress(place, at, after);
  }
  if (shape == Shape.Request || shape == Shape.RawRequest) cutRequest(place);
  return after;
}

/** It is empty if the time's bracket comes at once. */
// @inline
function cutBeforeBracket(place: usize, start: usize, end: usize, delimiters: v128): usize {
  if (byteAt(start) == OPEN_BRACKET && isDigit(byteAt(start + 1))) {
    setText(place, 0, start, start);
    return start - 1;
  }
  let after = find(start, end, delimiters);
  while (byteAt(after + 1) != OPEN_BRACKET && after < end) after = find(after + 1, end, delimiters);
  setText(place, 0, start, withoutSpaces(start, after));
  return after;
}

// @inline
function withoutSpaces(start: usize, end: usize): usize {
  let at = end;
  while (byteAt(at - 1) == SPACE && at > start) at--;
  return at;
}

// @inline
export function isStatus(start: usize, end: usize): bool {
  if (end - start != STATUS_DIGITS) return end - start == 1 && byteAt(start) == MINUS;
  return isDigit(byteAt(start)) && isDigit(byteAt(start + 1)) && isDigit(byteAt(start + 2));
}

// @inline
function endsToken(at: usize, end: usize): bool {
  return at == end || byteAt(at) == logDelimiter;
}

// @inline
function cutBracketed(place: usize, start: usize, end: usize): usize {
  const closer = find(start, end, splat(CLOSE_BRACKET));
  setText(place, 0, start + 1, closer);
  return byteAt(start) == OPEN_BRACKET && closer < end && endsToken(closer + 1, end) ? closer + 1 : NOT_FOUND;
}

/** Returns the position after the closing quote. */
// @inline
function cutQuoted(shape: Shape, place: usize, start: usize, end: usize, optional: bool): usize {
  if (shape <= Shape.Request) {
    const closer = firstQuoteOrEscape(start, end);
    if (closer < end) {
      if (byteAt(closer) == QUOTE && endsToken(closer + 1, end)) {
        setText(place, 0, start, closer);
        return closer + 1;
      }
    }
  }
  return cutOddQuoted(shape, place, start, end, optional);
}

/** At or past `end` if there is none. A whole block at a time, since these tokens are long and vary in length. */
// @inline
export function firstQuoteOrEscape(start: usize, end: usize): usize {
  const quotes = splat(QUOTE);
  const backslashes = splat(BACKSLASH);
  let block = start;
  let found: u64;
  do {
    found = blockMask(
      eitherAt(block, quotes, backslashes),
      eitherAt(block + 16, quotes, backslashes),
      eitherAt(block + 32, quotes, backslashes),
      eitherAt(block + 48, quotes, backslashes),
    );
    if (found != 0) break;
    block += BLOCK_BYTES;
  } while (block < end);
  return block + <usize>ctz(found);
}

// @inline
function eitherAt(at: usize, one: v128, other: v128): v128 {
  return v128.or(i8x16.eq(v128.load(at), one), i8x16.eq(v128.load(at), other));
}

function cutOddQuoted(shape: Shape, place: usize, start: usize, end: usize, optional: bool): usize {
  const escaped = shape <= Shape.Request;
  const closer = escaped ? escapedCloser(start, end) : rawCloser(shape, start, end);
  setSpan(place, 0, escaped ? unescapeQuotes(start, closer) : span(start, closer));
  if (closer < end) return closer + 1;
  return optional ? end : NOT_FOUND;
}

function escapedCloser(start: usize, end: usize): usize {
  for (let at = start; at < end; at++) {
    if (byteAt(at) == BACKSLASH) at++;
    else if (byteAt(at) == QUOTE && endsToken(at + 1, end)) return at;
  }
  return end;
}

function rawCloser(shape: Shape, start: usize, end: usize): usize {
  const quotes = splat(QUOTE);
  let last = end;
  for (let at = find(start, end, quotes); at < end; at = find(at + 1, end, quotes)) {
    last = at;
    if (shape == Shape.RawBeforeQuote && (spells(at + 1, ' "') || spells(at + 1, ' - '))) return at;
    if (shape != Shape.RawRequest || byteAt(at + 1) != SPACE) continue;
    const status = skipSpaces(at + 1, end);
    if (isStatus(status, find(status, end, splat(SPACE)))) return at;
  }
  return shape == Shape.RawRequest ? end : last;
}

export function unescapeQuotes(start: usize, end: usize): Span {
  const copy = scratch(end - start);
  let out = copy;
  for (let at = start; at < end; at++) {
    if (byteAt(at) == BACKSLASH && at + 1 < end && (byteAt(at + 1) == QUOTE || byteAt(at + 1) == BACKSLASH)) at++;
    store<u8>(out++, load<u8>(at));
  }
  trimScratch(out);
  return span(copy, out);
}

/** The last word is the clock, and the others are the date. Returns the clock's end. */
function cutDateAndClock(token: Token, place: usize, start: usize, end: usize): usize {
  const delimiters = splat(logDelimiter);
  let clock = start;
  for (let word = 1; word < token.words; word++) {
    const dateEnd = find(clock, end, delimiters);
    if (dateEnd == end) return NOT_FOUND;
    setText(place, 1, start, dateEnd);
    clock = logDelimiter == SPACE ? skipSpaces(dateEnd, end) : dateEnd + 1;
  }
  const after = find(clock, end, delimiters);
  setText(place, 2, clock, after);
  // Any three words would pass for syslog's time.
  return token.words <= 2 || (after - clock > 2 && byteAt(clock + 2) == COLON) ? after : NOT_FOUND;
}

function cutAddress(place: usize, start: usize, end: usize): void {
  const port = afterLast(start, end, COLON);
  setText(place, 1, start, port > start ? port - 1 : end);
  setSpan(place, 2, port > start ? span(port, end) : span(DASH, DASH + 1));
}

/** Parts that a request lacks read as `-`. One with no space in it is all target. */
// @inline
export function cutRequest(place: usize): void {
  const start = startAt(place, 0);
  const end = endAt(place, 0);
  const space = find(start, end, splat(SPACE));
  const usual = end - PROTOCOL_BYTES;
  if (usual > space + 1 && (load<u64>(usual) & HTTP_BITS) == HTTP && byteAt(usual - 1) == SPACE) {
    const target = skipSpaces(space + 1, usual - 1);
    setText(place, 1, start, space);
    setText(place, 2, target, withoutSpaces(target, usual - 1));
    setText(place, 3, usual, end);
  } else {
    cutOddRequest(place, start, space, end);
  }
}

function cutOddRequest(place: usize, start: usize, space: usize, requestEnd: usize): void {
  const dash = span(DASH, DASH + 1);
  let end = requestEnd;
  while (end > space + 1 && byteAt(end - 1) == SPACE) end--;
  const target = space < end ? skipSpaces(space, end) : start;
  const last = afterLast(target, end, SPACE);
  const hasProtocol = last > target && (spells(last, 'HTTP/') || (end - last == 1 && byteAt(last) == MINUS));
  setSpan(place, 1, space < end ? span(start, space) : dash);
  setText(place, 2, target, hasProtocol ? withoutSpaces(target, last) : end);
  setSpan(place, 3, hasProtocol ? span(last, end) : dash);
}
