// Measuring a text and taking parts of it. Positions count code points, from 1.
import { byteAt } from '../core/ascii';
import { Batch } from '../core/batch';
import { isAscii, sameBytes, splat, VECTOR_BYTES } from '../core/bytes';
import { endOf, lengthOf, span, Span, startOf } from '../core/span';
import { characterStart, codePointAt, sequenceLength } from '../core/utf8';
import { truthOf, Vector } from '../core/vector';
import { Expression } from './expression';
import { Side } from './options';
import { mapRows, NO_VALUE } from './row-function';
import { indexOfText, NOT_IN_TEXT } from './text';

/** As a signed byte, the last of the continuation bytes. */
const LAST_CONTINUATION: u32 = 0xbf;

/** A bit for each of the 16 bytes that starts a character. */
// @inline
function characterStarts(at: usize): u32 {
  return <u32>i8x16.bitmask(i8x16.gt_s(v128.load(at), splat(LAST_CONTINUATION)));
}

export function countCharacters(start: usize, end: usize): i64 {
  let count: u32 = 0;
  let at = start;
  for (; at + VECTOR_BYTES <= end; at += VECTOR_BYTES) count += popcnt(characterStarts(at));
  const rest = <u32>(end - at);
  return count + popcnt(characterStarts(at) & ((1 << rest) - 1));
}

/** The position after so many characters, or `end`. */
export function skipCharacters(start: usize, end: usize, count: i64): usize {
  if (count >= <i64>(end - start)) return end;
  if (isAscii(start, start + <usize>count)) return start + <usize>count;
  let at = start;
  for (let left = count; left > 0 && at < end; left--) at += sequenceLength(byteAt(at));
  return at;
}

// @inline
export function emptyAt(at: usize): Span {
  return span(at, at);
}

export function characterLength(call: Expression, batch: Batch): Vector {
  return mapRows(call, batch, (_, text) => countCharacters(startOf(text), endOf(text)));
}

export function byteLength(call: Expression, batch: Batch): Vector {
  return mapRows(call, batch, (_, text) => <u64>lengthOf(text));
}

export function firstCodePoint(call: Expression, batch: Batch): Vector {
  return mapRows(call, batch, (_, text) => (lengthOf(text) == 0 ? NO_VALUE : <u64>codePointAt(startOf(text))));
}

/** A negative start counts from the end. */
export function substring(call: Expression, batch: Batch): Vector {
  return mapRows(call, batch, (_, text, from, length) => {
    const end = endOf(text);
    const skipped = <i64>from < 0 ? countCharacters(startOf(text), end) + <i64>from : <i64>from - 1;
    if (skipped < 0 || <i64>length <= 0) return emptyAt(end);
    const start = skipCharacters(startOf(text), end, skipped);
    return span(start, skipCharacters(start, end, <i64>length));
  });
}

/** Where the nth occurrence starts, or 0. Occurrences may overlap, and a negative n counts them from the end. */
export function textPosition(call: Expression, batch: Batch): Vector {
  return mapRows(call, batch, (_, text, needle, instance) => {
    if (instance == 0) return NO_VALUE;
    if (lengthOf(needle) == 0) return 1;
    const at =
      <i64>instance > 0
        ? nthOccurrence(text, needle, <i64>instance)
        : nthLastOccurrence(text, needle, -(<i64>instance));
    return at == NOT_IN_TEXT ? 0 : countCharacters(startOf(text), at) + 1;
  });
}

function nthOccurrence(text: Span, needle: Span, wanted: i64): usize {
  let at = indexOfText(text, needle);
  for (let left = wanted - 1; left > 0 && at != NOT_IN_TEXT; left--)
    at = indexOfText(span(at + 1, endOf(text)), needle);
  return at;
}

function nthLastOccurrence(text: Span, needle: Span, wanted: i64): usize {
  let left = wanted;
  for (let end = endOf(text); end >= startOf(text) + lengthOf(needle); end--) {
    if (sameBytes(end - lengthOf(needle), startOf(needle), lengthOf(needle)) && --left == 0)
      return end - lengthOf(needle);
  }
  return NOT_IN_TEXT;
}

export function endsWith(call: Expression, batch: Batch): Vector {
  return mapRows(call, batch, (_, text, suffix) => {
    const length = lengthOf(suffix);
    return truthOf(lengthOf(text) >= length && sameBytes(endOf(text) - length, startOf(suffix), length));
  });
}

/** Null past the last part. An empty delimiter parts the characters. */
export function splitPart(call: Expression, batch: Batch): Vector {
  return mapRows(call, batch, (_, text, delimiter, number) => {
    const end = endOf(text);
    if (<i64>number < 1) return NO_VALUE;
    if (lengthOf(delimiter) == 0) {
      const at = skipCharacters(startOf(text), end, <i64>number - 1);
      return at == end ? NO_VALUE : span(at, at + sequenceLength(byteAt(at)));
    }
    let start = startOf(text);
    let found = indexOfText(text, delimiter);
    for (let left = number; left > 1; left--) {
      if (found == NOT_IN_TEXT) return NO_VALUE;
      start = found + lengthOf(delimiter);
      found = indexOfText(span(start, end), delimiter);
    }
    return span(start, found == NOT_IN_TEXT ? end : found);
  });
}

/** Takes the characters of the second argument off the ends that the option names. */
export function trimText(call: Expression, batch: Batch): Vector {
  return mapRows(call, batch, (trim, text, characters) => {
    let start = startOf(text);
    let end = endOf(text);
    while ((trim.option & Side.Start) != 0 && start < end && isAmong(start, characters))
      start += sequenceLength(byteAt(start));
    while ((trim.option & Side.End) != 0 && start < end && isAmong(characterStart(end - 1), characters))
      end = characterStart(end - 1);
    return span(start, end);
  });
}

function isAmong(at: usize, characters: Span): bool {
  return indexOfText(characters, span(at, at + sequenceLength(byteAt(at)))) != NOT_IN_TEXT;
}
