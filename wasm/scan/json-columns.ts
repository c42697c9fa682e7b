// Matches a batch of lines against the template one gap at a time. Going record by record, each step waits for the
// one before it; here the lines are independent, and each loop has one kind of value to know.
import { MAX_ROWS } from '../core/abi';
import { BACKSLASH, byteAt, QUOTE, SPACE } from '../core/ascii';
import { commonPrefix, matchesAt, sameBytes, splat, VECTOR_BYTES } from '../core/bytes';
import { allocate } from '../core/memory';
import { POSITION_BYTES, positionAt, setPosition } from '../core/positions';
import { setText } from '../core/span';
import { otherValueEnd, setRecordStart } from './json-record';
import { Gap, gaps, lastGap, plainNumberEnd } from './json-template';
import { BROKEN, plainTextEnd, plainTextStops } from './json-tokens';
import { rowStarts } from './lines';

/** Where a line stands once it has failed. No gap is found there. */
const NOWHERE = memory.data(<i32>VECTOR_BYTES);

let cursors: usize = 0;

/** Takes the lines at `rowStarts`. Returns where each record ends; one that does not match ends outside its line. */
export function matchColumns(rows: i32): usize {
  if (cursors == 0) cursors = allocate(<usize>MAX_ROWS * POSITION_BYTES);
  memory.copy(cursors, rowStarts, <usize>rows * POSITION_BYTES);
  for (let next = gaps; next < lastGap; next += offsetof<Gap>()) {
    const gap = changetype<Gap>(next);
    for (let row = 0; row < rows; row++) {
      row = gap.isString ? matchStrings(gap, row, rows) : matchNumbers(gap, row, rows);
      if (row < rows) matchOther(gap, row);
    }
  }
  matchClosing(changetype<Gap>(lastGap), rows);
  return cursors;
}

/** For one record alone. Fills in the row and returns the record's end, or BROKEN if the record is of another shape. */
// @inline
export function matchTemplate(start: usize, row: i32, quotes: v128, backslashes: v128, lastControl: v128): usize {
  const last = lastGap;
  let at = start;
  for (let next = gaps; last != 0; next += offsetof<Gap>()) {
    const gap = changetype<Gap>(next);
    const length = gap.length;
    if (commonPrefix(at, gap.text) < length && !sameBytes(at, gap.text, length)) break;
    at += length;
    if (next == last) return at;

    const isString = byteAt(at) == QUOTE;
    const contentEnd = isString ? plainTextEnd(at + 1, quotes, backslashes, lastControl) : plainNumberEnd(at);
    if (isString ? byteAt(contentEnd) == QUOTE : contentEnd != BROKEN) {
      if (gap.spans != 0) setText(gap.spans, row, at + <usize>isString, contentEnd);
      at = contentEnd + <usize>isString;
    } else {
      at = otherValueEnd(at, gap.spans, row, gap.depth);
      if (at == BROKEN) break;
    }
  }
  return BROKEN;
}

/** The lanes that a text of this length has in its first vector. */
// @inline
function lanesOf(length: usize): u32 {
  return (1 << (<u32>min(length, VECTOR_BYTES))) - 1;
}

/** Whether the gap's first `length` bytes are at `at`. */
// @inline
function hasGap(at: usize, text: usize, length: usize, firstBytes: v128, lanes: u32): bool {
  if (~matchesAt(at, firstBytes) & lanes) return false;
  return length > VECTOR_BYTES ? sameBytes(at, text, length) : true;
}

// The next two stop at a line that does not have the gap, or a plain value of their kind after it.

function matchStrings(gap: Gap, from: i32, rows: i32): i32 {
  const length = gap.length + 1;
  const text = gap.text;
  const firstBytes = v128.load(text);
  const lanes = lanesOf(length);
  const spans = gap.spans;
  const list = cursors;
  const quotes = splat(QUOTE);
  const backslashes = splat(BACKSLASH);
  const lastControl = splat(SPACE - 1);
  for (let row = from; row < rows; row++) {
    const at = positionAt(list, row);
    if (!hasGap(at, text, length, firstBytes, lanes)) return row;
    // Two vectors at a time, or the many strings of about sixteen bytes would each be a mispredicted branch.
    let end = at + length;
    let stops: u32;
    while (true) {
      stops = plainTextStops(end, quotes, backslashes, lastControl);
      stops |= plainTextStops(end + VECTOR_BYTES, quotes, backslashes, lastControl) << (<u32>VECTOR_BYTES);
      if (stops != 0) break;
      end += 2 * VECTOR_BYTES;
    }
    end += <usize>ctz(stops);
    if (byteAt(end) != QUOTE) return row;
    if (spans != 0) setText(spans, row, at + length, end);
    setPosition(list, row, end + 1);
  }
  return rows;
}

function matchNumbers(gap: Gap, from: i32, rows: i32): i32 {
  const length = gap.length;
  const text = gap.text;
  const firstBytes = v128.load(text);
  const lanes = lanesOf(length);
  const spans = gap.spans;
  const list = cursors;
  for (let row = from; row < rows; row++) {
    const at = positionAt(list, row);
    if (!hasGap(at, text, length, firstBytes, lanes)) return row;
    const end = plainNumberEnd(at + length);
    if (end == BROKEN) return row;
    if (spans != 0) setText(spans, row, at + length, end);
    setPosition(list, row, end);
  }
  return rows;
}

function matchOther(gap: Gap, row: i32): void {
  const at = positionAt(cursors, row);
  setRecordStart(positionAt(rowStarts, row));
  const end = sameBytes(at, gap.text, gap.length) ? otherValueEnd(at + gap.length, gap.spans, row, gap.depth) : BROKEN;
  setPosition(cursors, row, end != BROKEN ? end : NOWHERE);
}

function matchClosing(gap: Gap, rows: i32): void {
  const length = gap.length;
  const text = gap.text;
  const firstBytes = v128.load(text);
  const lanes = lanesOf(length);
  const list = cursors;
  for (let row = 0; row < rows; row++) {
    const at = positionAt(list, row);
    setPosition(list, row, hasGap(at, text, length, firstBytes, lanes) ? at + length : NOWHERE);
  }
}
