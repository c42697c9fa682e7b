// The tokens of what syslog, Lambda and container runtimes write before a program's own text.
// Each function returns the position of the delimiter after the token, or before the next token, or NOT_FOUND.
import { LOG_PARTS, Shape, SYSLOG_NAME_BYTES } from '../core/abi';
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
  ZERO,
} from '../core/ascii';
import { find, splat } from '../core/bytes';
import { nullSpan, setSpan, setText, span, Span } from '../core/span';
import { logDelimiter, NOT_FOUND, skipSpaces } from './log-tokens';
import { Token } from './token-list';

const LESS_THAN: u32 = 0x3c;
const GREATER_THAN: u32 = 0x3e;
const SEVERITIES: u32 = 8;
const FACILITIES: u32 = 24;

export function cutPrefixToken(token: Token, place: usize, from: usize, end: usize): usize {
  const shape = token.shape;
  if (shape == Shape.Rest) {
    setText(place, 0, from, end);
    return end;
  }
  if (shape == Shape.Priority) return cutPriority(token, place, from, end);
  const start = logDelimiter == SPACE ? skipSpaces(from, end) : from;
  if (shape == Shape.Tag) return cutTag(place, start, end);
  if (shape == Shape.StructuredData) return cutStructuredData(place, start, end);
  const after = find(start, end, splat(logDelimiter));
  setText(place, 0, start, after);
  return isIsoTime(start, after) ? after : NOT_FOUND;
}

function isIsoTime(start: usize, end: usize): bool {
  return end - start > <usize>'0000-00-00'.length && isDigit(byteAt(start)) && byteAt(start + 4) == MINUS;
}

function setNullParts(place: usize): void {
  for (let part = 0; part < LOG_PARTS; part++) setSpan(place, part, nullSpan());
}

/** `<34>`, if it is there. Its parts are the names of its facility and severity. */
function cutPriority(token: Token, place: usize, start: usize, end: usize): usize {
  setNullParts(place);
  if (start == end || byteAt(start) != LESS_THAN) return start - 1;
  let at = start + 1;
  let priority: u32 = 0;
  for (; at < end && isDigit(byteAt(at)) && priority < FACILITIES * SEVERITIES; at++) {
    priority = priority * 10 + byteAt(at) - ZERO;
  }
  if (at == start + 1 || at == end || byteAt(at) != GREATER_THAN || priority >= FACILITIES * SEVERITIES) {
    return NOT_FOUND;
  }
  setText(place, 0, start + 1, at);
  setSpan(place, 1, nameAt(token, SEVERITIES + priority / SEVERITIES));
  setSpan(place, 2, nameAt(token, priority % SEVERITIES));
  return at;
}

function nameAt(token: Token, index: u32): Span {
  const start = token.text + <usize>index * SYSLOG_NAME_BYTES;
  return span(start, find(start, start + SYSLOG_NAME_BYTES, splat(SPACE)));
}

/** `app[pid]:` or `app:`. A line without one, such as `-- MARK --`, is all message. */
function cutTag(place: usize, start: usize, end: usize): usize {
  const after = find(start, end, splat(SPACE));
  setNullParts(place);
  if (after - start < 2 || byteAt(after - 1) != COLON) return start - 1;
  const bracket = byteAt(after - 2) == CLOSE_BRACKET ? find(start, after - 1, splat(OPEN_BRACKET)) : after - 1;
  setText(place, 0, start, after - 1);
  setText(place, 1, start, bracket);
  if (bracket < after - 1) setText(place, 2, bracket + 1, after - 2);
  return after;
}

/** `-`, or elements such as `[id name="value"]`, in whose values `\` escapes. */
function cutStructuredData(place: usize, start: usize, end: usize): usize {
  let at = start;
  if (at < end && byteAt(at) == MINUS) at++;
  while (at < end && byteAt(at) == OPEN_BRACKET) {
    for (let inValue = false; at < end && (inValue || byteAt(at) != CLOSE_BRACKET); at++) {
      if (byteAt(at) == BACKSLASH) at++;
      else if (byteAt(at) == QUOTE) inValue = !inValue;
    }
    at++;
  }
  if (at == start || at > end || (at < end && byteAt(at) != SPACE)) return NOT_FOUND;
  setText(place, 0, start, at);
  return at;
}
