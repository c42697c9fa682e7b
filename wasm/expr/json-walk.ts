// Walks the arrays and objects that travel as JSON text. The text may be anything, so every step is bounded by its end.
// What is skipped is checked only for its quotes and brackets.
//
//   for (let at = firstElement(text); at != NO_ELEMENT; at = nextElement(after, end)) {
//     const start = isObject ? afterKey(at, end) : at;
//     after = valueEnd(start, end);
import {
  BACKSLASH,
  byteAt,
  CASE_BIT,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COLON,
  COMMA,
  isDigit,
  isLetter,
  isWhite,
  LINE_FEED,
  LOWER_A,
  MINUS,
  OPEN_BRACE,
  OPEN_BRACKET,
  PLUS,
  POINT,
  QUOTE,
  SPACE,
  TAB,
} from '../core/ascii';
import { find, matchesAt, splat, VECTOR_BYTES } from '../core/bytes';
import { endOf, isNullText, nullSpan, span, Span, startOf } from '../core/span';
import { isJsonNull, plainTextStops, stringEnd, unescapeString } from '../scan/json-tokens';
import { JsonKind } from './options';
import { appendByte, appendHex, appendLiteral, appendText, beginText, finishText } from './text-builder';

export const NO_ELEMENT: usize = 0;

// @inline
export function skipWhite(start: usize, end: usize): usize {
  let at = start;
  while (at < end && isWhite(byteAt(at))) at++;
  return at;
}

/** By its first character. */
export function jsonKindOf(text: Span): JsonKind {
  const at = skipWhite(startOf(text), endOf(text));
  const first = at < endOf(text) ? byteAt(at) : 0;
  return first == OPEN_BRACKET ? JsonKind.Array : first == OPEN_BRACE ? JsonKind.Object : JsonKind.Scalar;
}

/** The start of an array's first element or of an object's first key. */
export function firstElement(text: Span): usize {
  if (jsonKindOf(text) == JsonKind.Scalar) return NO_ELEMENT;
  const end = endOf(text);
  const at = skipWhite(skipWhite(startOf(text), end) + 1, end);
  return at == end || (byteAt(at) | CASE_BIT) == CLOSE_BRACE ? NO_ELEMENT : at;
}

/** The start of the next element or key, given a value's end. */
export function nextElement(after: usize, end: usize): usize {
  if (after == NO_ELEMENT) return NO_ELEMENT;
  const comma = skipWhite(after, end);
  return comma < end && byteAt(comma) == COMMA ? skipWhite(comma + 1, end) : NO_ELEMENT;
}

/** The start of the value that goes with the key at `key`. */
export function afterKey(key: usize, end: usize): usize {
  return afterColon(key < end && byteAt(key) == QUOTE ? quotedEnd(key, end) : NO_ELEMENT, end);
}

// @inline
export function afterColon(keyEnd: usize, end: usize): usize {
  if (keyEnd == NO_ELEMENT) return NO_ELEMENT;
  const colon = skipWhite(keyEnd, end);
  return colon < end && byteAt(colon) == COLON ? skipWhite(colon + 1, end) : NO_ELEMENT;
}

/** NO_ELEMENT if no value starts here, or if it is not closed. */
export function valueEnd(start: usize, end: usize): usize {
  if (start == NO_ELEMENT || start >= end) return NO_ELEMENT;
  if (byteAt(start) == QUOTE) return quotedEnd(start, end);
  // Square and curly brackets differ in one bit.
  if ((byteAt(start) | CASE_BIT) == OPEN_BRACE) return containerEnd(start, end);
  let at = start;
  while (
    at < end &&
    (isDigit(byteAt(at)) || isLetter(byteAt(at)) || byteAt(at) == MINUS || byteAt(at) == PLUS || byteAt(at) == POINT)
  )
    at++;
  return at > start ? at : NO_ELEMENT;
}

function quotedEnd(openQuote: usize, end: usize): usize {
  for (let at = openQuote + 1; at < end;) {
    const stops = matchesAt(at, splat(QUOTE)) | matchesAt(at, splat(BACKSLASH));
    if (stops == 0) {
      at += VECTOR_BYTES;
      continue;
    }
    at += <usize>ctz(stops);
    if (at < end && byteAt(at) == QUOTE) return at + 1;
    at += 2;
  }
  return NO_ELEMENT;
}

function containerEnd(start: usize, end: usize): usize {
  let depth = 0;
  let inString = false;
  for (let block = start; block < end;) {
    const bytes = v128.load(block);
    const folded = v128.or(bytes, splat(CASE_BIT));
    const brackets = v128.or(i8x16.eq(folded, splat(OPEN_BRACE)), i8x16.eq(folded, splat(CLOSE_BRACE)));
    let stops = <u32>(
      i8x16.bitmask(v128.or(brackets, v128.or(i8x16.eq(bytes, splat(QUOTE)), i8x16.eq(bytes, splat(BACKSLASH)))))
    );
    let next = block + VECTOR_BYTES;
    for (; stops != 0; stops &= stops - 1) {
      const at = block + <usize>ctz(stops);
      const byte = byteAt(at);
      if (byte == QUOTE) {
        inString = !inString;
      } else if (byte == BACKSLASH) {
        next = at + 2;
        break;
      } else if (!inString) {
        depth += (byte | CASE_BIT) == OPEN_BRACE ? 1 : -1;
        if (depth == 0) return at < end ? at + 1 : NO_ELEMENT;
      }
    }
    block = next;
  }
  return NO_ELEMENT;
}

/** A string's content, null for JSON's null, and any other value as it is written. */
export function valueText(start: usize, end: usize): Span {
  if (end == NO_ELEMENT || (end - start == 4 && isJsonNull(start))) return nullSpan();
  if (byteAt(start) != QUOTE) return span(start, end);
  if (find(start + 1, end - 1, splat(BACKSLASH)) == end - 1) return span(start + 1, end - 1);
  return stringEnd(start) == end ? unescapeString(start + 1, end - 1) : nullSpan();
}

// Writing, through the text builder.

let elementsWritten = 0;

export function beginArray(): void {
  beginText();
  appendByte(OPEN_BRACKET);
  elementsWritten = 0;
}

export function appendElement(json: Span): void {
  if (elementsWritten++ > 0) appendByte(COMMA);
  appendText(json);
}

export function appendStringElement(text: Span): void {
  if (elementsWritten++ > 0) appendByte(COMMA);
  appendJsonString(text);
}

export function finishArray(): Span {
  appendByte(CLOSE_BRACKET);
  return finishText();
}

export function appendJsonString(text: Span): void {
  if (isNullText(text)) return appendLiteral('null');
  const end = endOf(text);
  appendByte(QUOTE);
  for (let at = startOf(text); at < end;) {
    const stops = plainTextStops(at, splat(QUOTE), splat(BACKSLASH), splat(SPACE - 1));
    const stop = min(at + min(<usize>ctz(stops), VECTOR_BYTES), end);
    appendText(span(at, stop));
    at = stop;
    if (stops != 0 && at < end) appendEscape(byteAt(at++));
  }
  appendByte(QUOTE);
}

function appendEscape(byte: u32): void {
  if (byte == LINE_FEED || byte == TAB) return appendLiteral(byte == TAB ? '\\t' : '\\n');
  appendLiteral(byte < SPACE ? '\\u00' : '\\');
  if (byte < SPACE) appendHex(byte, LOWER_A);
  else appendByte(byte);
}
