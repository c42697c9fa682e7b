// Finds the rows of delimited text that may contradict its dialect. These tests are rough, and the host judges each find.
import { BACKSLASH, byteAt, HASH, isDigit } from '../core/ascii';
import { find, splat } from '../core/bytes';
import { NO_FIELD } from '../core/diagnostics';
import { Observation } from '../core/evidence-abi';
import { observe } from '../core/host';
import { cursor, inputEnd, isBlank, newline } from '../core/input';
import { positionAt } from '../core/positions';
import { BLOCK_BYTES, withoutLowest } from './block';
import { placeOf } from './cells';
import { delimiter, hasQuotedNewline, maskBytes, quote } from './delimited-index';
import { MASK_BYTES, QUOTED_ENDS } from './quoted-masks';
import { addFirstByte } from './row-starts';

/** A set of `Observation`, a bit each. */
let wanted: u32 = 0;
/** A bit for each of the first columns that holds numbers or dates. */
let typedColumns: u32 = 0;
/** The last line that was scanned is empty. */
export let afterEmptyRow: bool = false;

/** `mayFollowEmptyRow`: the scan starts within the file, so the line before it is not known. */
export function setRowChecks(observations: u32, typed: u32, mayFollowEmptyRow: bool): void {
  wanted = observations;
  typedColumns = typed;
  afterEmptyRow = mayFollowEmptyRow;
  if (wants(Observation.CommentLine)) addFirstByte(HASH);
}

export function endsInEmptyRow(): bool {
  return afterEmptyRow;
}

export function noteEmptyRow(isEmpty: bool): void {
  afterEmptyRow = isEmpty;
}

// @inline
export function wants(kind: Observation): bool {
  return ((wanted >> kind) & 1) != 0;
}

/** Returns whether the host took the row for what it was said to be. */
export function observeRow(kind: Observation, start: usize, end: usize): bool {
  const confirmed = wants(kind) && observe(kind, NO_FIELD, start, start, end, 0);
  if (confirmed) wanted &= ~(1 << kind);
  return confirmed;
}

/** For a row that is not empty. `row` has the separators of its `cells`. */
export function checkRow(row: usize, cells: i32, width: i32, start: usize, end: usize): void {
  if (afterEmptyRow && !hasItsDigits(row, cells)) observeRow(Observation.TextAfterEmptyRow, start, end);
  if (byteAt(start) == HASH) observeRow(Observation.CommentLine, start, end);
  if (hasQuotedNewline && wants(Observation.RowsInQuotes) && linesCouldBeRows(start, end, width))
    observeRow(Observation.RowsInQuotes, start, end);
}

/** For a malformed row. Returns whether a backslash before a quote explains it. */
export function checkEscapes(start: usize, end: usize): bool {
  const backslashes = splat(BACKSLASH);
  for (let at = find(start, end, backslashes); at < end; at = find(at + 1, end, backslashes)) {
    if (byteAt(at + 1) == quote) return observeRow(Observation.EscapedQuote, start, end);
  }
  return false;
}

function hasItsDigits(row: usize, cells: i32): bool {
  for (let rest = typedColumns; rest != 0; rest &= rest - 1) {
    const column = <i32>ctz(rest);
    if (column >= cells || !hasDigit(row, placeOf(column))) return false;
  }
  return cells > 1;
}

export function hasDigit(row: usize, place: i32): bool {
  const end = positionAt(row, place + 1);
  for (let at = positionAt(row, place) + 1; at < end; at++) if (isDigit(byteAt(at))) return true;
  return false;
}

/** Whether any row of the window is worth `checkRow` for the lines within its quotes. */
export function quotesMayHoldRows(width: i32): bool {
  if (!hasQuotedNewline || !wants(Observation.RowsInQuotes)) return false;
  for (let at: usize = 0; at < maskBytes; at += MASK_BYTES) {
    for (let ends = load<u64>(at, QUOTED_ENDS); ends != 0; ends = withoutLowest(ends)) {
      const start = cursor + (at / MASK_BYTES) * BLOCK_BYTES + <usize>ctz(ends) + 1;
      if (start < inputEnd && couldBeRow(start, find(start, inputEnd, splat(newline)), width)) return true;
    }
  }
  return maskBytes == 0;
}

/** Whether it has several lines, each of which could be a row. */
function linesCouldBeRows(start: usize, end: usize, width: i32): bool {
  const newlines = splat(newline);
  if (find(start, end, newlines) == end) return false;
  for (let at = start; at < end; at++) {
    const lineEnd = find(at, end, newlines);
    if (!couldBeRow(at, lineEnd, width)) return false;
    at = lineEnd;
  }
  return true;
}

/** Whether a line is blank, or has the delimiters of a whole row. */
function couldBeRow(start: usize, end: usize, width: i32): bool {
  const delimiters = splat(delimiter);
  let cells = isBlank(start, end) ? width : 1;
  for (let at = start; cells < width && (at = find(at, end, delimiters)) < end; at++) cells++;
  return cells >= width;
}
