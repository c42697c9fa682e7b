// The full JSON parser: validates one record and notes where the wanted paths' values lie.
import { Encoding, MAX_JSON_DEPTH, Problem } from '../core/abi';
import {
  byteAt,
  CARRIAGE_RETURN,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COLON,
  COMMA,
  isLetter,
  LINE_FEED,
  OPEN_BRACE,
  OPEN_BRACKET,
  POINT,
  QUOTE,
  SPACE,
  TAB,
} from '../core/ascii';
import { sameBytes } from '../core/bytes';
import { unreadable } from '../core/diagnostics';
import { Field, scannedFields } from '../core/field';
import { inputEncoding, newline } from '../core/input';
import { endOf, nullSpan, setSpan, span, Span, startOf } from '../core/span';
import { forgetTemplate, learning, learnValue } from './json-template';
import {
  BROKEN,
  escapeCount,
  isJsonNull,
  numberEnd,
  stringBrokeAt,
  stringEnd,
  unescapeString,
  wordEnd,
} from './json-tokens';
import { asUtf8 } from './legacy-text';

/** In place of the length of the path so far: nothing below here is wanted. */
const UNWANTED: i32 = -1;
/** The same, inside an array, whose elements are no part of a template. */
const IN_ARRAY: i32 = -2;
const NO_DEPTH = i32.MAX_VALUE;

let newlineIsSpace: bool = false;
let recordStart: usize = 0;
let row = 0;
/** Where the latest record broke. */
export let brokeAt: usize = 0;
/** A wanted string of this batch has escapes. */
export let hasEscapes: bool = false;

export function setJsonSpacing(spansLines: bool): void {
  newlineIsSpace = spansLines;
}

export function clearEscapes(): void {
  hasEscapes = false;
}

// @inline
export function setRecordStart(start: usize): void {
  recordStart = start;
}

// @inline
export function beginRecord(start: usize, rowNumber: i32): void {
  recordStart = start;
  row = rowNumber;
  for (let field = scannedFields; field !== null; field = field!.next) {
    setSpan(field.values, rowNumber, nullSpan());
    field.depth = NO_DEPTH;
  }
}

// @inline
export function skipSpace(at: usize): usize {
  return byteAt(at) > SPACE ? at : skipSomeSpace(at);
}

function skipSomeSpace(from: usize): usize {
  let at = from;
  for (; ; at++) {
    const byte = byteAt(at);
    const isBreak = byte == LINE_FEED || byte == CARRIAGE_RETURN;
    if (byte != SPACE && byte != TAB && !(isBreak && (newlineIsSpace || byte != newline))) break;
  }
  return at;
}

export function recordEnd(): usize {
  return objectEnd(recordStart, 0, 0, 1);
}

/** For a template: any value but an object, whose keys might be wanted. */
export function otherValueEnd(start: usize, spans: usize, rowNumber: i32, depth: i32): usize {
  if (byteAt(start) == OPEN_BRACE) return BROKEN;
  const escapesBefore = escapeCount;
  const end = valueEnd(start, 0, IN_ARRAY, depth);
  if (end != BROKEN && spans != 0) setSpan(spans, rowNumber, contentOf(start, end, escapesBefore));
  return end;
}

function broken(at: usize): usize {
  brokeAt = at;
  return BROKEN;
}

/** The keys that lead here spell the first `matched` bytes of `path`, which is some field's. */
function valueEnd(start: usize, path: usize, matched: i32, depth: i32): usize {
  const first = byteAt(start);
  if (first == OPEN_BRACE || first == OPEN_BRACKET) {
    if (depth == MAX_JSON_DEPTH) unreadable(Problem.JsonTooDeep, recordStart, start);
    return first == OPEN_BRACE ? objectEnd(start, path, matched, depth + 1) : arrayEnd(start, depth + 1);
  }
  const end = first == QUOTE ? stringEnd(start) : isLetter(first) ? wordEnd(start) : numberEnd(start);
  return end != BROKEN ? end : broken(first == QUOTE ? stringBrokeAt : start);
}

function arrayEnd(start: usize, depth: i32): usize {
  let at = skipSpace(start + 1);
  if (byteAt(at) == CLOSE_BRACKET) return at + 1;
  while (true) {
    at = valueEnd(at, 0, IN_ARRAY, depth);
    if (at == BROKEN) return BROKEN;
    at = skipSpace(at);
    if (byteAt(at) != COMMA) return byteAt(at) == CLOSE_BRACKET ? at + 1 : broken(at);
    at = skipSpace(at + 1);
  }
}

function objectEnd(start: usize, path: usize, matched: i32, depth: i32): usize {
  let at = skipSpace(start + 1);
  if (byteAt(at) == CLOSE_BRACE) return at + 1;
  while (true) {
    if (byteAt(at) != QUOTE) return broken(at);
    const escapesBefore = escapeCount;
    const keyEnd = stringEnd(at);
    if (keyEnd == BROKEN) return broken(stringBrokeAt);
    let key = span(at + 1, keyEnd - 1);
    if (matched >= 0 && inputEncoding != Encoding.Utf8) key = asUtf8(key);
    if (matched >= 0 && escapeCount != escapesBefore) key = unescapeString(startOf(key), endOf(key));

    at = skipSpace(keyEnd);
    if (byteAt(at) != COLON) return broken(at);
    at = memberEnd(skipSpace(at + 1), key, path, matched, depth);
    if (at == BROKEN) return BROKEN;
    at = skipSpace(at);
    if (byteAt(at) != COMMA) return byteAt(at) == CLOSE_BRACE ? at + 1 : broken(at);
    at = skipSpace(at + 1);
  }
}

/** A key may spell several steps of a path at once, so keys that hold dots are found too. */
// @inline
function memberEnd(start: usize, key: Span, path: usize, matched: i32, depth: i32): usize {
  const keyLength = endOf(key) - startOf(key);
  const reach = <usize>matched + keyLength;
  let wanted: Field | null = null;
  let deeperPath: usize = 0;
  for (let field = matched >= 0 ? scannedFields : null; field !== null; field = field!.next) {
    const whole = field.pathLength == reach;
    if (field.path == 0 || !(whole || (field.pathLength > reach && byteAt(field.path + reach) == POINT))) continue;
    if (!sameBytes(field.path + matched, startOf(key), keyLength) || !sameBytes(field.path, path, matched)) continue;
    if (whole) wanted = field;
    else deeperPath = field.path;
  }

  const escapesBefore = escapeCount;
  const end = valueEnd(start, deeperPath, deeperPath != 0 ? <i32>reach + 1 : min(matched, UNWANTED), depth);
  if (end == BROKEN) return BROKEN;
  const isObject = byteAt(start) == OPEN_BRACE;
  let spans: usize = 0;
  // Of two values for one path the shallower wins, and at the same depth the later.
  if (wanted !== null && depth <= wanted.depth) {
    wanted.depth = depth;
    wanted.seen = true;
    spans = wanted.values;
    setSpan(spans, row, contentOf(start, end, escapesBefore));
    if (isObject && learning) forgetTemplate();
  }
  if (learning && !isObject && matched != IN_ARRAY) learnValue(start, end, spans, depth);
  return end;
}

/** A string without its quotes; any other value as it is written. */
function contentOf(start: usize, end: usize, escapesBefore: u32): Span {
  if (byteAt(start) != QUOTE) return isJsonNull(start) ? nullSpan() : span(start, end);
  if (escapeCount != escapesBefore) hasEscapes = true;
  return span(start + 1, end - 1);
}
