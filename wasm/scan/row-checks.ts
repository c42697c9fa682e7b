// Finds the rows of delimited text that may contradict its dialect. These tests are rough, and the host judges each find.
import { BACKSLASH, byteAt, HASH, isDigit } from '../core/ascii';
import { find, splat } from '../core/bytes';
import { NO_FIELD } from '../core/diagnostics';
import { Observation } from '../core/evidence-abi';
import { observe } from '../core/host';
import { isBlank, newline } from '../core/input';
import { positionAt } from '../core/positions';
import { placeOf } from './cells';
import { delimiter, hasQuotedNewline, quote } from './delimited-index';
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

/** Whether it has several lines, and each that is not blank has the delimiters of a whole row. */
function linesCouldBeRows(start: usize, end: usize, width: i32): bool {
  const newlines = splat(newline);
  const delimiters = splat(delimiter);
  if (find(start, end, newlines) == end) return false;
  for (let at = start; at < end; at++) {
    const lineEnd = find(at, end, newlines);
    let cells = isBlank(at, lineEnd) ? width : 1;
    for (; cells < width && (at = find(at, lineEnd, delimiters)) < lineEnd; at++) cells++;
    if (cells < width) return false;
    at = lineEnd;
  }
  return true;
}
