// Checks every byte of a JSON value: for the values that a query uses, for whole records under --strict, and to find
// where a record that never closes went wrong.
import { MAX_JSON_DEPTH, Problem } from '../core/abi';
import {
  BACKSLASH,
  byteAt,
  CLOSE_BRACE,
  CLOSE_BRACKET,
  COLON,
  COMMA,
  isDigit,
  isLetter,
  MINUS,
  OPEN_BRACE,
  OPEN_BRACKET,
  PLUS,
  POINT,
  QUOTE,
} from '../core/ascii';
import { unreadable } from '../core/diagnostics';
import { newline } from '../core/input';
import { BROKEN, numberEnd, skipJsonSpace, stringBrokeAt, stringEnd, wordEnd } from './json-tokens';

/** Where the latest value broke. */
export let brokeAt: usize = 0;
let isLenient: bool = false;
let checkedStart: usize = 0;

/** The end of a valid value, or BROKEN. */
export function validValueEnd(start: usize): usize {
  isLenient = false;
  checkedStart = start;
  return valueEnd(start, 0);
}

/** The same, but any escape and any bare word, such as `NaN`, will do. */
export function wellFormedValueEnd(start: usize): usize {
  isLenient = true;
  checkedStart = start;
  return valueEnd(start, 0);
}

function broken(at: usize): usize {
  brokeAt = at;
  return BROKEN;
}

function valueEnd(start: usize, depth: i32): usize {
  const first = byteAt(start);
  if (first == OPEN_BRACE || first == OPEN_BRACKET) {
    if (depth == MAX_JSON_DEPTH) unreadable(Problem.JsonTooDeep, checkedStart, start);
    return first == OPEN_BRACE ? objectEnd(start, depth + 1) : arrayEnd(start, depth + 1);
  }
  if (first == QUOTE) return quotedEnd(start);
  const end = isLenient ? bareWordEnd(start) : isLetter(first) ? wordEnd(start) : numberEnd(start);
  return end != BROKEN ? end : broken(start);
}

function quotedEnd(start: usize): usize {
  const end = stringEnd(start);
  if (end != BROKEN) return end;
  if (!isLenient) return broken(stringBrokeAt);
  let at = stringBrokeAt;
  for (; byteAt(at) != QUOTE; at++) {
    if (byteAt(at) == BACKSLASH) at++;
    if (byteAt(at) == newline || byteAt(at) == 0) return broken(at);
  }
  return at + 1;
}

function bareWordEnd(start: usize): usize {
  let at = start;
  for (let byte = byteAt(at); isLetter(byte) || isDigit(byte) || byte == MINUS || byte == PLUS || byte == POINT;) {
    byte = byteAt(++at);
  }
  return at > start ? at : BROKEN;
}

function arrayEnd(start: usize, depth: i32): usize {
  let at = skipJsonSpace(start + 1);
  if (byteAt(at) == CLOSE_BRACKET) return at + 1;
  while (true) {
    at = valueEnd(at, depth);
    if (at == BROKEN) return BROKEN;
    at = skipJsonSpace(at);
    if (byteAt(at) != COMMA) return byteAt(at) == CLOSE_BRACKET ? at + 1 : broken(at);
    at = skipJsonSpace(at + 1);
  }
}

function objectEnd(start: usize, depth: i32): usize {
  let at = skipJsonSpace(start + 1);
  if (byteAt(at) == CLOSE_BRACE) return at + 1;
  while (true) {
    at = byteAt(at) == QUOTE ? quotedEnd(at) : broken(at);
    if (at == BROKEN) return BROKEN;
    at = skipJsonSpace(at);
    at = byteAt(at) == COLON ? valueEnd(skipJsonSpace(at + 1), depth) : broken(at);
    if (at == BROKEN) return BROKEN;
    at = skipJsonSpace(at);
    if (byteAt(at) != COMMA) return byteAt(at) == CLOSE_BRACE ? at + 1 : broken(at);
    at = skipJsonSpace(at + 1);
  }
}
